"""Noticing rows that are not independent, such as several loans or months of one borrower.

Rows that share a borrower's number, or a borrower's exact income, also share their outcome. A
strong feature makes them do so too, but then rows with the next value agree nearly as often. So
for each repeated value we compare one row with a second of that value, and with one of the next.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from .._checks import Array
from .copies import value_codes

#: The chance of a false alarm that all the columns share.
FALSE_ALARMS = 0.001
#: The first count of ``_disagreements`` over the second is (1 - r) / (1 + r), if outcomes within
#: a value have the correlation r. This limit is r = 0.18, far more than a town's loans have.
MOST_DISAGREEMENT = 0.7


def _ordered_codes(column: pd.Series) -> Array:
    """A code for each value: in the values' order if they are numbers or dates, else at random."""
    if column.dtype.kind in "iufmM":
        return np.asarray(pd.factorize(column, sort=True)[0])
    codes = value_codes(column)
    return np.asarray(np.random.default_rng(0).permutation(codes.max() + 1)[codes])


def _disagreements(codes: Array, is_bad: Array) -> tuple[int, int]:
    """How often a row's outcome differs only from its own value's, and only from the next's."""
    order = np.argsort(codes, kind="stable")
    codes, is_bad = codes[order], is_bad[order]
    last = np.flatnonzero(np.diff(codes))  # the last row of each value that has a next value
    last = last[(last > 0) & (codes[last - 1] == codes[last])]
    from_own, from_next = is_bad[last] != is_bad[last - 1], is_bad[last] != is_bad[last + 1]
    return int((from_own & ~from_next).sum()), int((from_next & ~from_own).sum())


def clustering_column(data: pd.DataFrame, is_bad: Array) -> Any:
    """The column whose equal values most clearly go with equal outcomes, or None."""
    shuffled = np.random.default_rng(0).permutation(len(data))
    found, least = None, FALSE_ALARMS / data.shape[1]
    for name, column in data.items():
        rows = shuffled[column.notna().to_numpy()[shuffled]]
        if not len(rows):
            continue
        own, neighbours = _disagreements(_ordered_codes(column.iloc[rows]), is_bad[rows])
        p_value = bdtr(own, own + neighbours, 0.5)  # McNemar's exact test
        if own < MOST_DISAGREEMENT * neighbours and p_value < least:
            found, least = name, p_value
    return found


def describe_clusters(name: Any) -> str:
    return (
        f"Rows with the same {name!r} share their outcome too often for independent loans. If a "
        "borrower has several rows, a model is judged on borrowers that it was fitted to, and a "
        "flexible one looks too good."
    )
