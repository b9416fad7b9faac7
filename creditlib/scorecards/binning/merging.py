"""From many fine bins to a few whose risk moves in one direction, or turns once."""

from math import log

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import xlogy

from ..._inputs.checks import Array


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


def _fits_so_far(good: Array, bad: Array, sign: float) -> Array:
    """The best log-likelihood of the first 0, 1, 2, ... bins, if risk must move one way.

    Each new bin swallows the blocks before it for as long as they are out of order.
    """
    blocks: list[tuple[float, float, float]] = []  # good, bad, and the fit up to the block's end
    fits = [0.0]
    for g, b in zip(good.tolist(), bad.tolist(), strict=True):
        while blocks and sign * (b * blocks[-1][0] - g * blocks[-1][1]) <= 0:
            more_good, more_bad, _ = blocks.pop()
            g, b = g + more_good, b + more_bad
        own = g * log(g / (g + b)) + b * log(b / (g + b)) if g and b else 0.0
        blocks.append((g, b, own + (blocks[-1][2] if blocks else 0.0)))
        fits.append(blocks[-1][2])
    return np.array(fits)


def best_turn(good: Array, bad: Array, sign: float) -> int:
    """How many bins should go in the direction ``sign``, if the rest are to go in the other.

    >>> best_turn(np.array([5, 8, 9, 7, 4]), np.array([5, 2, 1, 3, 6]), sign=-1)
    2
    """
    before = _fits_so_far(good, bad, sign)
    after = _fits_so_far(good[::-1], bad[::-1], sign)[::-1]
    return 1 + int(np.argmax((before + after)[1:-1].round(9)))


def pool(good: Array, bad: Array, sign: float, turn: int) -> Array:
    """Pool the bins whose bad rates are out of order; return where each pool starts.

    This is isotonic regression. Over the first ``turn`` bins the bad rate is to rise if ``sign``
    is 1 and to fall if it is -1. Over the rest, if there are any, it is to do the opposite.
    """
    loans = good + bad
    rate = sign * bad / loans
    starts = isotonic_regression(rate[:turn], weights=loans[:turn]).blocks[:-1]
    if turn == len(rate):
        return starts
    rest = isotonic_regression(-rate[turn:], weights=loans[turn:]).blocks[:-1]
    return np.append(starts, turn + rest)


def merge(
    good: Array, bad: Array, starts: Array, sign: float, turn: int, smallest: float, most: int
) -> Array:
    """Merge the pools further; return the position of the first fine bin in each merged one.

    One pair at a time, the merger that costs the least likelihood mends a bin that is too small or
    a pair whose odds do not differ in the right direction, and last brings the number of bins
    down. This is greedy: it meets the constraints, but need not be the best binning that does.

    Parameters
    ----------
    good, bad
        The counts in the fine bins, none of which is empty.
    starts, sign, turn
        The result of :func:`pool`, and what it was asked for.
    smallest, most
        The fewest loans in a bin, and the most bins.

    Examples
    --------
    >>> good, bad = np.array([9, 7, 8, 4]), np.array([1, 3, 2, 6])
    >>> merge(good, bad, pool(good, bad, 1, 4), 1, 4, smallest=10, most=4).tolist()
    [0, 1, 3]
    """
    while len(starts) > 1:
        g, b = np.add.reduceat(good, starts), np.add.reduceat(bad, starts)
        small, odds = g + b < smallest, np.divide(*half_counted(g, b))
        rise = odds[:-1] - odds[1:]  # the risk rises where the odds of a good loan fall
        wanted = sign * np.sign(turn - starts[1:])  # at the turn itself, either way will do
        faulty = small[:-1] | small[1:] | (rise == 0) | (rise * wanted < 0)
        if not faulty.any() and len(starts) <= most:
            break
        apart = log_likelihood(g, b)
        cost = apart[:-1] + apart[1:] - log_likelihood(g[:-1] + g[1:], b[:-1] + b[1:])
        pair = (np.where(faulty, cost, np.inf) if faulty.any() else cost).argmin()
        starts = starts[starts != starts[pair + 1]]
    return starts
