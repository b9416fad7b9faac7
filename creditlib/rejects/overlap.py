"""Whether every kind of applicant has accepted loans that can represent it."""

import numpy as np
import pandas as pd

from .._errors import FitError, listing, warn
from .._inputs import checks as check
from .._inputs.checks import Array
from ..models.design import Design
from .sample import NO_REMEDY

#: A column with a larger skewness than this has a long tail. An exponential one has 2.
MAX_SKEWNESS = 1.5


def has_long_tail(
    columns: Array, weight: Array | None = None, limit: float = MAX_SKEWNESS
) -> Array:
    """For each column, whether it is strongly skewed and has more than two values."""
    centred = columns - np.average(columns, axis=0, weights=weight)
    variance = np.average(centred**2, axis=0, weights=weight)
    third_moment = np.average(centred**3, axis=0, weights=weight)
    is_between = (columns > columns.min(axis=0)) & (columns < columns.max(axis=0))
    return is_between.any(axis=0) & (np.abs(third_moment) > limit * variance**1.5)


def are_many(beyond: float, rejects: float) -> bool:
    """Whether more rejects lie beyond the loans than chance can explain."""
    return bool(beyond > max(20, 0.1 * rejects))


def check_overlap(
    design: Design, names: list[str], data: pd.DataFrame, seen: Array, *, ranges: bool
) -> None:
    """Refuse a group that was never accepted; with ``ranges``, warn of a cut-off on a number."""
    for name in names:
        column = check.column(data, name)
        if design.categories(name) is not None or column.nunique() == 2:
            if len(never := column[~column.isin(column[seen].unique())].unique()):
                raise FitError(
                    f"No applicant with {name} = {listing(never)} was accepted. {NO_REMEDY}"
                )
        elif ranges:
            beyond = (~column.between(column[seen].min(), column[seen].max())).sum()
            if are_many(beyond, (~seen).sum()):
                warn(
                    f"{beyond:,} rejects lie beyond every accepted loan in {name}. It seems that "
                    f"such applicants are never accepted. {NO_REMEDY}"
                )
