"""Sharp bounds when the rejects' scores are known, and only their outcomes are not.

The symbols are those of chapter 3. The counts above a cut-off are arrays, with a row for each
cut-off from the riskiest score to the safest::

                            in all    above the cut-off
    bad accepted loans      n1        b                    known
    good accepted loans     n0        g                    known
    rejects                 m         m_above              known
    bad rejects             k         k_above              unknown

T is the largest gap between the shares of bad and of good applicants above a cut-off::

    B - G = (b + k_above) / (n1 + k) - (g + m_above - k_above) / (n0 + m - k)

The Gini follows from the bad applicants' ranks, by Mann and Whitney's formula::

    AUC  = (sum of the bad applicants' ranks - (n1 + k)² / 2) / ((n1 + k) (n0 + m - k))
    Gini = 2 AUC - 1

For a given k, both indexes are lowest if the bad rejects are the k safest (the worst case), and
highest if they are the k riskiest (the best case). So each bound is an extreme over the m + 1
values of k, and not over all 2^m sets of outcomes.
"""

from bisect import bisect_left

import numpy as np

from .._counts import Counts, riskier_than_each, running_total
from .._inputs.checks import Array
from ..quality.indexes import gap


def all_bounds(counts: Counts, m_above: Array) -> tuple[float, ...]:
    """T's lower and upper bound, then the Gini's."""
    ks_lower = gaps(counts, m_above, worst_case_for_ks(counts, m_above)).max()
    ks_upper = best_gaps(counts, m_above).max()
    gini_lower, gini_upper = gini_bounds(counts, m_above)
    return float(ks_lower), float(ks_upper), float(gini_lower), float(gini_upper)


def gaps(counts: Counts, m_above: Array, share_bad: Array) -> Array:
    """B - G at each cut-off, if this share of the rejects at each score is bad."""
    return gap(_all_applicants(counts, m_above, share_bad))


def _all_applicants(counts: Counts, m_above: Array, share_bad: Array) -> Counts:
    """The table of counts in which the rejects have joined the bad and the good loans."""
    bad_at_score = np.diff(m_above.T) * share_bad  # .T gives each bootstrap draw a row
    k_above = running_total(bad_at_score.T)
    return Counts(bad=counts.bad + k_above, good=counts.good + m_above - k_above)


def best_gaps(counts: Counts, m_above: Array) -> Array:
    """The largest B - G at each cut-off: the rejects above it are bad, and those below it good."""
    n1 = counts.bads
    n0 = counts.goods
    m = m_above[-1]
    k = m_above
    B = (counts.bad + k) / (n1 + k)
    G = counts.good / (n0 + m - k)
    return B - G


def worst_case_for_ks(counts: Counts, m_above: Array) -> Array:
    """The share of the rejects at each score who are bad, in the case that gives the lowest T.

    In a worst case, the h = m - k riskiest rejects are good and the others bad. As h grows, B - G
    rises at the cut-offs among the good rejects, and falls at those among the bad rejects. T is
    the larger of the two maxima, so it is lowest where they cross. Bisection finds that h.
    """
    b = counts.bad
    g = counts.good
    n1 = counts.bads
    n0 = counts.goods
    m = int(m_above[-1])

    def maxima(h: int) -> tuple[float, float]:
        """The largest B - G among the good rejects, and the largest among the bad rejects."""
        good_above = np.minimum(m_above, h)
        difference = (b + m_above - good_above) / (n1 + m - h) - (g + good_above) / (n0 + h)
        return difference[m_above <= h].max(), difference[m_above >= h].max()

    def have_crossed(h: int) -> bool:
        among_good, among_bad = maxima(h)
        return among_good >= among_bad

    after_crossing = bisect_left(range(m), True, key=have_crossed)
    before_crossing = max(after_crossing - 1, 0)
    worst_h = min(after_crossing, before_crossing, key=lambda h: max(maxima(h)))

    good_at_score = np.diff(np.minimum(m_above, worst_h))
    rejects_at_score = np.diff(m_above).clip(min=1)  # a score without rejects may have any share
    return 1 - good_at_score / rejects_at_score


