"""The risk set of each month: the loans that had entered before it, and had not yet left.

A loan is at risk in month t if entry < t <= months. Without left truncation, every entry is 0.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._inputs.checks import Array
from ..durations import DEFAULT, REPAID


class Loans(NamedTuple):
    """The rows of the data. A row's ``size`` is its weight times its ``amount``; None means 1."""

    entry: Array
    months: Array
    status: Array
    size: Array | None
    amount: Array | None

    def rows(self, keep: Array) -> "Loans":
        size = None if self.size is None else self.size[keep]
        amount = None if self.amount is None else self.amount[keep]
        return Loans(self.entry[keep], self.months[keep], self.status[keep], size, amount)


def count_by_month(loans: Loans) -> tuple[pd.Index, Array]:
    """The months of the curve, and for each status the loans that leave in each month."""
    row = loans.months.astype(int, copy=False)
    if (row == loans.months).all():
        ages = np.arange(row.max() + 1)
    else:
        ages, row = np.unique(loans.months, return_inverse=True)
    cells = np.bincount(3 * row + loans.status, loans.size, 3 * len(ages))
    counts = cells.reshape(-1, 3).T.astype(float)
    if ages[0] == 0 and not counts[[DEFAULT, REPAID], 0].any():  # nothing happens in month 0
        ages, counts = ages[1:], counts[:, 1:]
    if not len(ages):
        raise InputError("Every loan is open and 0 months old. A curve needs older loans.")
    return pd.Index(ages, name="month"), counts


def first_rows(ages: pd.Index, entry: Array) -> Array:
    """The row of the curve in which each loan is first at risk."""
    return np.where(entry > 0, np.searchsorted(ages, entry, side="right"), 0)


def sum_between(first: Array, stop: Array, values: Array | None, rows: int) -> Array:
    """For each row, the sum of the values of the loans with first <= row < stop. None counts."""
    changes = np.bincount(first, values, rows + 1) - np.bincount(stop, values, rows + 1)
    return np.asarray(changes.cumsum()[:rows])


def count_at_risk(loans: Loans, ages: pd.Index, counts: Array) -> Array:
    """n(t): the size of each month's risk set."""
    leaving = counts.sum(axis=0)
    if not loans.entry.any():
        return np.cumsum(leaving[::-1])[::-1]
    first = first_rows(ages, loans.entry)
    stop = np.searchsorted(ages, loans.months, side="right")
    is_observed = sum_between(first, stop, None, len(ages)) > 0
    at_risk = sum_between(first, stop, loans.size, len(ages))
    # A sum of fractions has rounding errors, and must not fall below the loans that leave.
    return np.where(is_observed, np.maximum(at_risk, leaving), 0)
