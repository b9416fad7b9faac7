"""Bounds on T and on the Gini when neither the rejects' scores nor their outcomes are known.

Among the accepted loans there are n1 bad and n0 good, of which b and g lie above a cut-off.
There are m rejects, and an unknown number k of them are bad.
"""

from bisect import bisect_left
from typing import Any

import numpy as np

from .._counts import Counts
from .._inputs.checks import Array
from ..quality.indexes import concordant_pairs

RULES = ("any", "cutoff")
METHODS = ("sharp", "improved", "basic")

#: How many rejects are counted as bad and how many as good: one pair, or one for each cut-off.
Split = tuple[Any, Any]


def worst_gaps(counts: Counts, bad: Any, good: Any) -> Array:
    """The gap at each cut-off, if good rejects get the riskiest scores and bad ones the safest."""
    b, g, n1, n0 = counts.bad, counts.good, counts.bads, counts.goods
    return b / (n1 + bad) - (g + good) / (n0 + good)


def best_gaps(counts: Counts, bad: Any, good: Any) -> Array:
    """The gap at each cut-off, if bad rejects get the riskiest scores and good ones the safest."""
    b, g, n1, n0 = counts.bad, counts.good, counts.bads, counts.goods
    return (b + bad) / (n1 + bad) - g / (n0 + good)


def _minimiser(good: Array, bad: Array, counts: Counts, m: float, whole: bool) -> Split:
    """The k that minimises good / (n0 + m - k) + bad / (n1 + k), for each cut-off."""
    roots = np.sqrt(good) + np.sqrt(bad)
    share_bad = np.divide(np.sqrt(bad), roots, out=np.zeros_like(roots), where=roots > 0)
    k = (share_bad * (counts.loans + m) - counts.bads).clip(0, m)
    if whole:
        down, up = np.floor(k), np.ceil(k)
        at_down, at_up = (
            good / (counts.goods + m - j) + bad / (counts.bads + j) for j in (down, up)
        )
        k = np.where(at_down <= at_up, down, up)
    return k, m - k


def worst_split(counts: Counts, m: int, rule: str, method: str) -> Split:
    """The split behind T's lower bound. The basic method counts each reject in both classes."""
    if method == "basic":
        return m, m
    if method == "improved":
        return _minimiser(counts.goods - counts.good, counts.bad, counts, m, whole=False)

    def t(k: int) -> float:
        return float(worst_gaps(counts, k, m - k).max())

    # t is convex in k, so its minimum is where it stops falling.
    k = 0 if rule == "cutoff" else bisect_left(range(m), True, key=lambda k: t(k + 1) >= t(k))
    return k, m - k


def best_split(counts: Counts, m: int, rule: str, method: str) -> Split:
    """The split behind T's upper bound."""
    if method == "basic":
        return m, m
    if method == "sharp" and rule == "cutoff":
        return m, 0
    return _minimiser(counts.good, counts.bads - counts.bad, counts, m, whole=method == "sharp")


def ks_lower(counts: Counts, m: int, rule: str, method: str) -> float:
    lower = float(worst_gaps(counts, *worst_split(counts, m, rule, method)).max())
    return max(lower, 0.0) if method == "sharp" else lower


def ks_upper(counts: Counts, m: int, rule: str, method: str) -> float:
    return float(best_gaps(counts, *best_split(counts, m, rule, method)).max())


def gini_bounds(counts: Counts, m: Any, rule: str, method: str) -> tuple[Any, Any]:
    """The pairs of accepted loans are known. Those with a reject are all wrong, or all right."""
    n1, n0 = counts.bads, counts.goods
    right = concordant_pairs(counts)
    wrong = n1 * n0 - right
    if method == "sharp" and rule == "cutoff":
        return 2 * right / (n1 * (n0 + m)) - 1, 1 - 2 * wrong / ((n1 + m) * n0)
    k = np.clip((n0 + m - n1) / 2, 0, m)  # the most pairs arise when the classes are equal
    if method == "sharp" and np.ndim(k) == 0:  # a bootstrap's draws have no whole applicants
        k = k // 1
    pairs = (n1 + k) * (n0 + m - k)
    return 2 * right / pairs - 1, 1 - 2 * wrong / pairs


def all_bounds(counts: Counts, m: int, rule: str, method: str) -> tuple[float, ...]:
    """T's lower and upper bound, then the Gini's."""
    arguments = (counts, m, rule, method)
    return ks_lower(*arguments), ks_upper(*arguments), *map(float, gini_bounds(*arguments))


def cap_range(counts: Counts, m: int, rule: str, shares: Array) -> Array:
    """The lowest and the highest value of the CAP curve at each share of all applicants."""
    rank, n1 = counts.bad + counts.good, counts.bads

    def bad_among(places: Array | float) -> Array:
        """Bad loans among this many of the riskiest accepted loans."""
        return np.asarray(np.interp(places, rank, counts.bad))

    band = []
    for top in shares * (counts.loans + m):
        if rule == "cutoff":
            k = np.array([0, m, top, m - top]).clip(0, m)
            low = bad_among(top - m) + (top - (m - k)).clip(0, k)
            high = bad_among(top - m) + k.clip(max=top)
            band.append([(low / (n1 + k)).min(), (high / (n1 + k)).max()])
            continue
        # Between two corners of the accepted loans' curve the ratio is monotone in k.
        ahead = np.append(top - rank[(rank <= top) & (rank >= top - m)], [0, m])
        fewest = bad_among(top - ahead) + (top - ahead - counts.loans).clip(min=0)
        most = bad_among(top - ahead) + ahead.clip(max=top)
        band.append([(fewest / (n1 + m - ahead)).min(), (most / (n1 + ahead)).max()])
    return np.array(band)
