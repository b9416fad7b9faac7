"""The variance of an AUC, after DeLong, DeLong and Clarke-Pearson (1988).

A loan's placement is the share of the other class that it is correctly ranked against.
The AUC is the mean placement in either class, so its variance is that of two means.
"""

import numpy as np

from .._counts import Counts
from .._inputs.checks import Array


def placements(counts: Counts) -> tuple[Array, Array]:
    """The placement of a bad and of a good loan at each score; ties count half."""
    of_bad = 1 - (counts.good[1:] + counts.good[:-1]) / (2 * counts.goods)
    of_good = (counts.bad[1:] + counts.bad[:-1]) / (2 * counts.bads)
    return of_bad, of_good


def variance_of_mean(values: Array, frequency: Array) -> float:
    n = frequency.sum()
    if n <= 1:
        return np.nan
    return float(frequency @ (values - frequency @ values / n) ** 2 / (n - 1) / n)


def auc_variance(counts: Counts) -> float:
    of_bad, of_good = placements(counts)
    from_bad = variance_of_mean(of_bad, np.diff(counts.bad))
    return from_bad + variance_of_mean(of_good, np.diff(counts.good))
