"""Pairs of columns whose ratio predicts default, as the sum repaid over the sum lent does."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from ..._inputs.checks import Array
from ..._inputs.weights import one_loan

#: At most so many bad loans are looked at, and as many good ones. Each class needs the fewest.
MOST_LOANS, FEWEST_LOANS = 2000, 20
#: A ratio says much more than its parts only if they share a scale, and so are correlated.
LEAST_CORRELATION = 0.3
#: The share of the loans that must have both columns, and of those that must have a ratio.
LEAST_FILLED, LEAST_DEFINED = 0.25, 0.8


@dataclass(frozen=True)
class Ratio:
    """The ratio of ``name`` to ``other``, where ``name`` seems to make it depend on the outcome."""

    name: str
    other: str
    gini: float
    #: The higher Gini of the two columns alone, and the standard error of a Gini of 0.
    gini_of_parts: float
    standard_error: float


def _sample(rows: Array, weight: Array) -> Array:
    """Evenly spaced loans from these rows. A row is taken in proportion to its weight."""
    total = np.cumsum(weight[rows])
    size = min(MOST_LOANS, round(total[-1] / one_loan(weight)))
    return rows[np.searchsorted(total, (np.arange(size) + 0.5) / size * total[-1])]


def _gini(values: Array, is_bad: Array) -> float:
    """The Gini, in whichever direction it is positive.

    >>> _gini(np.array([1, 2, 2, 3]), np.array([True, True, False, False]))
    0.75
    """
    good, bad = np.sort(values[~is_bad]), np.sort(values[is_bad])
    below = good.searchsorted(bad, "left").sum()
    above = (len(good) - good.searchsorted(bad, "right")).sum()
    return float(abs(below - above) / (len(good) * len(bad)))


def _top_changes_the_spread(top: Array, bottom: Array, is_bad: Array) -> bool | None:
    """Which column makes the ratio vary more in one class, or None if it varies alike in both.

    If top = bottom * factor, then var(ln top) = var(ln bottom) + var(ln factor) within each class.
    So the variance that the factor adds in one class shows in the top, and not in the bottom.
    """
    positive = top > 0
    classes = [positive & is_bad, positive & ~is_bad]
    if min(rows.sum() for rows in classes) < FEWEST_LOANS:
        return None
    of_top, of_bottom, of_ratio = (
        np.array([np.log(values[rows]).var() for rows in classes])
        for values in (top, bottom, top / bottom)
    )
    if of_ratio.max() <= 2 * of_ratio.min() + 1e-9:
        return None
    added = of_top - of_bottom
    return bool(added[of_ratio.argmax()] > added[of_ratio.argmin()])


def _as_positive(values: Array) -> Array:
    """Some ledgers store each payment as a negative amount."""
    return -values if (values < 0).sum() > 9 * (values > 0).sum() else values


def _correlated_pairs(table: pd.DataFrame) -> Iterator[tuple[int, int]]:
    """The pairs whose ranks are correlated in the rows that have both."""
    ranks = table.rank(pct=True)
    centred = (ranks - ranks.mean()).fillna(0).to_numpy()
    products = centred.T @ centred
    spread = np.sqrt((centred**2).T @ table.notna().to_numpy(float))
    correlated = products > LEAST_CORRELATION * spread * spread.T
    return (pair for pair in combinations(range(table.shape[1]), 2) if correlated[pair])


def strong_ratios(
    columns: Mapping[str, Array], is_bad: Array, weight: Array, least_gini: float
) -> list[Ratio]:
    """The ratios of two correlated columns that reach this Gini, the strongest first."""
    rows = np.concatenate([_sample(np.flatnonzero(each), weight) for each in (is_bad, ~is_bad)])
    is_bad, is_new_row = is_bad[rows], np.diff(rows, prepend=-1) != 0
    names, values = list(columns), [_as_positive(column[rows]) for column in columns.values()]
    positives = [np.count_nonzero(column > 0) for column in values]
    found = []
    for pair in _correlated_pairs(pd.DataFrame(np.column_stack(values))):
        upper, lower = sorted(pair, key=positives.__getitem__)
        filled = ~np.isnan(values[upper]) & ~np.isnan(values[lower])
        used = filled & (values[lower] > 0)
        if filled.mean() < LEAST_FILLED or used.sum() <= LEAST_DEFINED * filled.sum():
            continue
        top, bottom, bad = values[upper][used], values[lower][used], is_bad[used]
        if min(bad.sum(), (~bad).sum()) < FEWEST_LOANS:
            continue
        if (gini := _gini(top / bottom, bad)) < least_gini:
            continue
        of_top, of_bottom = _gini(top, bad), _gini(bottom, bad)
        of_parts = max(of_top, of_bottom)
        # A column that says nearly as much as the ratio is the cause, whatever its spread.
        top_is_cause = None if of_parts > gini - 0.1 else _top_changes_the_spread(top, bottom, bad)
        if top_is_cause is None:
            top_is_cause = of_top >= of_bottom
        name, other = (upper, lower) if top_is_cause else (lower, upper)
        distinct_rows = np.bincount(bad[is_new_row[used]], minlength=2).clip(min=1)
        standard_error = float(np.sqrt((1 / distinct_rows).sum() / 3))
        found.append(Ratio(names[name], names[other], gini, of_parts, standard_error))
    return sorted(found, key=lambda ratio: -ratio.gini)
