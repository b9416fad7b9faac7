"""Mosquera's stochastic score: 1000 (1 - PD(x*) - Bernoulli(p) + Normal(mean PD, var PD))."""

from collections.abc import Callable
from hashlib import sha256

import numpy as np
import pandas as pd

from .._errors import InputError
from .._inputs import checks as check
from .._inputs.checks import Array
from .._inputs.memory import count_in_memory
from .._results import progress
from .model_error import Borrowers
from .ranking import CohortScores
from .shrinkage import fit_prior

SMALL = 30
#: Gives the PDs of randomly drawn members of the cohort in this row of the table.
DrawPDs = Callable[[int, np.random.Generator], Array]


def _flag(loans: float, rate: float) -> str:
    if loans == 0:
        return "empty"
    size = "one loan" if loans == 1 else "small" if loans < SMALL else ""
    outcomes = "no default" if rate == 0 else "all default" if rate == 1 else ""
    return ", ".join(filter(None, [size, outcomes]))


def simulate(
    table: pd.DataFrame,
    draw_pds: DrawPDs,
    draws: int,
    seed: int | None,
    shrink: bool | str,
    borrowers: Borrowers | None = None,
) -> CohortScores:
    """Steps v to viii: add a stochastic residual to each drawn PD."""
    if not isinstance(shrink, bool):
        check.choice(shrink, "shrink", ("overall", "model"))
    filled = np.flatnonzero(table.loans != 0)
    figures = table[["loans", "default_rate", "mean_pd", "sd_pd"]].to_numpy(float)
    loans, rate, mean, sd = figures[filled].T
    used, strength = rate, None
    if shrink:
        defaults = (loans * rate).round()
        centre, strength = fit_prior(loans, defaults, mean if shrink == "model" else None)
        bads, goods = strength * centre + loans * rate, strength * (1 - centre) + loans * (1 - rate)
        used = bads / (bads + goods)

    entropy = np.random.SeedSequence(None if seed is None else check.count(seed, "seed", 0)).entropy
    scores, defaulted = np.empty((len(filled), draws)), np.empty((len(filled), draws), dtype=bool)
    for n, row in enumerate(progress(filled.tolist(), "Cohorts")):
        # Each cohort has its own random stream, so its draws do not depend on the other cohorts.
        label = table.index[row]
        name = "\0".join(map(str, label if isinstance(label, tuple) else [label]))
        key = int.from_bytes(sha256(name.encode()).digest()[:16])
        rng = np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(key,)))
        defaulted[n] = rng.random(draws) < used[n]
        residual = defaulted[n] - rng.normal(mean[n], sd[n], draws)
        scores[n] = 1000 * (1 - draw_pds(row, rng) - residual)

    table = table.assign(flag=list(map(_flag, table.loans, table.default_rate)))
    table.insert(3, "rate_used", pd.Series(used, table.index[filled]))
    frame = pd.DataFrame(scores.T, columns=table.index[filled], copy=False)
    return CohortScores(table, frame, strength, defaulted, shrink == "model", borrowers)


def score_cohorts_from_summary(
    summary: pd.DataFrame,
    *,
    draws: int = 1_000_000,
    seed: int | None = None,
    shrink: bool | str = False,
) -> CohortScores:
    """Like :func:`score_cohorts`, from published figures alone, taking the PDs as normal.

    Parameters
    ----------
    summary
        One row for each cohort, and the columns ``default_rate`` (or ``bad_rate``), ``mean_pd`` and
        ``sd_pd``, all as fractions. Shrinkage and rank probabilities also need ``loans``.
    draws, seed, shrink
        As in :func:`score_cohorts`.

    Returns
    -------
    CohortScores
        Each cohort's simulated scores, with methods that rank the cohorts. The ``deterministic``
        scores are NaN.

    References
    ----------
    Section 5.4, "The published tables".

    Mosquera (2010), *Probabilistic credit scoring for cohorts of borrowers*.

    Examples
    --------
    The mean score is 1000 (1 - ``default_rate``), whatever the mean PD:

    >>> import creditlib as cl
    >>> import pandas as pd
    >>> figures = {"default_rate": 0.05, "mean_pd": 0.04, "sd_pd": 0.02}
    >>> summary = pd.DataFrame(figures, index=["owners"])
    >>> result = cl.score_cohorts_from_summary(summary, seed=1)
    >>> round(result.scores["owners"].mean())
    950
    """
    draws = count_in_memory(draws, "draws", 2, floats=4)
    summary = check.frame(summary, "summary")
    if summary.index.has_duplicates:
        raise InputError("summary names a cohort twice in its index. Give each cohort one row.")
    uses_bad_rate = "bad_rate" in summary and "default_rate" not in summary
    rate, mean, sd = (
        check.probabilities(check.column(summary, name), name)
        for name in ("bad_rate" if uses_bad_rate else "default_rate", "mean_pd", "sd_pd")
    )
    loans = np.full(len(summary), np.nan)
    if shrink or "loans" in summary:
        loans = np.array([check.count(size, "loans") for size in check.column(summary, "loans")])
    columns = {
        "loans": loans,
        "defaults": loans * rate,
        "default_rate": rate,
        "mean_pd": mean,
        "sd_pd": sd,
    }
    table = pd.DataFrame(columns, summary.index).assign(deterministic=np.nan)
    return simulate(
        table, lambda row, rng: rng.normal(mean[row], sd[row], draws), draws, seed, shrink
    )
