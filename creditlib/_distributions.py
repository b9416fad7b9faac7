"""Densities and tails that several subjects need, without the slow import of ``scipy.stats``."""

from typing import Any

import numpy as np
from scipy.special import betainc, chdtrc

from ._arrays import Array


def normal_density(x: Any) -> Any:
    return np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)


def chi_square_tail(statistic: Any, df: Any) -> Any:
    """P(χ² > statistic); NaN without degrees of freedom."""
    return np.where(np.greater(df, 0), chdtrc(df, np.maximum(statistic, 0)), np.nan)


def binomial_tail(hits: Array, misses: Array, chance: Any) -> Array:
    """The probability of at least so many hits.

    It is an incomplete beta function, which also takes fractional counts.
    """
    return np.where(hits > 0, betainc(hits, misses + 1, chance), 1)


def binomial_p(bad: Array, good: Array, probability: Any) -> Array:
    """The two-sided test that these loans have this PD: twice the smaller tail, not capped at 1.

    >>> binomial_p(np.array([5, 1]), np.array([0, 4]), 0.5).tolist()
    [0.0625, 0.375]
    """
    as_many = binomial_tail(bad, good, probability)
    as_few = binomial_tail(good, bad, 1 - probability)
    return 2 * np.minimum(as_many, as_few)
