"""Finding a feature's bins: cut it finely, then merge."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ..._counts import DIRECTIONS, running_total
from ..._equal_bins import equal_cuts
from ..._inputs.checks import Array
from .bins import Groups, Intervals, roundest
from .counts import Tally
from .merging import best_turn, gain, merge, pool

#: How many quantile bins the search starts from. One that may turn has more ways to follow noise,
#: so it starts from fewer.
FINE_BINS, FINE_BINS_WITH_TURNS = 50, 20
#: The direction in which risk sets out, for each shape that turns.
TURNS = {"peak": 1.0, "valley": -1.0}
SHAPES = ("monotone", "auto", *TURNS)
#: By how much a turn must raise the likelihood-ratio statistic before ``"auto"`` believes in it.
PRICE_OF_A_TURN = 10.0


@dataclass(frozen=True, eq=False)
class Found:
    """Merged bins: where each starts among the fine ones, their ``gain``, and their ``trend``.

    The trend is "riskier", "safer", "peak" or "valley"; or None for a single bin.
    """

    starts: Array
    gain: float
    trend: str | None


def _trend(rates: Array) -> str | None:
    if len(rates) == 1:
        return None
    first, last = rates[1] > rates[0], rates[-1] > rates[-2]
    if first == last:
        return "riskier" if first else "safer"
    return "peak" if first else "valley"


@dataclass(frozen=True, eq=False)
class Search:
    """One feature's counts, and the limits on its bins."""

    tally: Tally
    max_bins: int
    min_share: float
    rare_share: float
    may_turn: bool = False

    @cached_property
    def _fine(self) -> tuple[Any, Array, Array]:
        """The fine bins, and their good and bad loans.

        For numbers a fine bin is the position of its first value; for categories, a list of them.
        """
        tally = self.tally
        loans = tally.good + tally.bad
        if tally.numeric:
            bins = FINE_BINS
            if self.may_turn and self.min_share > 1 / FINE_BINS:
                bins = max(FINE_BINS_WITH_TURNS, int(1 / self.min_share))
            cuts = equal_cuts(running_total(loans), max(bins, self.max_bins))[:-1]
            return cuts, np.add.reduceat(tally.good, cuts), np.add.reduceat(tally.bad, cuts)
        if tally.has_order:
            return [[level] for level in tally.values], tally.good, tally.bad
        # One fine bin for each common category and one for all the rare, safest first.
        is_rare = loans / tally.loans < self.rare_share
        members = [np.array([at]) for at in np.flatnonzero(~is_rare)]
        members += [np.flatnonzero(is_rare)] if is_rare.any() else []
        good, bad = (np.array([x[m].sum() for m in members]) for x in (tally.good, tally.bad))
        order = np.argsort(bad / (good + bad), kind="stable")
        return [[tally.values[at] for at in members[i]] for i in order], good[order], bad[order]

    def _found(self, starts: Array) -> Found:
        good, bad = (np.add.reduceat(counts, starts) for counts in self._fine[1:])
        return Found(starts, gain(good, bad), _trend(bad / (good + bad)))

    def best(self, trends: Any, to_beat: float = -1) -> Found | None:
        """The likeliest bins with one of these trends, if their gain exceeds ``to_beat``."""
        _, good, bad = self._fine
        # Rounded, because 7% of 100 loans is a little over 7 in floating point.
        smallest = round(self.min_share * self.tally.loans, 9)
        best = None
        for trend in trends:
            sign = (DIRECTIONS | TURNS)[trend]
            turns = trend in TURNS and len(good) > 1
            turn = best_turn(good, bad, sign) if turns else len(good)
            pools = pool(good, bad, sign, turn)
            if self._found(pools).gain > to_beat:  # merging can only lose some of that
                found = self._found(merge(good, bad, pools, sign, turn, smallest, self.max_bins))
                if found.gain > to_beat:
                    best, to_beat = found, found.gain
        return best

    @cached_property
    def monotone(self) -> Found:
        """Bins whose risk moves in the direction that fits better."""
        return self._of(DIRECTIONS if self.tally.has_order else ["riskier"])

    @cached_property
    def turning(self) -> Found | None:
        """Bins with a peak or a valley, if they fit enough better to pay for the turn."""
        if not self.tally.has_order:
            return None
        found = self.best(TURNS, self.monotone.gain + PRICE_OF_A_TURN)
        return found if found and found.trend in TURNS else None

    def _of(self, trends: Any) -> Found:
        found = self.best(trends)
        assert found is not None  # no gain is negative
        return found

    def find(self, shape: str, higher: str | None) -> Found:
        if higher is not None or shape in TURNS:
            return self._of([higher or shape])
        return (shape == "auto" and self.turning) or self.monotone

    def bins(self, found: Found) -> Intervals | Groups:
        """Round edges for numbers, runs of neighbours for grades, and else groups of categories."""
        fine, tally = self._fine[0], self.tally
        if tally.numeric:
            first = fine[found.starts[1:]]
            return Intervals(tuple(map(roundest, tally.values[first - 1], tally.values[first])))
        groups = [tuple(chain(*fine[a:b])) for a, b in pairwise([*found.starts, None])]
        if (order := tally.order) is None:
            return Groups(tuple(groups))
        # A run also takes the grades within it that the column declares but no loan has.
        runs = (order[order.index(group[0]) : order.index(group[-1]) + 1] for group in groups)
        return Groups(tuple(map(tuple, runs)), ordered=True)
