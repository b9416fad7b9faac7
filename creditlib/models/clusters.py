"""Detecting rows that are not independent, such as several loans or months of one borrower.

Rows that share a borrower's number, or a borrower's exact income, also share their outcome or
most of their features. A strong feature makes rows agree too, but then rows with the next value
agree nearly as often. So for each repeated value we compare one row with a second of that value,
and with one of the next.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from .._errors import warn
from .._inputs.checks import Array
from .copies import count_copies, value_codes

#: The chance of a false alarm that all the columns share.
FALSE_ALARMS = 0.001
#: The first count of ``_share_outcomes`` over the second is (1 - r) / (1 + r), if outcomes within
#: a value have the correlation r. This limit is r = 0.18, far more than a town's loans have.
MOST_DISAGREEMENT = 0.7
#: A column with fewer repeated values is more likely a month or an age than a borrower.
FEWEST_BORROWERS = 100
#: The share of the other columns in which a borrower's rows must agree. A column that could be a
#: borrower's number needs less than an instalment or an area, whose loans agree in some columns.
SHARED_IF_IDENTIFIER = 1 / 2
SHARED_OTHERWISE = 2 / 3
#: A borrower seldom has more rows than this, on average.
ROWS_OF_A_BORROWER = 30
#: Values within this share of a column's distinct values are nearly equal.
NEAR = 0.02
#: A large table is judged by a sample of its rows, and their similarity by a sample of its columns.
MOST_ROWS, MOST_COLUMNS = 100_000, 30


def _ordered_codes(column: pd.Series) -> Array:
    """A code for each value, and -1 if it is missing. Numbers and dates keep their order."""
    if column.dtype.kind == "f":
        return np.asarray(pd.factorize(column.to_numpy(float, na_value=np.nan), sort=True)[0])
    if column.dtype.kind in "iumM":
        return np.asarray(pd.factorize(column, sort=True)[0])
    codes = value_codes(column)
    at_random = np.random.default_rng(0).permutation(codes.max() + 2)[codes]
    return np.where(column.isna(), -1, at_random)


def _triples(codes: Array) -> Array:
    """Three rows for each repeated value: two with that value, and one with the next."""
    rows = np.argsort(codes, kind="stable")[(codes < 0).sum() :]
    codes = codes[rows]
    last = np.flatnonzero(np.diff(codes))  # the last row of each value that has a next value
    last = last[(last > 0) & (codes[last - 1] == codes[last])]
    return np.array([rows[last], rows[last - 1], rows[last + 1]])


def _share_outcomes(triples: Array, is_bad: Array, level: float) -> bool:
    """McNemar's exact test that outcomes differ less within a value than between two."""
    first, same, following = is_bad[triples]
    own = int(((first != same) & (first == following)).sum())
    neighbours = int(((first == same) & (first != following)).sum())
    return bool(own < MOST_DISAGREEMENT * neighbours and bdtr(own, own + neighbours, 0.5) < level)


def _has_fractions(column: pd.Series) -> bool:
    if column.dtype.kind != "f":
        return False
    values = column.to_numpy(float, na_value=np.nan)
    return bool((values > np.floor(values)).any())


def _share_needed(column: pd.Series, codes: Array) -> float:
    """In what share of the other columns this one's equal values must agree."""
    rows_per_value = len(codes) / max(codes.max() + 1, 1)
    could_be_identifier = not _has_fractions(column) and rows_per_value <= ROWS_OF_A_BORROWER
    return SHARED_IF_IDENTIFIER if could_be_identifier else SHARED_OTHERWISE


def _share_features(triples: Array, positions: Array, share_needed: float) -> bool:
    """Whether rows with the same value are nearly equal in most of the other columns too.

    ``positions`` has each row's place among the values of each column, from 0 to 1. A column that
    is a smooth function of this one is nearly equal at the next value too, and does not count.
    """
    if triples.shape[1] < FEWEST_BORROWERS:
        return False
    first, same, following = positions[triples]
    gain = np.abs(first - following) - np.abs(first - same)
    nearer, further = (gain > NEAR).sum(axis=0), (gain < -NEAR).sum(axis=0)
    shared = ((nearer >= FEWEST_BORROWERS / 4) & (nearer > 4 * further)).sum()
    return bool(shared >= 2 and shared > share_needed * (positions.shape[1] - 1))


def clustering_column(data: pd.DataFrame, is_bad: Array | None) -> Any:
    """A column whose equal values go with equal outcomes or equal features, or None.

    The row labels count as a column if they have a name, and some of them repeat.
    """
    if (label := data.index.name) and label not in data and not data.index.is_unique:
        data = data.reset_index()
    if data.empty:
        return None
    rows = np.random.default_rng(0).permutation(len(data))[:MOST_ROWS]
    codes = [_ordered_codes(column) for _, column in data.iloc[rows].items()]
    compared = codes[:: 1 + len(codes) // MOST_COLUMNS]
    positions = np.column_stack([each / max(each.max(), 1) for each in compared])
    outcome, level = None if is_bad is None else is_bad[rows], FALSE_ALARMS / len(codes)

    found, most = None, 0
    for (name, column), own_codes in zip(data.items(), codes, strict=True):
        triples = _triples(own_codes)
        if triples.shape[1] > most and (
            _share_features(triples, positions, _share_needed(column, own_codes))
            or (outcome is not None and _share_outcomes(triples, outcome, level))
        ):
            found, most = name, triples.shape[1]
    return found


def warn_of_dependent_rows(
    data: pd.DataFrame, is_bad: Array | None, if_copies: str, if_clusters: str
) -> None:
    """Warn of copied rows or, if there are none, of clusters. The caller ends each message."""
    if copies := count_copies(data, is_bad):
        warn(f"{copies:,} rows seem to be copies of others, so {if_copies}")
    elif (name := clustering_column(data, is_bad)) is not None:
        warn(
            f"Rows with the same {name!r} are much more alike than other rows. That is harmless if "
            "the column describes an area or is computed from others. If it was filled in after "
            "the outcome, it is a leak. If such rows belong to one borrower, a model is tested on "
            f"borrowers that it was fitted to, and a flexible model looks too good. {if_clusters}"
        )
