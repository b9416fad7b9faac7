"""What is left to test of the PDs once a good or a bad year may have moved them all."""

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr, ndtri

from .._checks import Array


def pds_in_best_economy(
    is_bad: Array, probability: Array, weight: Array, group: Array, correlation: float
) -> Array:
    """Each loan's PD in the economy that fits the groups' defaults best.

    One year's economy adds the same amount to every Φ⁻¹(PD), and stretches them by the factor
    1 / sqrt(1 - rho). A mixture of years stretches them less, so any factor from 1 up to that is
    allowed. The best fit is the one with the smallest statistic of Hosmer and Lemeshow.
    """
    threshold = ndtri(probability)
    n, d = np.bincount(group, weight), np.bincount(group, weight * is_bad)

    def pds(economy: Array) -> Array:
        shift, stretch = economy[0], (1 - correlation) ** (-economy[1] / 2)
        return np.asarray(ndtr(shift + stretch * threshold))

    def gaps(economy: Array) -> Array:
        p = _group_means(pds(economy), weight, group).clip(1e-12, 1 - 1e-12)
        return np.asarray((d - n * p) / np.sqrt(np.where(n > 0, n, 1) * p * (1 - p)))

    overall = np.clip(
        [(d.sum() + 0.5) / (n.sum() + 1), weight @ probability / n.sum()], 1e-9, 1 - 1e-9
    )
    start = [ndtri(overall[0]) - ndtri(overall[1]), 0.5]
    return pds(least_squares(gaps, start, bounds=([-np.inf, 0], [np.inf, 1])).x)


def in_best_economy(
    is_bad: Array, probability: Array, weight: Array, group: Array, correlation: float
) -> Array:
    """Each group's mean PD in that economy."""
    pds = pds_in_best_economy(is_bad, probability, weight, group, correlation)
    return _group_means(pds, weight, group)


def _group_means(values: Array, weight: Array, group: Array) -> Array:
    loans = np.bincount(group, weight)
    return np.asarray(np.bincount(group, weight * values) / np.where(loans > 0, loans, 1))
