"""Delayed entry: loans that were first watched when they were already some months old."""

import numpy as np

from .._errors import warn
from .._inputs.checks import Array

#: Endings seem to be missing if there are under this share of those expected, and so many too few.
FEW_ENDINGS, MISSING_ENDINGS = 0.25, 15


def first_gap(entry: Array, months: Array) -> tuple[float, float] | None:
    """The first span of ages in which no loan was watched, although some were watched later.

    >>> first_gap(np.array([0, 1, 7]), np.array([2, 4, 9]))
    (4.0, 7.0)
    """
    is_watched = months > entry
    order = np.argsort(entry[is_watched])
    entry, months = entry[is_watched][order], months[is_watched][order]
    watched_until = np.maximum.accumulate(np.append(0, months))[:-1]
    is_gap = entry > watched_until
    if not is_gap.any():
        return None
    return float(watched_until[is_gap.argmax()]), float(entry[is_gap.argmax()])


def sum_between(first: Array, stop: Array, values: Array, rows: int) -> Array:
    """For each row, the sum of the values of the loans with first <= row < stop."""
    changes = np.bincount(first, values, rows + 1) - np.bincount(stop, values, rows + 1)
    return np.asarray(changes.cumsum()[:rows])


def _by_date_and_age(
    opened: Array, entry: Array, months: Array, has_ended: Array, weight: Array
) -> Array:
    """Two tables, of the loans at risk and of the endings, by calendar month and by age."""
    start, ages = (opened - opened.min()).astype(int), months.max() + 1
    changes, endings = np.zeros((2, start.max() + 1, ages + 1))
    np.add.at(changes, (start, entry + 1), weight)
    np.add.at(changes, (start, months + 1), -weight)
    np.add.at(endings, (start, months), weight * has_ended)
    by_opening = np.array([changes.cumsum(axis=1), endings])
    by_date = np.zeros((2, start.max() + ages, ages))
    for age in range(ages):
        by_date[:, age : age + start.max() + 1, age] = by_opening[:, :, age]
    return by_date


def warn_if_endings_are_missing(
    opened: Array, entry: Array, months: Array, has_ended: Array, weight: Array
) -> None:
    """Point out a file that lacks most of the loans which ended before some date.

    For each date, the later months of loans of the same ages show how many endings the months
    until then should have had.
    """
    if not has_ended.any():
        return
    weight = weight / weight[has_ended].mean()  # a row is one piece of evidence, however heavy
    until = _by_date_and_age(opened, entry, months, has_ended, weight).cumsum(axis=1)
    at_risk, endings = until
    later_at_risk, later_endings = until[:, -1:] - until
    # Mantel and Haenszel's sums, by age. Their ratio is the earlier hazard over the later one.
    both = np.maximum(at_risk + later_at_risk, 1)
    observed = (endings * later_at_risk / both).sum(axis=1)
    expected = (later_endings * at_risk / both).sum(axis=1)
    shortfall = np.where(observed < FEW_ENDINGS * expected, expected - observed, 0)
    if shortfall.max() > MISSING_ENDINGS:
        last = opened.min() + (expected / 2 - observed).argmax()
        warn(
            f"Until the end of {last}, loans end far less often than loans of the same ages do "
            "later. If the file lacks the loans that ended before they were bought or the records "
            "began, the bad rates are too low. Give the last month without full records as entry=. "
            "If the file is complete, and the terms or the economy changed, do nothing."
        )
