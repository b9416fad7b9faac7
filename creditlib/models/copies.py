"""Distinguishing copied rows from different loans that have the same values by chance."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from .._inputs.checks import Array

#: This many counts of rows share a divisor by chance at most about once in 2^FEWEST_GROUPS times.
FEWEST_GROUPS = 15
#: A column with at most this many values, each with one outcome, only recodes the outcome.
MOST_STATUSES = 20


def value_codes(column: pd.Series) -> Array:
    """A number from 0 for each distinct value. Missing values are equal."""
    try:
        return np.asarray(pd.factorize(column)[0] + 1)
    except (TypeError, NotImplementedError):  # cells that hold lists
        return np.asarray(pd.factorize(column.astype(str))[0] + 1)


def _groups(columns: Iterable[pd.Series], rows: int) -> Array:
    """A number from 0 for each distinct row. Each column is read only for the rows still tied."""
    tied, group = np.arange(rows), np.zeros(rows, np.int64)
    for column in columns:
        codes = value_codes(column.iloc[tied])
        group = pd.factorize(group * (codes.max() + 1) + codes)[0]
        repeated = np.bincount(group)[group] > 1
        tied, group = tied[repeated], group[repeated]
        if not len(tied):
            break
    numbers = rows + np.arange(rows)
    numbers[tied] = group
    return np.asarray(pd.factorize(numbers)[0])


def _classes(column: pd.Series, most: int) -> Array | None:
    """The column's codes, or None if it has over ``most`` values. The first rows often tell."""
    if len(np.unique(value_codes(column.iloc[:1000]))) > most:
        return None
    codes = value_codes(column)
    return codes if len(pd.unique(codes)) <= most else None


def _repeats_the_outcome(column: pd.Series, is_bad: Array) -> bool:
    codes = _classes(column, MOST_STATUSES)
    return codes is not None and not np.isin(codes[is_bad], codes[~is_bad]).any()


def _all_repeated_alike(counts: Array) -> bool:
    """Whether every row of a class is there twice, or three times, or a multiple of that."""
    counts = counts[counts > 0]
    return len(counts) >= FEWEST_GROUPS and np.gcd.reduce(counts) > 1


def _duplicates_share_outcome(own: Array, other: Array) -> bool:
    """Whether equal rows have the same outcome far more often than different loans would.

    ``own`` and ``other`` count the two classes in each group of equal rows. Unless a loan's class
    is much the larger, a row that equals it by chance is mostly of the other class, and a copy
    never is. We test at 1% that at most two thirds of the groups of duplicates have one class.
    """
    if np.count_nonzero(own) > 1.5 * np.count_nonzero(other):
        return False
    one_class = np.count_nonzero((own > 1) & (other == 0))
    both_classes = np.count_nonzero((own > 0) & (other > 0))
    return bool(one_class and bdtrc(one_class - 1, one_class + both_classes, 2 / 3) < 0.01)


def _is_identifier(column: pd.Series) -> bool:
    """Whether a column holds a different text in each row, or numbers the rows."""
    if pd.api.types.is_integer_dtype(column):
        if column.hasnans or not column.is_unique:
            return False
        return column.is_monotonic_increasing or column.max() - column.min() < 2 * len(column)
    is_text = pd.api.types.infer_dtype(column.iloc[:1000]) == "string"
    return is_text and column.iloc[:1000].is_unique and value_codes(column).max() == len(column)


def _duplicates_beyond_chance(features: list[pd.Series], rows: Array, counts: Array) -> bool:
    """Whether a class has over twice as many duplicates as when each column is shuffled alone.

    A strong feature with few values makes different loans agree, and share their outcome too. But
    they then agree on common values, as shuffled rows also do, whereas copies agree on rare ones.
    """
    rng, positions = np.random.default_rng(0), np.flatnonzero(rows)
    shuffled = (column.iloc[rng.permutation(positions)] for column in features)
    by_chance = np.bincount(_groups(shuffled, len(positions)))
    return bool(np.count_nonzero(counts > 1) > 2 * np.count_nonzero(by_chance > 1))


def _copies_by_value(data: pd.DataFrame, is_bad: Array) -> int:
    features = [column for _, column in data.items() if not _repeats_the_outcome(column, is_bad)]
    group = _groups(features, len(data))
    bad, good = (np.bincount(group[rows], minlength=group.max() + 1) for rows in (is_bad, ~is_bad))
    for rows, own, other in [(is_bad, bad, good), (~is_bad, good, bad)]:
        if _all_repeated_alike(own) or (
            _duplicates_share_outcome(own, other) and _duplicates_beyond_chance(features, rows, own)
        ):
            return len(data) - int(np.count_nonzero(bad) + np.count_nonzero(good))
    return 0


def _copies_by_label(data: pd.DataFrame, group: Array) -> int:
    """Labels may repeat because two files were joined, but then their rows mostly differ."""
    label = pd.Series(data.index.to_flat_index())
    repeats = label.duplicated()
    is_copy = pd.DataFrame({"label": label, "group": group}).duplicated()
    return int(repeats.sum()) if is_copy.equals(repeats) else 0


def _likeliest_outcome(data: pd.DataFrame, group: Array) -> Array | None:
    """Of the columns with two values, the one that tells best which rows are repeated."""
    _, first, counts = np.unique(group, return_index=True, return_counts=True)
    two_valued = (_classes(column, 2) for _, column in data.items())
    flags = [codes == codes[0] for codes in two_valued if codes is not None and np.ptp(codes)]
    excess = counts - counts.mean()
    return max(flags, key=lambda flag: abs(excess @ flag[first]) / flag[first].std(), default=None)


def count_copies(data: pd.DataFrame, is_bad: Array | None) -> int:
    """The number of rows that repeat an earlier one, or 0 if chance can explain them.

    Copies may have been given identifiers of their own, so those columns are not compared.
    """
    compared = data.loc[:, [not _is_identifier(column) for _, column in data.items()]]
    group = _groups((column for _, column in compared.items()), len(data))
    repeats = len(data) - int(group.max() + 1)
    if not repeats or compared.empty:
        return 0
    if compared.shape == data.shape and (copies := _copies_by_label(data, group)):
        return copies
    if is_bad is None:
        if _all_repeated_alike(np.bincount(group)):
            return repeats
        is_bad = _likeliest_outcome(compared, group)
    return 0 if is_bad is None else _copies_by_value(compared, is_bad)
