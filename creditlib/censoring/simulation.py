"""The Monte Carlo study of Kraft, Kroisandt and Müller."""

import numpy as np
import pandas as pd
from scipy.special import expit

from .._counts import tabulate
from .._errors import InputError
from .._inputs import checks as check
from .._inputs.memory import count_in_memory
from .._results import progress
from ..quality.indexes import auc, gap
from . import extremes


def simulate_censoring(
    *,
    runs: int = 250,
    applicants: int = 500,
    rejection_rate: float = 0.02,
    intercept: float = -2.0,
    slope: float = 1.0,
    selection: str = "cutoff",
    rule: str = "any",
    method: str = "sharp",
    seed: int | None = None,
) -> pd.DataFrame:
    """Simulate applicants, hide the rejects, and compare the bounds with the true indexes.

    Parameters
    ----------
    runs, applicants, rejection_rate
        The number of simulated samples, the applicants in each, and the share who are rejected.
        The preset values are those of Kraft, Kroisandt and Müller.
    intercept, slope
        The score S is standard normal, and PD = logistic(intercept + slope S). The source does not
        give these two coefficients.
    selection
        ``"cutoff"`` rejects the riskiest scores, and ``"random"`` rejects at random.
    rule, method
        As in :func:`censoring_bounds`.
    seed
        The random seed.

    Returns
    -------
    pandas.DataFrame
        One row per run, with the ``true``, ``observed``, ``lower`` and ``upper`` values of ``ks``
        and ``gini`` in columns such as ``gini_true``.

    References
    ----------
    Section 3.7, "A simulation".

    Kraft, Kroisandt and Müller (2004), *Redesigning Ratings: Assessing the Discriminatory Power of
    Credit Scores under Censoring*.

    Examples
    --------
    The accepted loans understate the Gini on average, and in every run the true
    Gini lies within the bounds:

    >>> import creditlib as cl
    >>> study = cl.simulate_censoring(runs=20, seed=1)
    >>> study[["gini_observed", "gini_true"]].mean().round(2).tolist()
    [0.47, 0.5]
    >>> bool(study.gini_true.between(study.gini_lower, study.gini_upper).all())
    True
    """
    check.choice(selection, "selection", ("cutoff", "random"))
    check.choice(rule, "rule", extremes.RULES)
    check.choice(method, "method", extremes.METHODS)
    size = count_in_memory(applicants, "applicants", 2, floats=4)
    rejects = round(size * check.number(rejection_rate, "rejection_rate", 0, 1))
    intercept, slope = check.number(intercept, "intercept"), check.number(slope, "slope")
    rng, rows = np.random.default_rng(seed), []
    for run in progress(range(check.count(runs, "runs")), "Runs"):
        score = rng.normal(size=size)
        score = np.sort(score)[::-1] if selection == "cutoff" else score
        default = rng.random(size) < expit(intercept + slope * score)
        if len(set(default[rejects:])) < 2:
            raise InputError(
                f"In run {run + 1} the accepted loans are all good or all bad. Use more "
                "applicants, fewer rejects or an intercept nearer 0."
            )
        everyone = tabulate(default, score)
        accepted = tabulate(default[rejects:], score[rejects:])
        ends = extremes.all_bounds(accepted, rejects, rule, method)
        rows.append(
            [gap(everyone).max(), gap(accepted).max(), *ends[:2]]
            + [2 * auc(everyone) - 1, 2 * auc(accepted) - 1, *ends[2:]]
        )
    kinds = ("true", "observed", "lower", "upper")
    return pd.DataFrame(rows, columns=[f"{i}_{kind}" for i in ("ks", "gini") for kind in kinds])
