"""Score cohorts of real borrowers by drawing others like them."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import pandas as pd

from .._errors import InputError, held_warnings, listing, warn
from .._inputs import checks as check
from .._inputs.arrays import repeated
from .._inputs.checks import Array, Column
from .._inputs.memory import count_in_memory
from .._inputs.ranges import CHECK_UNIT
from ..models import contract
from .drift import DEFAULT_AVERSION, DRAW_TOGETHER, warn_of_changed_order, warn_of_mean_drift
from .members import characteristics_of, cohorts_of, deterministic_scores, predict
from .model_error import Borrowers
from .ranking import CohortScores, without_defaults
from .simulation import simulate


def score_cohorts(
    model: Any,
    data: pd.DataFrame,
    *,
    by: str | Sequence[str],
    draws: int = 10_000,
    seed: int | None = None,
    sampling: str = "independent",
    lognormal: str | Sequence[str] = (),
    together: Sequence[str] | Sequence[Sequence[str]] = (),
    shrink: bool | str = False,
    weights: Column | None = None,
    characteristics: Sequence[str] | None = None,
    default: str | None = None,
    bad: object = None,
) -> CohortScores:
    """Simulate the distribution of the score 1000 (1 - PD) in each cohort (Mosquera).

    The simulated scores leave the range 0 to 1000 by design and are not clipped.

    Parameters
    ----------
    model, data
        A fitted model, and loans with their outcomes. Measure every outcome over the same
        performance window, such as the first 12 months, or cohorts of newer loans will look safer.
    by
        The columns whose combinations define the cohorts. Empty cohorts are listed too.
    draws
        How many scores to simulate for each cohort.
    seed
        Each cohort draws from a stream of its own, so adding a cohort changes no other's draws,
        unless shrinkage moves their rates.
    sampling
        ``"independent"`` draws each characteristic by itself, as the paper does;
        ``"borrowers"`` resamples whole rows.
    lognormal, together
        For independent sampling: columns to draw from a fitted log-normal, and groups of columns
        to draw from one row. Terms of the formula, such as ``I(age**2)``, are always computed from
        the drawn columns.
    shrink
        Shrink default rates towards the ``"overall"`` rate (also True) or the ``"model"``'s mean PD
        for the cohort, by beta-binomial empirical Bayes. Smaller cohorts move further.
    weights
        How many loans each row represents: whole numbers, or the name of a column.
    characteristics, default, bad
        The columns that the model takes, the outcome's column, and the outcome that marks a
        default. Our models remember these. They are for one from another library, with
        ``predict_proba`` or a ``predict`` that gives PDs.

    Returns
    -------
    CohortScores
        Each cohort's simulated scores, with methods that rank the cohorts.

    References
    ----------
    Section 5.3, "The method, step by step".

    Section 5.6.1, "Shrinking small cohorts".

    Mosquera (2010), *Probabilistic credit scoring for cohorts of borrowers*.

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> model = cl.logit("default ~ duration + age", loans)
    >>> result = cl.score_cohorts(model, loans, by="housing", seed=1)
    >>> result.ranking().index.tolist()  # the best cohort first
    ['rented', 'free', 'owned']
    """
    check.choice(sampling, "sampling", ("independent", "borrowers"))
    draws = count_in_memory(draws, "draws", 2, floats=4)
    data, is_bad, weight = contract.loans_for(model, data, weights, default, bad)
    rows = repeated(check.whole_loans(weight, "Cohorts draw whole loans."))
    data, is_bad = data.iloc[rows], is_bad[rows]
    labels, cohort = cohorts_of(data, check.names(by, "by"))
    people = characteristics_of(model, data, characteristics or None)
    skewed = check.names(lognormal, "lognormal") if lognormal else []
    nested = [together] if together and isinstance(together[0], str) else together
    groups = [check.names(group, "together") for group in cast(Any, nested)]
    named = skewed + [name for group in groups for name in group]
    if unused := [name for name in named if name not in people]:
        raise InputError(f"The model does not use {listing(unused)}. Use {listing(people, 12)}.")
    if len(set(named)) < len(named) or (skewed and sampling == "borrowers"):
        raise InputError(
            "A column would be drawn in two ways. Name each column only once in lognormal= and "
            'together=, and do not use lognormal= with sampling="borrowers".'
        )
    for name in skewed:
        if (lowest := check.numbers(people[name], name).min()) <= 0:
            raise InputError(
                f"The lowest value of {name} is {lowest:g}, but a log-normal variable is above 0. "
                "Remove it from lognormal=."
            )

    with held_warnings() as about_members:
        probability = predict(model, people)
    contract.warn_if_backwards(is_bad, probability)
    facts = pd.DataFrame({"bad": is_bad, "pd": probability}).groupby(cohort)
    table = facts.bad.agg(loans="size", defaults="sum").reindex(range(len(labels)), fill_value=0)
    table = table.assign(
        default_rate=facts.bad.mean(),
        mean_pd=facts.pd.mean(),
        sd_pd=facts.pd.std().fillna(0),
    )
    groups += [[name] for name in people if name not in named]

    def draw_pds(row: int, rng: np.random.Generator) -> Array:
        members, drawn = people.iloc[facts.indices[row]], dict[str, Any]()
        for group in groups if sampling == "independent" else [list(people)]:
            picks = rng.integers(len(members), size=draws)
            drawn |= {name: members[name].array.take(picks) for name in group}
        for name in skewed:
            logs = np.log(members[name].to_numpy(dtype=float))
            drawn[name] = rng.lognormal(logs.mean(), logs.std(), draws)
        simulated = pd.DataFrame({name: drawn[name] for name in people}, range(draws), copy=False)
        try:
            return predict(model, simulated)
        except InputError as error:
            raise InputError(f"Some drawn members have no PD. {DRAW_TOGETHER} ({error})") from error

    borrowers = Borrowers(people, probability, is_bad, np.unique(cohort, return_inverse=True)[1])
    with held_warnings() as about_draws:  # each cohort would repeat the model's warnings
        table["deterministic"] = deterministic_scores(model, people, cohort)
        result = simulate(table.set_axis(labels), draw_pds, draws, seed, shrink, borrowers)
    # A draw in the far tail of a log-normal is not a change of unit.
    about_draws = [message for message in about_draws if CHECK_UNIT not in message]
    for message in about_members or [f"Among the drawn members: {m}" for m in about_draws[:1]]:
        warn(message)
    filled, if_repaid = without_defaults(result)
    if not warn_of_mean_drift(filled, if_repaid):
        warn_of_changed_order(filled, if_repaid, borrowers, DEFAULT_AVERSION)
    return result
