"""Pairs of columns whose ratio predicts default, such as the sum repaid over the sum lent."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._counts import Counts, by_value, running_total
from ..._inputs.checks import Array
from ..._inputs.weights import one_loan
from ...quality.indexes import concordant_pairs

#: The sample has at most so many bad loans, and at most so many good ones.
MOST_LOANS = 2000
#: A ratio is judged only with at least so many bad loans, and as many good ones.
FEWEST_LOANS = 20
#: A ratio predicts far better than its columns only if they share a scale, and so are correlated.
LEAST_CORRELATION = 0.3
#: The share of the loans that must have both columns.
LEAST_FILLED = 0.25
#: The share of those loans that must have a positive denominator.
LEAST_DEFINED = 0.8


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

    It is divided last, so that a Gini of exactly 0.9 is not rounded to below that limit.

    >>> _gini(np.array([1, 2, 2, 3]), np.array([True, True, False, False]))
    0.75
    """
    _, good, bad = by_value(values, is_bad, None)
    concordant = concordant_pairs(Counts(running_total(bad), running_total(good)))
    pairs = good.sum() * bad.sum()
    return float(abs(2 * concordant - pairs) / pairs)


def _numerator_adds_variance(x: Array, y: Array, is_bad: Array) -> bool | None:
    """Whether it is the numerator x that makes x / y vary more in one class than in the other.

    If x = y * factor, then var(ln x) = var(ln y) + var(ln factor) within each class. So the
    variance that the factor adds in one class shows in x, and not in y. The answer is None if the
    ratio varies about equally in both classes.
    """
    positive = x > 0
    classes = [positive & is_bad, positive & ~is_bad]
    if min(rows.sum() for rows in classes) < FEWEST_LOANS:
        return None
    of_x, of_y, of_ratio = (
        np.array([np.log(values[rows]).var() for rows in classes]) for values in (x, y, x / y)
    )
    if of_ratio.max() <= 2 * of_ratio.min() + 1e-9:
        return None
    added = of_x - of_y
    return bool(added[of_ratio.argmax()] > added[of_ratio.argmin()])


def _as_positive(values: Array) -> Array:
    """Some ledgers store each payment as a negative amount."""
    return -values if (values < 0).sum() > 9 * (values > 0).sum() else values


def _correlated_pairs(table: pd.DataFrame) -> Array:
    """The pairs of columns whose ranks are correlated in the rows that have both."""
    ranks = table.rank(pct=True)
    centred = (ranks - ranks.mean()).fillna(0).to_numpy()
    products = centred.T @ centred
    spread = np.sqrt((centred**2).T @ table.notna().to_numpy(float))
    correlated = products > LEAST_CORRELATION * spread * spread.T
    return np.argwhere(np.triu(correlated, k=1))


def strong_ratios(
    columns: Mapping[str, Array], is_bad: Array, weight: Array, least_gini: float
) -> list[Ratio]:
    """The ratios of two correlated columns that reach this Gini, the strongest first."""
    rows = np.concatenate([_sample(np.flatnonzero(each), weight) for each in (is_bad, ~is_bad)])
    is_bad = is_bad[rows]
    is_new_row = np.diff(rows, prepend=-1) != 0
    names = list(columns)
    values = [_as_positive(column[rows]) for column in columns.values()]
    positives = [np.count_nonzero(column > 0) for column in values]
    found = []
    for pair in _correlated_pairs(pd.DataFrame(np.column_stack(values))):
        numerator, denominator = sorted(pair, key=positives.__getitem__)
        filled = ~np.isnan(values[numerator]) & ~np.isnan(values[denominator])
        used = filled & (values[denominator] > 0)
        if filled.mean() < LEAST_FILLED or used.sum() <= LEAST_DEFINED * filled.sum():
            continue
        x = values[numerator][used]
        y = values[denominator][used]
        bad = is_bad[used]
        if min(bad.sum(), (~bad).sum()) < FEWEST_LOANS:
            continue
        if (gini := _gini(x / y, bad)) < least_gini:
            continue
        of_x = _gini(x, bad)
        of_y = _gini(y, bad)
        of_parts = max(of_x, of_y)
        # A column that predicts nearly as well as the ratio is the cause, whatever its variance.
        x_is_cause = None if of_parts > gini - 0.1 else _numerator_adds_variance(x, y, bad)
        if x_is_cause is None:
            x_is_cause = of_x >= of_y
        name, other = (numerator, denominator) if x_is_cause else (denominator, numerator)
        distinct_rows = np.bincount(bad[is_new_row[used]], minlength=2).clip(min=1)
        standard_error = float(np.sqrt((1 / distinct_rows).sum() / 3))
        found.append(Ratio(names[name], names[other], gini, of_parts, standard_error))
    return sorted(found, key=lambda ratio: -ratio.gini)
