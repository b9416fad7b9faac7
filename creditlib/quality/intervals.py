"""Intervals for the five indexes and QLift(0.1)."""

from collections.abc import Callable

import numpy as np

from .._counts import Counts
from .._inputs.checks import Array
from . import indexes
from .bootstrap import Redraw, band_edges, holding, limits, limits_of_maximum


def estimates(counts: Counts) -> list[float]:
    return [*indexes.all_indexes(counts).values(), float(indexes.qlift(counts, 0.1))]


def percentile(counts: Counts, tail: float, resamples: int, seed: int | None) -> Array:
    """The middle of the plain bootstrap's draws, with a row for each index."""
    draws = [estimates(sample) for sample, _ in counts.resample(resamples, seed)]
    return np.asarray(np.quantile(np.array(draws), [tail, 1 - tail], axis=0).T)


def cautious(counts: Counts, tail: float, resamples: int, seed: int | None) -> Array:
    """The intervals of ``phantoms.py``, with a row for each index."""
    peaks = np.abs(indexes.gap(counts)).argmax(), indexes.chi_square(counts).argmax()
    banded = counts.at(band_edges(len(counts.bad), *map(int, peaks)))
    gloomy, rosy = Redraw.of(resamples, seed).gloomy_and_rosy(banded)

    def of_index(index: Callable[[Counts], Array]) -> Array:
        lost_in_banding = index(counts) - index(banded)
        return limits(index(gloomy), index(rosy), tail) + lost_in_banding

    def of_largest_size(curve: Callable[[Counts], Array]) -> Array:
        """max |curve| is the maximum over the curve and its mirror image."""
        seen, low, high = curve(banded), curve(gloomy)[1:-1], curve(rosy)[1:-1]
        both = np.concatenate([seen, -seen]), np.vstack([low, -high]), np.vstack([high, -low])
        return limits_of_maximum(*both, tail).clip(0, 1)

    auc = of_index(indexes.auc)
    ks = of_largest_size(indexes.gap)
    lift_ratio = of_index(indexes.lift_ratio)
    kr = of_largest_size(indexes.correlation) ** 2
    qlift = of_index(lambda sample: indexes.qlift(sample, 0.1))
    return holding(np.array([auc, 2 * auc - 1, ks, lift_ratio, kr, qlift]), estimates(counts))


def of_gini(counts: Counts, tail: float, resamples: int, seed: int | None) -> Array:
    """The Gini's interval alone, which needs far fewer bands."""
    banded = counts.at(band_edges(len(counts.bad), bands=100))
    gloomy, rosy = Redraw.of(resamples, seed).gloomy_and_rosy(banded)
    seen = indexes.auc(counts)
    auc = limits(indexes.auc(gloomy), indexes.auc(rosy), tail) + seen - indexes.auc(banded)
    return 2 * holding(auc.clip(0, 1)[None], [seen])[0] - 1
