"""What is left to test of the PDs once a good or a bad year may have moved them all."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr, ndtri

from .._inputs.checks import Array
from ..capital.one_factor import FARTHEST

#: A systematic factor further out than this occurs once in hundreds of millions of years.
PLAUSIBLE = 6


class BestEconomy(NamedTuple):
    """Each loan's conditional PD, and how many degrees of freedom the fit has used."""

    pds: Array
    estimated: int


def best_economy(
    is_bad: Array, probability: Array, weight: Array, group: Array, correlation: float | Array
) -> BestEconomy:
    """The economy that gives the groups the smallest statistic of Hosmer and Lemeshow."""
    n, d = np.bincount(group, weight), np.bincount(group, weight * is_bad)

    def gaps(pds: Array) -> Array:
        p = group_means(pds, weight, group).clip(1e-12, 1 - 1e-12)
        return np.asarray((d - n * p) / np.sqrt(np.where(n > 0, n, 1) * p * (1 - p)))

    if np.ndim(correlation):
        return _with_own_correlations(gaps, ndtri(probability), np.asarray(correlation))
    overall = np.clip(
        [(d.sum() + 0.5) / (n.sum() + 1), weight @ probability / n.sum()], 1e-9, 1 - 1e-9
    )
    shift = ndtri(overall[0]) - ndtri(overall[1])
    return _with_one_correlation(gaps, ndtri(probability), float(correlation), shift)


def _with_one_correlation(
    gaps: Callable[[Array], Array], threshold: Array, rho: float, first_shift: float
) -> BestEconomy:
    """One year adds the same amount to every Φ⁻¹(PD), and stretches them by 1 / sqrt(1 - rho).

    A mixture of years stretches them less, so any factor from 1 up to that is allowed.
    """

    def pds(economy: Array) -> Array:
        shift, stretch = economy[0], (1 - rho) ** (-economy[1] / 2)
        return np.asarray(ndtr(shift + stretch * threshold))

    bounds = [-np.inf, 0], [np.inf, 1]
    best = least_squares(lambda economy: gaps(pds(economy)), [first_shift, 0.5], bounds=bounds).x
    return BestEconomy(pds(best), estimated=1)


def _with_own_correlations(
    gaps: Callable[[Array], Array], threshold: Array, rho: Array
) -> BestEconomy:
    """A year moves each Φ⁻¹(PD) in proportion to sqrt(rho), and so it changes the slope too.

    Over the loans' years the systematic factor has a mean, and a variance from 0, for one year, to
    1, for very many. If hardly any loan depends on the factor, the search for its mean runs far
    out and gains nothing. Then it has used no degree of freedom.
    """

    def pds(economy: Array) -> Array:
        mean, variance = economy
        spread = np.sqrt(1 - rho + rho * variance)
        return np.asarray(ndtr((threshold - np.sqrt(rho) * mean) / spread))

    bounds = [-FARTHEST, 0], [FARTHEST, 1]
    best = least_squares(lambda economy: gaps(pds(economy)), [0, 0.5], bounds=bounds).x
    return BestEconomy(pds(best), estimated=int(abs(best[0]) < PLAUSIBLE))


def group_means(values: Array, weight: Array, group: Array) -> Array:
    loans = np.bincount(group, weight)
    return np.asarray(np.bincount(group, weight * values) / np.where(loans > 0, loans, 1))
