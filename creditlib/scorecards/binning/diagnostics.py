"""Whether a feature's bins show less than they might."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from ..._inputs.checks import Array
from .bins import Groups, Intervals
from .counts import Tally
from .merging import gain
from .search import Search


def inflation(is_bad: Array, weight: Array) -> float:
    """By how much the weights would inflate a chi-square, were each row only one observed loan."""
    if (weight == 1).all():
        return 1.0
    residual = weight * (is_bad - np.average(is_bad, weights=weight))
    return float((residual**2).sum() / (residual**2 / weight).sum())


def _within_bins(tally: Tally, bins: Intervals | Groups, inflated: float) -> tuple[float, int]:
    """The chi-square of the values against their own bins' bad rates, and how many values count.

    Only values with enough loans do.
    """
    good, bad = tally.count(bins)
    common = np.flatnonzero(tally.good + tally.bad >= 16 * inflated)
    rate = (bad / (good + bad))[tally.bin_of_each_value(bins)[common]]
    loans, defaults = (tally.good[common] + tally.bad[common]), tally.bad[common]
    variance = loans * rate * (1 - rate) / inflated
    enough = variance >= 4
    gap = (defaults - loans * rate) / inflated
    return float((gap[enough] ** 2 / variance[enough]).sum()), int(enough.sum())


def hides_a_signal(tally: Tally, bins: Intervals | Groups, inflated: float) -> bool:
    """Whether values differ within the bins far beyond chance, and far more than the bins do."""
    within, df = _within_bins(tally, bins, inflated)
    if not (df and chdtrc(df, within) < 1e-5):
        return False
    return within - df > 10 * gain(*tally.count(bins)) / inflated


def hidden_turn(search: Search, inflated: float) -> tuple[str | None, bool]:
    """The peak or valley that monotone bins flatten, and whether that loses a great deal.

    That is most of the signal, far more than chance, and about 0.1 of information value.
    """
    freer = replace(search, may_turn=True)
    if (turning := freer.turning) is None:
        return None, False
    monotone, good, bad = search.monotone.gain, search.tally.good.sum(), search.tally.bad.sum()
    gain_per_iv = good * bad / (good + bad)
    return turning.trend, turning.gain - monotone > max(monotone, 25 * inflated, 0.1 * gain_per_iv)
