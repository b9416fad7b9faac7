"""Cohorts of real borrowers: who is in them, their average member, and drawing others like them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr, ndtri

from .. import _checks as check
from .._checks import Array
from .._errors import InputError, listing
from ..models.base import FittedModel
from .ranking import CohortScores
from .simulation import simulate

MOST_COHORTS = 2_000


def _cohorts(data: pd.DataFrame, by: list[str]) -> tuple[pd.Index, Array]:
    """Every combination of the groups' values, and each loan's position among them."""
    groups = []
    for name in by:
        check.complete(check.column(data, name), name)
        groups.append(pd.Categorical(data[name]))
    shape = [len(group.categories) for group in groups]
    if (count := np.prod(shape, dtype=float)) > MOST_COHORTS:
        raise InputError(f"by={by} makes {count:,.0f} cohorts. Band the columns, as with pd.cut.")
    labels = pd.MultiIndex.from_product([group.categories for group in groups], names=by)
    position = np.ravel_multi_index([group.codes for group in groups], shape)
    return labels if len(by) > 1 else labels.get_level_values(0), np.asarray(position)


def _predict(model: Any, people: pd.DataFrame) -> Array:
    if hasattr(model, "predict_proba"):
        return check.probabilities(model.predict_proba(people)[:, 1], "The model's PD")
    return check.probabilities(np.asarray(model.predict(people)), "The model's PD")


def _deterministic(model: Any, people: pd.DataFrame, cohort: Array) -> pd.Series:
    """The score at the cohort's mean of each number, and at its mix of each category."""
    average = people.copy()
    for name in people.select_dtypes(["number"]):
        if not (
            isinstance(model, FittedModel)
            and name in model._design.levels
            and model._design.categories(name)
        ):
            average[name] = people[name].groupby(cohort).transform("mean")
    index, cdf = (ndtri, ndtr) if getattr(model, "link", "") == "probit" else (logit, expit)
    indexes = pd.Series(index(_predict(model, average).clip(1e-15, 1 - 1e-15)))
    return 1000 * (1 - cdf(indexes.groupby(cohort).mean()))


def score_cohorts(
    model: Any,
    data: pd.DataFrame,
    *,
    by: str | Sequence[str],
    draws: int = 10_000,
    seed: int | None = None,
    sampling: str = "independent",
    lognormal: str | Sequence[str] = (),
    together: Sequence[Sequence[str]] = (),
    shrink: bool = False,
    toward: str = "overall",
    characteristics: Sequence[str] | None = None,
    default: str | None = None,
    bad: object = None,
) -> CohortScores:
    """Simulate the distribution of the score 1000 (1 - PD) in each cohort (Mosquera).

    The simulated scores leave the range 0 to 1000 by design and are not clipped.

    Parameters
    ----------
    model, data
        A fitted model, and loans with their outcomes.
    by
        The columns whose combinations define the cohorts. Empty cohorts are listed too.
    seed
        Each cohort draws from a stream of its own, so adding a cohort changes no other's draws,
        unless shrinkage moves their rates.
    sampling
        ``"independent"`` draws each characteristic by itself, as the paper does;
        ``"borrowers"`` resamples whole rows.
    lognormal, together
        For independent sampling: columns to draw from a fitted log-normal, and groups of columns
        to draw from one row. Terms of the formula, such as ``I(age**2)``, stay tied anyway.
    shrink, toward
        Pull default rates towards the ``"overall"`` rate or the ``"model"``'s mean PD for the
        cohort, the more the smaller it is (beta-binomial empirical Bayes).
    characteristics, default, bad
        For a model from another library, with ``predict_proba`` or a ``predict`` that gives
        PDs: the columns it takes, the outcome's column, and the outcome that marks a default.

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> model = cl.logit("default ~ duration + age", loans)
    >>> score_cohorts(model, loans, by="housing", seed=1).ranking().index[0]
    'rented'
    """
    check.choice(sampling, "sampling", ("independent", "borrowers"))
    draws, (labels, cohort) = (
        check.count(draws, "draws", 2),
        _cohorts(check.frame(data), check.names(by, "by")),
    )
    if isinstance(model, FittedModel):
        characteristics = model.variables if characteristics is None else characteristics
        default, bad = (model._outcome, model._bad) if default is None else (default, bad)
    elif characteristics is None or not hasattr(model, "predict"):
        raise InputError("model must be a fitted model; name its columns with characteristics=.")
    default = default or "default"
    is_bad = check.outcome(check.column(data, default), bad, default, both=False)
    people = pd.DataFrame(
        {name: check.column(data, name).array for name in characteristics}, range(len(data))
    )
    skewed = [lognormal] if isinstance(lognormal, str) else list(lognormal)
    tied = [name for group in together for name in check.names(group, "together")]
    if strays := [name for name in skewed + tied if name not in people]:
        raise InputError(f"The model does not use {listing(strays)}. Use {listing(people, 12)}.")
    if len({*skewed, *tied}) < len(skewed + tied) or (skewed and sampling == "borrowers"):
        raise InputError(
            'A column can be drawn in one way only: lognormal=, together= or "borrowers".'
        )
    for name in skewed:
        if (lowest := check.numbers(people[name], name).min()) <= 0:
            raise InputError(f"{name} falls to {lowest:g}, so it is not log-normal. Leave it out.")

    facts = pd.DataFrame({"bad": is_bad, "pd": _predict(model, people)}).groupby(cohort)
    table = facts.bad.agg(loans="size", defaults="sum").reindex(range(len(labels)), fill_value=0)
    table = table.assign(
        default_rate=facts.bad.mean(),
        mean_pd=facts.pd.mean(),
        sd_pd=facts.pd.std().fillna(0),
        deterministic=_deterministic(model, people, cohort),
    )
    groups = [*together, *([name] for name in people if name not in skewed + tied)]
    if isinstance(model, FittedModel):  # categories are drawn faster than text
        people = people.astype(
            dict.fromkeys(people.select_dtypes(exclude=["number", "bool"]), "category")
        )

    def draw_pds(row: int, rng: np.random.Generator) -> Array:
        members, drawn = people.iloc[facts.indices[row]], dict[str, Any]()
        for group in groups if sampling == "independent" else [list(people)]:
            picks = rng.integers(len(members), size=draws)
            drawn |= {name: members[name].array.take(picks) for name in group}
        for name in skewed:
            logs = np.log(members[name].to_numpy(dtype=float))
            drawn[name] = rng.lognormal(logs.mean(), logs.std(), draws)
        return _predict(
            model, pd.DataFrame({name: drawn[name] for name in people}, range(draws), copy=False)
        )

    return simulate(table.set_axis(labels), draw_pds, draws, seed, shrink, toward)
