"""The conditional PDs at the value of the systematic factor that fits the defaults best."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr, ndtri

from .._inputs.checks import Array
from ..capital.quadrature import MAX_FACTOR

#: A systematic factor further out than this occurs once in hundreds of millions of years.
PLAUSIBLE = 6


class FactorFit(NamedTuple):
    """Each loan's conditional PD, and how many degrees of freedom the fit has used."""

    conditional_pd: Array
    estimated: int


def fit_factor(
    is_bad: Array, probability: Array, weight: Array, group: Array, correlation: float | Array
) -> FactorFit:
    """Choose the systematic factor that minimises the groups' Hosmer-Lemeshow statistic."""
    group = group.astype(np.intp)
    n, d = np.bincount(group, weight), np.bincount(group, weight * is_bad)
    divisor = np.where(n > 0, n, 1)

    def pearson_residuals(pds: Array) -> Array:
        p = (np.bincount(group, weight * pds) / divisor).clip(1e-12, 1 - 1e-12)
        return np.asarray((d - n * p) / np.sqrt(divisor * p * (1 - p)))

    if np.ndim(correlation):
        return _with_own_correlations(pearson_residuals, ndtri(probability), correlation)
    bad_rate = (d.sum() + 0.5) / (n.sum() + 1)
    mean_pd = weight @ probability / n.sum()
    observed, predicted = ndtri(np.clip([bad_rate, mean_pd], 1e-9, 1 - 1e-9))
    shift = observed - predicted
    return _with_one_correlation(pearson_residuals, ndtri(probability), float(correlation), shift)


def _with_one_correlation(
    residuals: Callable[[Array], Array], threshold: Array, rho: float, first_shift: float
) -> FactorFit:
    """One year adds the same amount to every Φ⁻¹(PD), and multiplies them by 1 / sqrt(1 - rho).

    In a mixture of years the multiplier is smaller, so any value from 1 up to that is allowed.
    """

    def conditional_pd(parameters: Array) -> Array:
        shift, exponent = parameters
        return np.asarray(ndtr(shift + (1 - rho) ** (-exponent / 2) * threshold))

    bounds = [-np.inf, 0], [np.inf, 1]
    fit = least_squares(lambda x: residuals(conditional_pd(x)), [first_shift, 0.5], bounds=bounds)
    return FactorFit(conditional_pd(fit.x), estimated=1)


def _with_own_correlations(
    residuals: Callable[[Array], Array], threshold: Array, rho: float | Array
) -> FactorFit:
    """A year moves each Φ⁻¹(PD) in proportion to sqrt(rho), and so it changes the slope too.

    Over the loans' years the systematic factor has a mean, and a variance from 0, for one year, to
    1, for very many. If almost no loan depends on the factor, the estimate of its mean becomes
    extreme without improving the fit. Then it has used no degree of freedom.
    """

    def conditional_pd(parameters: Array) -> Array:
        mean, variance = parameters
        spread = np.sqrt(1 - rho + rho * variance)
        return np.asarray(ndtr((threshold - np.sqrt(rho) * mean) / spread))

    bounds = [-MAX_FACTOR, 0], [MAX_FACTOR, 1]
    fit = least_squares(lambda x: residuals(conditional_pd(x)), [0, 0.5], bounds=bounds)
    return FactorFit(conditional_pd(fit.x), estimated=int(abs(fit.x[0]) < PLAUSIBLE))
