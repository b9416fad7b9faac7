"""Delayed entry: loans that were first watched when they were already some months old."""

import numpy as np

from .._checks import Array
from .._errors import warn

#: If the loans were watched, the chance of no ending where so many are expected is about e^-15.
EXPECTED_ENDINGS = 15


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


def warn_if_endings_are_missing(opened: Array, months: Array, has_ended: Array) -> None:
    """Point out a file that lacks the loans which ended before some date.

    Before the first ending in the file, some loans were already at risk. Loans of the same ages
    show, after it, how many endings those months should have had.
    """
    if not has_ended.any():
        return
    first_ending = (opened + months)[has_ended].min()
    before = np.clip((first_ending - opened).astype(int) - 1, 0, months)
    ones, ages = np.ones(len(months)), months.max()
    at_risk_before = sum_between(0 * months, before, ones, ages)
    at_risk_after = sum_between(before, months, ones, ages)
    endings = np.bincount(months[has_ended] - 1, minlength=ages)
    # Pooled hazards, as in the log-rank test: a few later loans cannot make the count large.
    expected = at_risk_before @ (endings / (at_risk_before + at_risk_after))
    if expected > EXPECTED_ENDINGS:
        warn(
            f"No loan ends before {first_ending}, although loans of the same ages often end later. "
            "If the file lacks the loans that ended before it was bought or the records began, the "
            "bad rates are too low: give that date as entry=."
        )
