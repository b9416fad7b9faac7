"""Cohorts of real borrowers: who is in them, and how their average member scores."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr, ndtri

from .._errors import InputError
from .._inputs import checks as check
from .._inputs.categories import refuse_mixed_types
from .._inputs.checks import Array

MAX_COHORTS = 2_000


def cohorts_of(data: pd.DataFrame, by: list[str]) -> tuple[pd.Index, Array]:
    """Every combination of the groups' values, and each loan's position among them."""
    groups = []
    for name in by:
        check.complete(column := check.column(data, name), name)
        groups.append(pd.Categorical(column))
        refuse_mixed_types(groups[-1].categories, name)
    shape = [len(group.categories) for group in groups]
    if (count := np.prod(shape, dtype=float)) > MAX_COHORTS:
        raise InputError(f"by={by} makes {count:,.0f} cohorts. Band the columns, as with pd.cut.")
    labels = pd.MultiIndex.from_product([group.categories for group in groups], names=by)
    position = np.ravel_multi_index([group.codes for group in groups], shape)
    return labels if len(by) > 1 else labels.get_level_values(0), np.asarray(position)


def names_of(labels: pd.Index) -> list[str]:
    """The cohorts' labels as text for a message, such as 'female 25-34'."""
    parts = (label if isinstance(label, tuple) else [label] for label in labels)
    return [" ".join(map(str, part)) for part in parts]


def characteristics_of(model: Any, data: pd.DataFrame, names: Sequence[str] | None) -> pd.DataFrame:
    """The columns that the model needs, each as the model reads it, however it is stored."""
    if names is None and hasattr(model, "variables"):
        names = model.variables
    if names is None or not hasattr(model, "predict"):
        raise InputError(
            "model must be a fitted model. If it is from another library, name its columns with "
            "characteristics=."
        )
    people = check.columns(data, names)
    if not hasattr(model, "categorical"):  # from another library, which may need the original types
        return people
    for name in model.variables:
        column = check.column(people, name)
        if name in model.categorical:  # categories are drawn faster than text
            people[name] = column.astype("category")
        else:
            people[name] = check.numbers(column, name, missing_ok=True)
    return people


def predict(model: Any, people: pd.DataFrame) -> Array:
    if hasattr(model, "predict_proba"):
        return check.probabilities(model.predict_proba(people)[:, 1], "The model's PD")
    return check.probabilities(np.asarray(model.predict(people)), "The model's PD")


def deterministic_scores(model: Any, people: pd.DataFrame, cohort: Array) -> pd.Series:
    """The score at the cohort's mean of each number, and at its mix of each category."""
    average = people.copy()
    for name in people.select_dtypes(["number"]):
        if not people[name].isin([0, 1]).all():  # a yes or no is a category, however it is stored
            average[name] = people[name].groupby(cohort).transform("mean")
    index, cdf = (ndtri, ndtr) if getattr(model, "link", "") == "probit" else (logit, expit)
    indexes = pd.Series(index(predict(model, average).clip(1e-15, 1 - 1e-15)))
    return 1000 * (1 - cdf(indexes.groupby(cohort).mean()))
