"""Intervals for a share that hold their level with few events, or with none.

For a plain count they are Clopper and Pearson's. Any other estimate is treated as the plain count
that would have the same variance.
"""

import numpy as np
from scipy.special import betaincinv

from .._inputs.checks import Array


def count_interval(hits: Array, misses: Array, tail: float) -> tuple[Array, Array]:
    """Clopper and Pearson's limits, for counts that may have fractions.

    >>> [round(float(end), 4) for end in count_interval(np.array(0), np.array(10), 0.025)]
    [0.0, 0.3085]
    """
    lower = np.where(hits > 0, betaincinv(hits, misses + 1, tail), 0)
    upper = np.where(misses > 0, betaincinv(hits + 1, misses, 1 - tail), 1)
    return lower, upper


def beta_quantile(share: Array, variance: Array, quantile: float) -> Array:
    """A quantile of the beta distribution of the plain count that has this share and variance."""
    is_sure = (variance <= 0) | (share > 1 - 1e-12)
    loans = share * (1 - share) / np.where(is_sure, np.nan, variance)
    return np.where(is_sure, share, betaincinv(loans * share, loans * (1 - share), quantile))
