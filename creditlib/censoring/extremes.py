"""The worst and the best that the rejects can do to T and to the Gini.

Among the accepted loans there are n1 bad and n0 good, of which b and g lie above a cut-off.
There are m rejects, and an unknown number k of them are bad.
"""

from bisect import bisect_left

import numpy as np

from .._checks import Array
from .._counts import Counts
from ..quality.indexes import concordant_pairs

RULES = ("any", "cutoff")
METHODS = ("sharp", "improved", "basic")


def _least(good: Array, bad: Array, counts: Counts, m: float, whole: bool) -> Array:
    """The minimum over k of good / (n0 + m - k) + bad / (n1 + k), for each cut-off."""
    roots = np.sqrt(good) + np.sqrt(bad)
    share_bad = np.divide(np.sqrt(bad), roots, out=np.zeros_like(roots), where=roots > 0)
    best = share_bad * (counts.loans + m) - counts.bads
    tried = [k.clip(0, m) for k in ([np.floor(best), np.ceil(best)] if whole else [best])]
    return np.min([good / (counts.goods + m - k) + bad / (counts.bads + k) for k in tried], axis=0)


def ks_lower(counts: Counts, m: int, rule: str, method: str) -> float:
    """Good rejects get the riskiest scores, and bad rejects the safest."""
    b, g, n1, n0 = counts.bad, counts.good, counts.bads, counts.goods
    if method == "basic":
        return float(((n0 - g) / (n0 + m) + b / (n1 + m)).max() - 1)
    if method == "improved":
        return float(_least(n0 - g, b, counts, m, whole=False).max() - 1)

    def t(k: int) -> float:
        return float((b / (n1 + k) - (g + m - k) / (n0 + m - k)).max())

    # t is convex in k, so its minimum is where it stops falling.
    k = 0 if rule == "cutoff" else bisect_left(range(m), True, key=lambda k: t(k + 1) >= t(k))
    return max(t(k), 0.0)


def ks_upper(counts: Counts, m: int, rule: str, method: str) -> float:
    """Bad rejects get the riskiest scores, and good rejects the safest."""
    b, g, n1, n0 = counts.bad, counts.good, counts.bads, counts.goods
    if method == "basic":
        return float(1 - (g / (n0 + m) + (n1 - b) / (n1 + m)).min())
    if method == "sharp" and rule == "cutoff":
        return float(((b + m) / (n1 + m) - g / n0).max())
    return float(1 - _least(g, n1 - b, counts, m, whole=method == "sharp").min())


def gini_bounds(counts: Counts, m: int, rule: str, method: str) -> tuple[float, float]:
    """The pairs among the accepted are settled; every pair with a reject goes one way."""
    n1, n0 = counts.bads, counts.goods
    right = concordant_pairs(counts)
    wrong = n1 * n0 - right
    if method == "sharp" and rule == "cutoff":
        return 2 * right / (n1 * (n0 + m)) - 1, 1 - 2 * wrong / ((n1 + m) * n0)
    k = min(max((n0 + m - n1) / 2, 0), m)  # the most pairs arise when the classes are equal
    k = k // 1 if method == "sharp" else k
    pairs = (n1 + k) * (n0 + m - k)
    return 2 * right / pairs - 1, 1 - 2 * wrong / pairs


def all_bounds(counts: Counts, m: int, rule: str, method: str) -> tuple[float, ...]:
    """T's lower and upper bound, then the Gini's."""
    arguments = (counts, m, rule, method)
    return ks_lower(*arguments), ks_upper(*arguments), *gini_bounds(*arguments)


def cap_range(counts: Counts, m: int, rule: str, shares: Array) -> Array:
    """The least and the most that the CAP curve can be at each share of all applicants."""
    rank, n1 = counts.bad + counts.good, counts.bads

    def caught(places: Array | float) -> Array:
        """Bad loans among this many of the riskiest accepted loans."""
        return np.asarray(np.interp(places, rank, counts.bad))

    band = []
    for top in shares * (counts.loans + m):
        if rule == "cutoff":
            k = np.array([0, m, top, m - top]).clip(0, m)
            low = caught(top - m) + (top - (m - k)).clip(0, k)
            band.append(
                [(low / (n1 + k)).min(), ((caught(top - m) + k.clip(max=top)) / (n1 + k)).max()]
            )
            continue
        # Between two corners of the accepted loans' curve the ratio is monotone in k.
        ahead = np.append(top - rank[(rank <= top) & (rank >= top - m)], [0, m])
        fewest = caught(top - ahead) + (top - ahead - counts.loans).clip(min=0)
        most = caught(top - ahead) + ahead.clip(max=top)
        band.append([(fewest / (n1 + m - ahead)).min(), (most / (n1 + ahead)).max()])
    return np.array(band)
