"""The variance of an AUC, after DeLong, DeLong and Clarke-Pearson (1988).

A loan's placement is the share of the other class that it is correctly ranked against.
The AUC is the mean placement in either class. With V for the placements of the n1 bad loans and W
for those of the n0 good loans::

    Var(AUC) = Var(V) / n1 + Var(W) / n0
"""

import numpy as np

from .._counts import Counts, ScoreCounts, riskier_than_each
from .._inputs.checks import Array


def placements(counts: Counts) -> tuple[Array, Array]:
    """The placement of a bad and of a good loan at each score; ties count half."""
    of_bad = 1 - riskier_than_each(counts.good) / counts.goods
    of_good = riskier_than_each(counts.bad) / counts.bads
    return of_bad, of_good


def loan_placements(counts: ScoreCounts, scores: Array) -> tuple[Array, Array]:
    """The placement of each loan in the table: if the loan is bad, and if it is good."""
    at = np.searchsorted(-counts.risk, -counts.sign * scores)
    at = at.clip(max=len(counts.risk) - 1)  # a row of weight 0 may lie beyond the last score
    of_bad, of_good = placements(counts)
    return of_bad[at], of_good[at]


def variance_of_mean(values: Array, frequency: Array) -> float:
    n = frequency.sum()
    if n <= 1:
        return np.nan
    return float(frequency @ (values - frequency @ values / n) ** 2 / (n - 1) / n)


def auc_variance(counts: Counts) -> float:
    of_bad, of_good = placements(counts)
    from_bad = variance_of_mean(of_bad, np.diff(counts.bad))
    return from_bad + variance_of_mean(of_good, np.diff(counts.good))
