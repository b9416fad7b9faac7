"""Left truncation (delayed entry): loans that were first observed when some months old."""

import numpy as np

from .._errors import warn
from .._inputs.checks import Array

#: Exits seem to be missing if they are below this share of those expected, and too few by so many.
FEW_EXITS, MISSING_EXITS = 0.25, 15


def first_unobserved_span(entry: Array, months: Array) -> tuple[float, float] | None:
    """The first span of ages in which no loan was observed, although some were observed later.

    >>> first_unobserved_span(np.array([0, 1, 7]), np.array([2, 4, 9]))
    (4.0, 7.0)
    """
    is_observed = months > entry
    order = np.argsort(entry[is_observed])
    entry, months = entry[is_observed][order], months[is_observed][order]
    observed_until = np.maximum.accumulate(np.append(0, months))[:-1]
    is_after_span = entry > observed_until
    if not is_after_span.any():
        return None
    return float(observed_until[is_after_span.argmax()]), float(entry[is_after_span.argmax()])


def _by_date_and_age(
    opened: Array, entry: Array, months: Array, has_ended: Array, weight: Array
) -> Array:
    """Two tables, of the loans at risk and of the exits, by calendar month and by age."""
    start, ages = (opened - opened.min()).astype(int), months.max() + 1
    changes, exits = np.zeros((2, start.max() + 1, ages + 1))
    np.add.at(changes, (start, entry + 1), weight)
    np.add.at(changes, (start, months + 1), -weight)
    np.add.at(exits, (start, months), weight * has_ended)
    by_opening = np.array([changes.cumsum(axis=1), exits])
    by_date = np.zeros((2, start.max() + ages, ages))
    for age in range(ages):
        by_date[:, age : age + start.max() + 1, age] = by_opening[:, :, age]
    return by_date


def warn_if_truncated(
    opened: Array, entry: Array, months: Array, has_ended: Array, weight: Array
) -> None:
    """Warn if the file lacks most of the loans which ended before some date.

    For each date, the later months of loans of the same ages show how many exits the months
    until then should have had.
    """
    if not has_ended.any():
        return
    weight = weight / weight[has_ended].mean()  # a row is one observation, whatever its weight
    until = _by_date_and_age(opened, entry, months, has_ended, weight).cumsum(axis=1)
    at_risk, exits = until
    later_at_risk, later_exits = until[:, -1:] - until
    # Mantel and Haenszel's sums, by age. Their ratio is the earlier hazard over the later one.
    both = np.maximum(at_risk + later_at_risk, 1)
    observed = (exits * later_at_risk / both).sum(axis=1)
    expected = (later_exits * at_risk / both).sum(axis=1)
    shortfall = np.where(observed < FEW_EXITS * expected, expected - observed, 0)
    if shortfall.max() > MISSING_EXITS:
        last = opened.min() + (expected / 2 - observed).argmax()
        warn(
            f"Until the end of {last}, loans end far less often than loans of the same ages do "
            "later. If the file lacks the loans that ended before they were bought or the records "
            "began, the bad rates are too low. Give the last month without full records as entry=. "
            "If the file is complete, and the loan terms or the economy changed, ignore this."
        )
