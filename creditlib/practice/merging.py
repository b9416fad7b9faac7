"""From many fine bins to a few whose weight of evidence moves in one direction."""

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import xlogy

from .._checks import Array


def log_likelihood(good: Array, bad: Array) -> Array:
    """The binomial log-likelihood of each bin at its own bad rate."""
    loans = good + bad
    return xlogy(good, good / loans) + xlogy(bad, bad / loans)


def gain(good: Array, bad: Array) -> float:
    """The likelihood-ratio statistic of a bad rate for each bin against one for all."""
    apart, together = log_likelihood(good, bad).sum(), log_likelihood(good.sum(), bad.sum())
    return max(0.0, float(2 * (apart - together)))


def half_counted(good: Array, bad: Array) -> tuple[Array, Array]:
    """Add half a loan to both counts of any bin that has only one class."""
    half = 0.5 * ((good == 0) | (bad == 0))
    return good + half, bad + half


def monotone_merge(good: Array, bad: Array, sign: float, smallest: float, most: int) -> Array:
    """Merge neighbouring bins; return the position of the first fine bin in each merged one.

    Isotonic regression pools the bins whose bad rates are out of order. Then, one pair at a time,
    the merger that costs the least likelihood mends a bin that is too small or a pair whose odds
    do not differ in the right direction, and last brings the number of bins down. This is greedy:
    it meets the constraints, but need not be the best binning that does.

    Parameters
    ----------
    good, bad
        The counts in the fine bins, none of which is empty.
    sign
        1 if the bad rate is to rise from bin to bin, -1 if it is to fall.
    smallest, most
        The fewest loans in a bin, and the most bins.

    Examples
    --------
    >>> good, bad = np.array([9, 7, 8, 4]), np.array([1, 3, 2, 6])
    >>> monotone_merge(good, bad, sign=1, smallest=10, most=4).tolist()
    [0, 1, 3]
    """
    loans = good + bad
    starts = isotonic_regression(sign * bad / loans, weights=loans).blocks[:-1]
    while len(starts) > 1:
        g, b = np.add.reduceat(good, starts), np.add.reduceat(bad, starts)
        small, odds = g + b < smallest, np.divide(*half_counted(g, b))
        faulty = small[:-1] | small[1:] | (sign * np.diff(odds) >= 0)
        if not faulty.any() and len(starts) <= most:
            break
        apart = log_likelihood(g, b)
        cost = apart[:-1] + apart[1:] - log_likelihood(g[:-1] + g[1:], b[:-1] + b[1:])
        pairs = np.flatnonzero(faulty) if faulty.any() else np.arange(len(cost))
        starts = np.delete(starts, pairs[cost[pairs].argmin()] + 1)
    return starts
