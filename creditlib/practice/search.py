"""Finding a feature's bins: cut it finely, then merge."""

from dataclasses import dataclass
from itertools import chain, compress, pairwise
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as check
from .._categories import is_ordered
from .._checks import Array
from .._counts import DIRECTIONS
from .bins import Groups, Intervals, levels_of, quantile_intervals, single_levels
from .merging import log_likelihood, monotone_merge

#: How many quantile bins the search starts from.
FINE_BINS = 50


@dataclass(frozen=True, eq=False)
class Search:
    """One feature, the good and bad loans that each of its rows stands for, and the limits."""

    column: pd.Series
    name: str
    good: Array
    bad: Array
    max_bins: int
    min_share: float

    def count(self, bins: Intervals | Groups) -> tuple[Array, Array]:
        """Good and bad loans by bin, with the missing values last."""
        at, size = bins.locate(self.column, self.name), len(bins.labels()) + 1
        return np.bincount(at, self.good, size), np.bincount(at, self.bad, size)

    def intervals(self, higher: str | None) -> tuple[Intervals, str | None]:
        """Monotone bins for numbers, and their direction."""
        x = check.numbers(self.column, self.name, missing_ok=True)
        fine = quantile_intervals(x, max(FINE_BINS, self.max_bins), self.good + self.bad)
        starts, higher = self._merge(fine, higher)
        return Intervals(tuple(fine.edges[start - 1] for start in starts[1:])), higher

    def groups(self, higher: str | None, rare_share: float) -> tuple[Groups, str | None]:
        """Runs of neighbours for ordered categories; for others, groups with similar bad rates."""
        ordered = is_ordered(self.column)
        fine = single_levels(levels_of(self.column))
        fine = fine if ordered else self._by_bad_rate(fine, rare_share)
        starts, higher = self._merge(fine, higher if ordered else "riskier")
        merged = (tuple(chain(*fine.groups[a:b])) for a, b in pairwise([*starts, None]))
        if ordered:
            return Groups(tuple(map(self._whole_run, merged)), ordered), higher
        return Groups(tuple(merged)), None

    def _whole_run(self, grades: tuple[Any, ...]) -> tuple[Any, ...]:
        """These grades, and those between them that the column declares but no loan has."""
        order = self.column.cat.categories.tolist()
        return tuple(order[order.index(grades[0]) : order.index(grades[-1]) + 1])

    def _by_bad_rate(self, levels: Groups, rare_share: float) -> Groups:
        """One fine bin for each common category and one for all the rare, safest first."""
        loans = np.add(*self.count(levels))
        is_rare = loans[:-1] / loans.sum() < rare_share
        groups = list(compress(levels.groups, ~is_rare))
        if is_rare.any():
            groups.append(tuple(chain(*compress(levels.groups, is_rare))))
        good, bad = self.count(Groups(tuple(groups)))
        order = np.argsort(bad[:-1] / (good + bad)[:-1], kind="stable")
        return Groups(tuple(groups[i] for i in order))

    def _merge(self, fine: Intervals | Groups, higher: str | None) -> tuple[Array, str | None]:
        """Merge in the given direction, or else in the one that gives the higher likelihood."""
        good, bad = self.count(fine)
        # Rounded, because 7% of 100 loans is a little over 7 in floating point.
        smallest = round(self.min_share * (good + bad).sum(), 9)
        good, bad = good[:-1], bad[:-1]
        found = {
            direction: monotone_merge(good, bad, DIRECTIONS[direction], smallest, self.max_bins)
            for direction in ([higher] if higher else DIRECTIONS)
        }

        def fit(direction: str) -> float:
            merged = (np.add.reduceat(counts, found[direction]) for counts in (good, bad))
            return float(log_likelihood(*merged).sum())

        best = max(found, key=fit)
        return found[best], best if len(found[best]) > 1 else None
