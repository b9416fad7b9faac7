"""Cohorts of real borrowers: who is in them, and how their average member scores."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr, ndtri

from .. import _checks as check
from .._checks import Array, Column
from .._errors import InputError, warn
from ..models.base import FittedModel

MOST_COHORTS = 2_000


def cohorts_of(data: pd.DataFrame, by: list[str]) -> tuple[pd.Index, Array]:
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


def loans_of(model: Any, data: pd.DataFrame, weights: Column | None) -> pd.DataFrame:
    """One row for each loan with an outcome."""
    marker: Any = getattr(model, "_accepted_column", None)
    if marker in data.columns and not check.flags(data[marker], marker).all():
        raise InputError(
            f"data includes rejects, who have no outcome. Pass data[data[{marker!r}] == 1], and "
            "remember that the default rates are then those of accepted loans."
        )
    if weights is None:
        if (getattr(model, "_weight", np.ones(1)) != 1).any():
            warn(
                "The model was fitted with weights, but these rows count once each. Pass weights=."
            )
        return data
    weights = check.column(data, weights) if isinstance(weights, str) else weights
    check.aligned(data=data.iloc[:, 0], weights=weights)
    counts = check.numbers(weights, "weights")
    if (counts % 1).any() or counts.min() < 0 or not counts.any():
        raise InputError("weights must be whole numbers of loans. Round or correct them.")
    return data.iloc[np.repeat(np.arange(len(data)), counts.astype(int))]


def predict(model: Any, people: pd.DataFrame) -> Array:
    if hasattr(model, "predict_proba"):
        return check.probabilities(model.predict_proba(people)[:, 1], "The model's PD")
    return check.probabilities(np.asarray(model.predict(people)), "The model's PD")


def deterministic_scores(model: Any, people: pd.DataFrame, cohort: Array) -> pd.Series:
    """The score at the cohort's mean of each number, and at its mix of each category."""
    average = people.copy()
    for name in people.select_dtypes(["number"]):
        if not (isinstance(model, FittedModel) and model._design.categories(name)):
            average[name] = people[name].groupby(cohort).transform("mean")
    index, cdf = (ndtri, ndtr) if getattr(model, "link", "") == "probit" else (logit, expit)
    indexes = pd.Series(index(predict(model, average).clip(1e-15, 1 - 1e-15)))
    return 1000 * (1 - cdf(indexes.groupby(cohort).mean()))