def _ranks(counts: Counts, m_above: Array) -> Array:
    """The rank of each score: the number of applicants who are safer. Ties count half."""
    applicants_above = counts.bad + counts.good + m_above
    return applicants_above[-1] - riskier_than_each(applicants_above)


def _gini(counts: Counts, m_above: Array, k: Array, reject_rank_sum: Array) -> Array:
    """The Gini if k rejects are bad, and their ranks have this sum."""
    loan_rank_sum = (_ranks(counts, m_above) * np.diff(counts.bad, axis=0)).sum(axis=0)
    bads = counts.bads + k
    goods = counts.goods + m_above[-1] - k
    concordant_pairs = loan_rank_sum + reject_rank_sum - bads**2 / 2
    return 2 * concordant_pairs / (bads * goods) - 1


def gini_bounds(counts: Counts, m_above: Array) -> tuple[float, float]:
    """The lowest Gini of the worst cases and the highest of the best cases, over every k."""
    k = np.arange(m_above[-1] + 1)
    reject_ranks = np.repeat(_ranks(counts, m_above), np.diff(m_above).astype(int))
    lower = _gini(counts, m_above, k, running_total(reject_ranks[::-1])).min()  # the k safest
    upper = _gini(counts, m_above, k, running_total(reject_ranks)).max()  # the k riskiest
    return lower, upper


def _rank_sum_above(counts: Counts, m_above: Array) -> Array:
    """The sum of the ranks of the rejects above each cut-off."""
    at_score = _ranks(counts, m_above) * np.diff(m_above, axis=0)
    return running_total(at_score)


def best_ginis(counts: Counts, m_above: Array) -> Array:
    """For each cut-off, the Gini if the bad rejects are those above it."""
    return _gini(counts, m_above, m_above, _rank_sum_above(counts, m_above))


def worst_ginis(counts: Counts, m_above: Array) -> Array:
    """For each cut-off, the Gini if the bad rejects are those below it."""
    rank_sum_above = _rank_sum_above(counts, m_above)
    rank_sum_below = rank_sum_above[-1] - rank_sum_above
    m_below = m_above[-1] - m_above
    return _gini(counts, m_above, m_below, rank_sum_below)


def cap_range(counts: Counts, m_above: Array, shares: Array) -> Array:
    """The lowest and the highest CAP, (b + k_above) / (n1 + k), at each share of all applicants.

    It is lowest if the rejects above the cut-off are good and those below it bad, and highest in
    the opposite case. A share may end inside a group of tied scores. The extremes then have that
    group's rejects all good or all bad, so we try both.
    """
    n1 = counts.bads
    m = m_above[-1]
    applicants_above = counts.bad + counts.good + m_above
    top = shares * applicants_above[-1]  # the number of applicants in each share
    b = np.interp(top, applicants_above, counts.bad)
    rejects_in_top = np.interp(top, applicants_above, m_above)

    row = applicants_above.searchsorted(top).clip(min=1)
    before_tie = m_above[row - 1]  # the rejects who are riskier than the tied group
    after_tie = m_above[row]  # those, and the group's own rejects

    lowest_if_tie_good = b / (n1 + m - after_tie)
    lowest_if_tie_bad = (b + rejects_in_top - before_tie) / (n1 + m - before_tie)
    highest_if_tie_good = (b + before_tie) / (n1 + before_tie)
    highest_if_tie_bad = (b + rejects_in_top) / (n1 + after_tie)
    lowest = np.minimum(lowest_if_tie_good, lowest_if_tie_bad)
    highest = np.maximum(highest_if_tie_good, highest_if_tie_bad)
    return np.column_stack([lowest, highest])
