"""Densities and tails that several subjects need, without the slow import of ``scipy.stats``."""

from typing import Any

import numpy as np
from scipy.special import betainc, chdtrc

from ._inputs.arrays import Array


def normal_density(x: Any) -> Any:
    return np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)


def chi_square_tail(statistic: Any, df: Any) -> Any:
    """P(χ² > statistic); NaN without degrees of freedom."""
    return np.where(np.greater(df, 0), chdtrc(df, np.maximum(statistic, 0)), np.nan)


def binomial_tail(hits: Any, misses: Any, probability: Any) -> Array:
    """The probability of at least this many hits.

    It is an incomplete beta function, which also takes fractional counts.
    """
    return np.where(hits > 0, betainc(hits, misses + 1, probability), 1)
