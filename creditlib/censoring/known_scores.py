"""Sharp bounds when the rejects' scores are known, and only their outcomes are not.

The names are those of ``extremes.py``. Above a cut-off lie r of the m rejects. If k rejects are
bad, the score looks best when they are the k riskiest and worst when they are the k safest. So
m + 1 cases stand for all 2^m.
"""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from .._counts import Counts, ScoreCounts, running_total
from .._errors import InputError, listing
from .._inputs import checks as check
from .._inputs.checks import Array, Column
from ..quality.indexes import gap


def _tied_with(known: Array, values: Array) -> Array:
    """Values that equal a known score in single precision become that score: 0.7 ties with 0.7."""
    exact = dict(zip(known.astype(np.float32), known, strict=True))
    return np.array([exact.get(np.float32(value), value) for value in values], dtype=float)


def _read(reject_scores: Column, counts: ScoreCounts) -> Array:
    """The rejects' scores as numbers on the scale of the accepted loans'."""
    if np.shape(reject_scores) == (0,):
        return np.empty(0)
    column = check.series(reject_scores, "reject_scores")
    if counts.labels is None:
        values, labels = check.scores(column, "reject_scores")
        if labels is not None:
            raise InputError("reject_scores holds grades and score numbers. Give both alike.")
        if (values.dtype == np.float32) != (counts.precision is np.float32):
            return _tied_with(counts.sign * counts.risk, values)
        return values.astype(float)
    check.complete(column, "reject_scores")
    place = {grade: float(number) for number, grade in enumerate(counts.labels)}
    if strange := [grade for grade in column.unique() if grade not in place]:
        raise InputError(
            f"reject_scores holds {listing(strange)}, but the grades of score are "
            f"{listing(counts.labels)}. Give score categories that include the rejects' grades."
        )
    return np.array([place[grade] for grade in column])


def merge(counts: ScoreCounts, reject_scores: Column) -> tuple[ScoreCounts, Array]:
    """The table with a row for the rejects' scores too, and r in each row."""
    of_rejects = counts.sign * _read(reject_scores, counts)
    safety, row = np.unique(-np.append(counts.risk, of_rejects), return_inverse=True)
    loans_row, rejects_row = np.split(row, [len(counts.risk)])
    bad, good = (
        running_total(np.bincount(loans_row, np.diff(total), len(safety)))
        for total in (counts.bad, counts.good)
    )
    rejects = running_total(np.bincount(rejects_row, minlength=len(safety)))
    return replace(counts, bad=bad, good=good, risk=-safety), rejects


def everyone(counts: Counts, r: Array, share_bad: Array) -> Counts:
    """The table of all applicants, if this share of the rejects at each score is bad."""
    bad = (np.diff(r, axis=0, prepend=0).T * np.append(0, share_bad)).T.cumsum(axis=0)
    return Counts(counts.bad + bad, counts.good + r - bad)


def best_gaps(counts: Counts, r: Array) -> Array:
    """The gap at each cut-off, if the rejects above it are bad and those below it good."""
    return (counts.bad + r) / (counts.bads + r) - counts.good / (counts.goods + r[-1] - r)


def worst_for_ks(counts: Counts, r: Array) -> Array:
    """The shares of bad rejects that give the least T: for some h, the h riskiest are good."""
    b, g, n1, n0, m = counts.bad, counts.good, counts.bads, counts.goods, int(r[-1])

    def peaks(h: int) -> tuple[float, float]:
        """The largest gap among the good rejects, which rises with h, and past them: it falls."""
        good = np.minimum(r, h)
        gaps = (b + r - good) / (n1 + m - h) - (g + good) / (n0 + h)
        return gaps[r <= h].max(), gaps[r >= h].max()

    crossing = bisect_left(range(m), True, key=lambda h: np.greater_equal(*peaks(h)))
    h = min(crossing, max(crossing - 1, 0), key=lambda h: max(peaks(h)))
    return 1 - np.diff(np.minimum(r, h)) / np.maximum(np.diff(r), 1)


def _ranks(counts: Counts, r: Array) -> Array:
    """The number of applicants who are safer than each score. Ties count half."""
    above = counts.bad + counts.good + r
    return above[-1] - (above[1:] + above[:-1]) / 2


def _gini(counts: Counts, r: Array, k: Array, their_ranks: Array) -> Array:
    """The Gini if k rejects with this sum of ranks are bad (Mann and Whitney's formula)."""
    rank_sum = (_ranks(counts, r) * np.diff(counts.bad, axis=0)).sum(axis=0) + their_ranks
    bads, goods = counts.bads + k, counts.goods + r[-1] - k
    return 2 * (rank_sum - bads**2 / 2) / (bads * goods) - 1


def gini_bounds(counts: Counts, r: Array) -> tuple[float, float]:
    """Try every k, with the k safest rejects bad and with the k riskiest."""
    ranks, k = np.repeat(_ranks(counts, r), np.diff(r).astype(int)), np.arange(r[-1] + 1)
    worst, best = (_gini(counts, r, k, running_total(order)) for order in (ranks[::-1], ranks))
    return worst.min(), best.max()


def ginis(counts: Counts, r: Array, best: bool) -> Array:
    """The Gini if the rejects above each cut-off are bad or, unless ``best``, those below it."""
    steps = _ranks(counts, r) * np.diff(r, axis=0)
    above = np.concatenate([0 * steps[:1], steps.cumsum(axis=0)])
    return _gini(counts, r, r, above) if best else _gini(counts, r, r[-1] - r, above[-1] - above)


def cap_range(counts: Counts, r: Array, shares: Array) -> Array:
    """The least and the most that the CAP curve can be at each share of all applicants.

    Rejects who tie at the cut-off do most, either way, if they are all bad or all good.
    """
    above, n1, m = counts.bad + counts.good + r, counts.bads, r[-1]
    top = shares * above[-1]
    row = above.searchsorted(top).clip(min=1)
    before, after = r[row - 1], r[row]
    b, taken = np.interp(top, above, counts.bad), np.interp(top, above, r)
    least = np.minimum(b / (n1 + m - after), (b + taken - before) / (n1 + m - before))
    most = np.maximum((b + before) / (n1 + before), (b + taken) / (n1 + after))
    return np.column_stack([least, most])


def all_bounds(counts: Counts, r: Array) -> tuple[float, ...]:
    """T's lower and upper bound, then the Gini's."""
    ks_lower = gap(everyone(counts, r, worst_for_ks(counts, r))).max()
    ends = ks_lower, best_gaps(counts, r).max(), *gini_bounds(counts, r)
    return tuple(map(float, ends))
