"""The algorithms of coarse classing: from many fine bins to a few.

``good`` and ``bad`` are the numbers of loans in the fine bins, none of which is empty.
``directions`` says how the bad rate must move from each fine bin to the next (see ``shapes``).
A set of merged bins is given by its ``starts``: the position of the first fine bin in each.
"""

from itertools import pairwise
from math import log

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import xlogy

from ..._inputs.checks import Array


def log_likelihood(good: Array, bad: Array) -> Array:
    """The binomial log-likelihood of each bin at its own bad rate."""
    loans = good + bad
    return xlogy(good, good / loans) + xlogy(bad, bad / loans)


def likelihood_ratio(good: Array, bad: Array) -> float:
    """The likelihood-ratio statistic of a bad rate for each bin against one for all."""
    gain = log_likelihood(good, bad).sum() - log_likelihood(good.sum(), bad.sum())
    return max(0.0, float(2 * gain))


def with_half_counts(good: Array, bad: Array) -> tuple[Array, Array]:
    """Add half a loan to both counts of any bin that has only one class."""
    half = 0.5 * ((good == 0) | (bad == 0))
    return good + half, bad + half


def _prefix_log_likelihoods(good: Array, bad: Array, sign: float) -> Array:
    """The log-likelihood of the isotonic regression on the first 0, 1, 2, ... bins.

    One pass of pool-adjacent-violators gives them all: each new bin is pooled with the blocks
    before it for as long as their bad rates violate the direction ``sign``.
    """
    blocks: list[tuple[float, float, float]] = []  # good, bad, and the fit up to the block's end
    fits = [0.0]
    for g, b in zip(good.tolist(), bad.tolist(), strict=True):
        while blocks and sign * (b * blocks[-1][0] - g * blocks[-1][1]) <= 0:
            more_good, more_bad, _ = blocks.pop()
            g += more_good
            b += more_bad
        of_block = g * log(g / (g + b)) + b * log(b / (g + b)) if g and b else 0.0
        blocks.append((g, b, of_block + (blocks[-1][2] if blocks else 0.0)))
        fits.append(blocks[-1][2])
    return np.array(fits)


def best_turning_point(good: Array, bad: Array, sign: float) -> int:
    """Unimodal regression: how many bins go in the direction ``sign``, before the rest go back.

    >>> best_turning_point(np.array([5, 8, 9, 7]), np.array([5, 2, 1, 3]), -1)
    2
    """
    before = _prefix_log_likelihoods(good, bad, sign)
    after = _prefix_log_likelihoods(good[::-1], bad[::-1], sign)[::-1]
    fits = (before + after)[1:-1].round(9)
    return 1 + int(fits.argmax()) if len(fits) else 1


def pool_adjacent_violators(good: Array, bad: Array, directions: Array) -> Array:
    """Pool the neighbours whose bad rates go in the wrong direction; return the pools' starts.

    This is an isotonic regression on each run of bins that has one direction.
    """
    loans = good + bad
    starts = []
    for first, end in pairwise([0, *np.flatnonzero(directions == 0) + 1, len(loans)]):
        sign = directions[first] if end - first > 1 else 1
        rates = bad[first:end] / loans[first:end]
        fit = isotonic_regression(sign * rates, weights=loans[first:end])
        starts.append(first + fit.blocks[:-1])
    return np.concatenate(starts)


def merge(
    good: Array, bad: Array, starts: Array, directions: Array, min_loans: float, max_bins: int
) -> Array:
    """Merge the pools until they meet all constraints; return the new starts.

    Each step merges the pair of neighbours that costs the least likelihood. It first takes only
    pairs that violate a constraint: one bin has under ``min_loans``, or the odds do not differ in
    the right direction. Then it takes any pair, until at most ``max_bins`` are left. This is
    greedy: the result meets the constraints, but need not be the best binning that does.

    >>> good, bad = np.array([9, 7, 8, 4]), np.array([1, 3, 2, 6])
    >>> starts = pool_adjacent_violators(good, bad, np.ones(3))
    >>> merge(good, bad, starts, np.ones(3), min_loans=10, max_bins=4).tolist()
    [0, 1, 3]
    """
    while len(starts) > 1:
        g = np.add.reduceat(good, starts)
        b = np.add.reduceat(bad, starts)
        small = g + b < min_loans
        odds = np.divide(*with_half_counts(g, b))
        rise = odds[:-1] - odds[1:]  # the risk rises where the odds of a good loan fall
        violates = small[:-1] | small[1:] | (rise == 0) | (rise * directions[starts[1:] - 1] < 0)
        if not violates.any() and len(starts) <= max_bins:
            break
        separate = log_likelihood(g, b)
        cost = separate[:-1] + separate[1:] - log_likelihood(g[:-1] + g[1:], b[:-1] + b[1:])
        pair = (np.where(violates, cost, np.inf) if violates.any() else cost).argmin()
        starts = starts[starts != starts[pair + 1]]
    return starts
