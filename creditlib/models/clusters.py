"""Noticing rows that are not independent, such as several loans or months of one borrower.

Rows that share a borrower's number, or a borrower's exact income, also share their outcome or
most of their features. A strong feature makes rows agree too, but then rows with the next value
agree nearly as often. So for each repeated value we compare one row with a second of that value,
and with one of the next.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from .._checks import Array
from .copies import value_codes

#: The chance of a false alarm that all the columns share.
FALSE_ALARMS = 0.001
#: The first count of ``_share_outcomes`` over the second is (1 - r) / (1 + r), if outcomes within
#: a value have the correlation r. This limit is r = 0.18, far more than a town's loans have.
MOST_DISAGREEMENT = 0.7
#: The features are compared on so many pairs of rows.
FEWEST_PAIRS, MOST_PAIRS = 30, 500


def _ordered_codes(column: pd.Series) -> Array:
    """A code for each value: in the values' order if they are numbers or dates, else at random."""
    if column.dtype.kind in "iufmM":
        return np.asarray(pd.factorize(column, sort=True)[0])
    codes = value_codes(column)
    return np.asarray(np.random.default_rng(0).permutation(codes.max() + 1)[codes])


def _triples(column: pd.Series, shuffled: Array) -> Array:
    """Three rows for each repeated value: two with that value, and one with the next."""
    rows = shuffled[column.notna().to_numpy()[shuffled]]
    if not len(rows):
        return np.empty((3, 0), int)
    codes = _ordered_codes(column.iloc[rows])
    order = np.argsort(codes, kind="stable")
    codes, rows = codes[order], rows[order]
    last = np.flatnonzero(np.diff(codes))  # the last row of each value that has a next value
    last = last[(last > 0) & (codes[last - 1] == codes[last])]
    return np.array([rows[last], rows[last - 1], rows[last + 1]])


def _share_outcomes(triples: Array, is_bad: Array, level: float) -> bool:
    """McNemar's exact test that outcomes differ less within a value than between two."""
    first, same, following = is_bad[triples]
    own = int(((first != same) & (first == following)).sum())
    neighbours = int(((first == same) & (first != following)).sum())
    return bool(own < MOST_DISAGREEMENT * neighbours and bdtr(own, own + neighbours, 0.5) < level)


def _share_features(triples: Array, data: pd.DataFrame) -> bool:
    """Whether rows with the same value are nearly equal in most of the other columns too."""
    if triples.shape[1] < FEWEST_PAIRS:
        return False
    spread_out = triples[:, :: 1 + triples.shape[1] // MOST_PAIRS]
    shared = 0
    for _, column in data.iloc[spread_out.ravel()].items():
        first, same, following = _ordered_codes(column).reshape(3, -1)
        within, between = np.abs(first - same), np.abs(first - following)
        nearer, further = (within < between).sum(), (within > between).sum()
        shared += nearer >= FEWEST_PAIRS and nearer > 4 * further
    others = shared - 1  # the column itself is always among them
    return others >= 2 and others > (data.shape[1] - 1) / 2


def clustering_column(data: pd.DataFrame, is_bad: Array | None) -> Any:
    """A column whose equal values go with equal outcomes or equal features, or None.

    The row labels count as a column if they have a name, and some of them repeat.
    """
    if (label := data.index.name) and label not in data and not data.index.is_unique:
        data = data.reset_index()
    shuffled = np.random.default_rng(0).permutation(len(data))
    found, most = None, 0
    for name, column in data.items():
        triples = _triples(column, shuffled)
        if triples.shape[1] > most and (
            _share_features(triples, data)
            or (
                is_bad is not None
                and _share_outcomes(triples, is_bad, FALSE_ALARMS / data.shape[1])
            )
        ):
            found, most = name, triples.shape[1]
    return found


def describe_clusters(name: Any) -> str:
    return (
        f"Rows with the same {name!r} are too much alike to be independent loans. If a borrower "
        "has several rows, a model is judged on borrowers that it was fitted to, and a flexible "
        "one looks too good."
    )
