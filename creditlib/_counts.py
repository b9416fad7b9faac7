"""The table that every index, curve and bound is computed from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._errors import InputError, listing
from ._inputs import checks as check
from ._inputs.checks import Array, Column
from ._inputs.outcomes import read_defaults
from ._results import progress

DIRECTIONS = {"riskier": 1.0, "safer": -1.0}


def running_total(counts: Array) -> Array:
    """Cumulative sums down the rows, starting at 0."""
    total = np.zeros((len(counts) + 1, *np.shape(counts)[1:]))
    np.cumsum(counts, axis=0, out=total[1:])
    return total


def riskier_than_each(total: Array) -> Array:
    """From a running total, the loans that are riskier than each score. Ties count half."""
    return (total[1:] + total[:-1]) / 2


@dataclass(frozen=True, eq=False)
class Counts:
    """Bad and good loans rejected as the cut-off moves from the riskiest score to the safest.

    Entry 0 rejects nobody and the last entry everybody. Cuts fall only between distinct
    scores, so the order of tied rows cannot matter. A bootstrap keeps all its draws in one
    table, with a column for each.
    """

    bad: Array
    good: Array

    @property
    def bads(self) -> Any:
        return self.bad[-1] if self.bad.ndim > 1 else float(self.bad[-1])

    @property
    def goods(self) -> Any:
        return self.good[-1] if self.good.ndim > 1 else float(self.good[-1])

    @property
    def loans(self) -> Any:
        return self.bads + self.goods

    def at(self, positions: Array) -> "Counts":
        """The table with these cut-offs only."""
        return Counts(self.bad[positions], self.good[positions])

    def corner_positions(self) -> Array:
        """The entries that are not inside a run of only good or only bad loans."""
        keep = np.ones(len(self.bad), dtype=bool)
        keep[1:-1] = (self.bad[2:] != self.bad[:-2]) & (self.good[2:] != self.good[:-2])
        return np.flatnonzero(keep)

    def corners(self) -> "Counts":
        """The same curves and indexes from fewer entries: a run of one class is one step."""
        return self.at(self.corner_positions())

    def resample(
        self, resamples: int, seed: int | None, rejects: float = 0
    ) -> Iterator[tuple["Counts", int]]:
        """Draw the loans, and the ``rejects``, with replacement; yield both new counts.

        A draw without a good or without a bad loan has no index, and is drawn again.
        """
        cells = np.concatenate([np.diff(self.bad), np.diff(self.good), [rejects]])
        check.whole_loans(cells, "The bootstrap draws whole loans.")
        occupied = np.flatnonzero(cells)
        size, shares = int(cells.sum()), cells[occupied] / cells.sum()
        rng = np.random.default_rng(seed)
        for _ in progress(range(check.count(resamples, "resamples", 2)), "Bootstrap"):
            while True:
                cells[occupied] = rng.multinomial(size, shares)
                bad, good = np.split(cells[:-1], 2)
                if bad.any() and good.any():
                    break
            drawn = bad + good > 0
            yield Counts(running_total(bad[drawn]), running_total(good[drawn])), int(cells[-1])


@dataclass(frozen=True, eq=False)
class ScoreCounts(Counts):
    """Counts with their scores. ``risk`` is the score times ``sign``, in falling order."""

    risk: Array
    sign: float
    labels: list[Any] | None
    #: The type of the user's scores. A cut-off of 0.7 means the nearest number of that type.
    precision: Any = np.float64

    def score_at(self, position: Array | int) -> Any:
        """The distinct scores at these positions, as the user wrote them."""
        score = self.sign * self.risk[position]
        return score if self.labels is None else np.array(self.labels, object)[score.astype(int)]

    def position(self, cutoff: Any) -> int:
        """The entry that rejects every score strictly riskier than ``cutoff``."""
        if self.labels is not None:
            if cutoff not in self.labels:
                raise InputError(f"cutoff={cutoff!r} is not a grade. Use {listing(self.labels)}.")
            cutoff = self.labels.index(cutoff)
        elif cutoff not in (np.inf, -np.inf):
            with np.errstate(over="ignore"):
                cutoff = float(self.precision(check.number(cutoff, "cutoff")))
        return int(np.count_nonzero(self.risk > self.sign * cutoff))

    def cutoffs(self) -> Array:
        """For each entry, the riskiest score still accepted; the last entry accepts none."""
        beyond = -self.sign * np.inf if self.labels is None else None
        return np.append(self.score_at(np.arange(len(self.risk))), np.array([beyond]))


def by_value(x: Array, is_bad: Array, weight: Array | None) -> tuple[Array, Array, Array]:
    """The distinct values in rising order, and the good and the bad loans that have each."""
    if weight is not None:
        used = weight > 0
        distinct, group = np.unique(x[used], return_inverse=True)
        good, bad = (np.bincount(group, (weight * each)[used]) for each in (~is_bad, is_bad))
        return distinct, good, bad
    # Sorting values is several times faster than sorting row numbers.
    distinct, loans = np.unique(x, return_counts=True)
    bad = np.bincount(distinct.searchsorted(np.sort(x[is_bad])), None, len(distinct)).astype(float)
    return distinct, loans - bad, bad


def tabulate(
    default: Column,
    score: Column,
    higher: str = "riskier",
    bad: object = None,
    weights: Column | None = None,
) -> ScoreCounts:
    """Check the loans and count them by distinct score."""
    check.choice(higher, "higher", DIRECTIONS)
    check.aligned(default=default, score=score, weights=weights)
    is_bad = read_defaults(default, bad)
    values, labels = check.scores(score, "score")
    weight = check.weights(weights, is_bad)
    sign = DIRECTIONS[higher]
    safety, good, bad_loans = by_value(-sign * values.astype(float, copy=False), is_bad, weight)
    risk = np.negative(safety, out=safety)
    totals = running_total(bad_loans), running_total(good)
    return ScoreCounts(*totals, risk, sign, labels, values.dtype.type)
