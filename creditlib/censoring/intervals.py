"""Intervals for the four ends of the bounds, by the bootstrap of ``quality/phantoms.py``.

Each end is the index of all applicants under the worst or the best guess about the rejects. The
draws keep that guess, as shares of the rejects, and give new weights to loans and rejects alike.
With the rejects' scores, very different guesses can nearly tie for the Gini, so all are redrawn.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._counts import Counts
from .._inputs.checks import Array
from ..quality.bootstrap import Redraw, limits, limits_of_maximum
from ..quality.indexes import gap
from . import extremes, known_scores


def percentile(
    counts: Counts, m: int, rule: str, method: str, tail: float, resamples: int, seed: int | None
) -> Array:
    """The middle of the plain bootstrap's draws, with a row for each end."""
    samples = counts.resample(resamples, seed, m)
    draws = [extremes.all_bounds(sample, rejects, rule, method) for sample, rejects in samples]
    return np.asarray(np.quantile(np.array(draws), [tail, 1 - tail], axis=0).T)


def without_scores(
    counts: Counts, m: int, rule: str, method: str, tail: float, redraw: Redraw
) -> Array:
    """The intervals when only the number of rejects is known, with a row for each end."""
    gloomy, rosy = redraw.gloomy_and_rosy(counts)
    (drawn_m,) = redraw.totals(np.array([m]))

    def redrawn(rejects: Array) -> Array:
        in_each_row = np.pad(np.broadcast_to(rejects, counts.bad.shape), 1, "edge")
        return np.outer(in_each_row / max(m, 1), drawn_m)

    def of_ks(gaps: Callable[..., Array], split: extremes.Split) -> Array:
        bad, good = map(redrawn, split)
        low, high = (gaps(draws, bad, good)[1:-1] for draws in (gloomy, rosy))
        return limits_of_maximum(gaps(counts, *split), low, high, tail)

    low, high = (extremes.gini_bounds(draws, drawn_m, rule, method) for draws in (gloomy, rosy))
    return np.array(
        [
            of_ks(extremes.worst_gaps, extremes.worst_split(counts, m, rule, method)),
            of_ks(extremes.best_gaps, extremes.best_split(counts, m, rule, method)),
            limits(low[0], high[0], tail),
            limits(low[1], high[1], tail),
        ]
    )


def with_scores(counts: Counts, r: Array, tail: float, redraw: Redraw) -> Array:
    """The same when the rejects' scores are known too."""
    gloomy, rosy = redraw.gloomy_and_rosy(counts)
    drawn_r = np.pad(redraw.totals(r), [(1, 1), (0, 0)], "edge")  # in line with the phantoms' rows

    def curves(curve: Callable[[Counts, Array], Array]) -> tuple[Array, Array, Array]:
        return curve(counts, r), curve(gloomy, drawn_r)[1:-1], curve(rosy, drawn_r)[1:-1]

    def of_gini(best: bool) -> Array:
        """The best Gini is a maximum over guesses, and the worst is one with its sign turned."""
        seen, low, high = curves(partial(known_scores.ginis, best=best))
        lower, upper = known_scores.gini_bounds(counts, r)  # a guess may part rejects who tie
        if best:
            return limits_of_maximum(seen, low, high, tail) + upper - seen.max()
        return -limits_of_maximum(-seen, -high, -low, tail)[::-1] + lower - seen.min()

    worst = known_scores.worst_for_ks(counts, r)
    seen = gap(known_scores.everyone(counts, r, worst))
    low, high = (gap(known_scores.everyone(d, drawn_r, np.pad(worst, 1))) for d in (gloomy, rosy))
    return np.array(
        [
            limits_of_maximum(seen, low[1:-1], high[1:-1], tail),
            limits_of_maximum(*curves(known_scores.best_gaps), tail),
            of_gini(best=False),
            of_gini(best=True),
        ]
    )
