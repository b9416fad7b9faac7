"""Intervals for the five indexes and QLift(0.1)."""

from collections.abc import Callable

import numpy as np

from .._counts import Counts
from .._inputs.checks import Array
from . import indexes
from .bootstrap import BayesianBootstrap, band_edges, extended_to, interval, interval_of_maximum


def _estimates(counts: Counts) -> list[float]:
    return [*indexes.all_indexes(counts).values(), float(indexes.qlift(counts, 0.1))]


def percentile(counts: Counts, tail: float, resamples: int, seed: int | None) -> Array:
    """The percentile intervals of the plain bootstrap, with a row for each index."""
    draws = [_estimates(sample) for sample, _ in counts.resample(resamples, seed)]
    return np.quantile(draws, [tail, 1 - tail], axis=0).T


def cautious(counts: Counts, tail: float, resamples: int, seed: int | None) -> Array:
    """The intervals of ``bootstrap.py``, with a row for each index."""
    peaks = np.abs(indexes.gap(counts)).argmax(), indexes.chi_square(counts).argmax()
    banded = counts.at(band_edges(len(counts.bad), *map(int, peaks)))
    lower_draws, upper_draws = BayesianBootstrap(resamples, seed).lower_and_upper_draws(banded)

    def of_index(index: Callable[[Counts], Array]) -> Array:
        banding_error = index(counts) - index(banded)
        return interval(index(lower_draws), index(upper_draws), tail) + banding_error

    def of_absolute_maximum(curve: Callable[[Counts], Array]) -> Array:
        """max |f| is the maximum over f and -f."""
        f, low, high = curve(banded), curve(lower_draws)[1:-1], curve(upper_draws)[1:-1]
        both = np.concatenate([f, -f]), np.vstack([low, -high]), np.vstack([high, -low])
        return interval_of_maximum(*both, tail).clip(0, 1)

    auc = of_index(indexes.auc)
    ks = of_absolute_maximum(indexes.gap)
    lift_ratio = of_index(indexes.lift_ratio)
    kr = of_absolute_maximum(indexes.correlation) ** 2
    qlift = of_index(lambda sample: indexes.qlift(sample, 0.1))
    return extended_to(_estimates(counts), np.array([auc, 2 * auc - 1, ks, lift_ratio, kr, qlift]))


def of_gini(counts: Counts, tail: float, resamples: int, seed: int | None) -> Array:
    """The Gini's interval alone, which needs far fewer bands."""
    banded = counts.at(band_edges(len(counts.bad), bands=100))
    draws = BayesianBootstrap(resamples, seed).lower_and_upper_draws(banded)
    low, high = map(indexes.auc, draws)
    estimate = indexes.auc(counts)
    auc = interval(low, high, tail) + estimate - indexes.auc(banded)
    return 2 * extended_to([estimate], auc.clip(0, 1)[None])[0] - 1
