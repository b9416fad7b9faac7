"""The search for a feature's bins: fine classing, then coarse classing."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ..._counts import running_total
from ..._equal_bins import equal_cuts
from ..._inputs.checks import Array
from .bins import Groups, Intervals, roundest
from .counts import ValueCounts
from .merging import likelihood_ratio, merge, pool_adjacent_violators
from .shapes import PENALTY, SHAPES, TRENDS, trend_of

#: A small ``min_share`` raises the number of fine bins, but only up to this limit.
MOST_FINE_BINS = 50


@dataclass(frozen=True, eq=False)
class CoarseBins:
    """Merged bins: where each starts among the fine bins, how well they fit, and their trend."""

    starts: Array
    likelihood_ratio: float
    trend: str | None


@dataclass(frozen=True, eq=False)
class Search:
    """One feature's counts, and the constraints on its bins."""

    counts: ValueCounts
    max_bins: int
    min_share: float
    rare_share: float
    shape: str = "monotone"
    higher: str | None = None

    @cached_property
    def _fine_bins(self) -> tuple[Any, Array, Array]:
        """The fine bins, and their good and bad loans.

        For numbers a fine bin is the position of its first value; for categories, a list of them.
        """
        counts = self.counts
        loans = counts.good + counts.bad
        if counts.numeric:
            needed = int(1 / max(self.min_share, 1 / MOST_FINE_BINS))
            bins = max(SHAPES[self.shape].fine_bins, needed, self.max_bins)
            cuts = equal_cuts(running_total(loans), bins)[:-1]
            return cuts, np.add.reduceat(counts.good, cuts), np.add.reduceat(counts.bad, cuts)
        if counts.has_order:
            return [[level] for level in counts.values], counts.good, counts.bad
        # One fine bin for each common category and one for all the rare, safest first.
        is_rare = loans / counts.loans < self.rare_share
        members = [np.array([at]) for at in np.flatnonzero(~is_rare)]
        members += [np.flatnonzero(is_rare)] if is_rare.any() else []
        good = np.array([counts.good[each].sum() for each in members])
        bad = np.array([counts.bad[each].sum() for each in members])
        order = np.argsort(bad / (good + bad), kind="stable")
        return [[counts.values[at] for at in members[i]] for i in order], good[order], bad[order]

    def _coarse_bins(self, starts: Array) -> CoarseBins:
        good, bad = (np.add.reduceat(loans, starts) for loans in self._fine_bins[1:])
        return CoarseBins(starts, likelihood_ratio(good, bad), trend_of(bad / (good + bad)))

    def best_of(self, trends: Iterable[str], threshold: float = -1) -> CoarseBins | None:
        """The best bins for these trends, if their likelihood ratio exceeds the ``threshold``."""
        _, good, bad = self._fine_bins
        # Rounded, because 7% of 100 loans is a little over 7 in floating point.
        min_loans = round(self.min_share * self.counts.loans, 9)
        best = None
        for trend in trends:
            directions = TRENDS[trend](good, bad)
            pools = pool_adjacent_violators(good, bad, directions)
            if self._coarse_bins(pools).likelihood_ratio > threshold:  # merging cannot raise it
                starts = merge(good, bad, pools, directions, min_loans, self.max_bins)
                if (merged := self._coarse_bins(starts)).likelihood_ratio > threshold:
                    best = merged
                    threshold = merged.likelihood_ratio
        return best

    @cached_property
    def _without_alternatives(self) -> CoarseBins:
        trends = [self.higher] if self.higher else SHAPES[self.shape].trends
        best = self.best_of(trends if self.counts.has_order else ["riskier"])
        assert best is not None  # no likelihood-ratio statistic is negative
        return best

    @cached_property
    def alternative(self) -> CoarseBins | None:
        """Bins with one of the shape's alternative trends, if they are better by the penalty."""
        trends = SHAPES[self.shape].alternatives if self.counts.has_order else ()
        best = self.best_of(trends, self._without_alternatives.likelihood_ratio + PENALTY)
        return best if best and best.trend in trends else None

    @property
    def best(self) -> CoarseBins:
        """The result of the search."""
        return self.alternative or self._without_alternatives

    def bins(self) -> Intervals | Groups:
        """The result as round edges for numbers, runs for grades, or else groups of categories."""
        fine = self._fine_bins[0]
        values = self.counts.values
        if self.counts.numeric:
            first = fine[self.best.starts[1:]]
            return Intervals(tuple(map(roundest, values[first - 1], values[first])))
        groups = [tuple(chain(*fine[a:b])) for a, b in pairwise([*self.best.starts, None])]
        if (order := self.counts.order) is None:
            return Groups(tuple(groups))
        # A run also takes the grades within it that the column declares but no loan has.
        runs = (order[order.index(group[0]) : order.index(group[-1]) + 1] for group in groups)
        return Groups(tuple(map(tuple, runs)), ordered=True)
