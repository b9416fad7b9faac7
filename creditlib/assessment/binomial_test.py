"""The binomial test of a group of loans whose asset correlations differ."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtr, ndtri

from .._distributions import binomial_tail
from .._inputs.checks import Array
from ..capital.quadrature import MAX_FACTOR, gauss_legendre, rates_near

#: The values of the systematic factor at which every loan's conditional PD is computed.
GRID = np.linspace(-MAX_FACTOR, MAX_FACTOR, 97)


def mean_threshold(probability: Array, correlation: Array, weight: Array) -> Array:
    """Φ⁻¹ of the group's mean conditional PD, at each value of the ``GRID``.

    It is a straight line for identical loans, and else a smooth curve, so it can be interpolated.
    """
    start = ndtri(probability) / np.sqrt(1 - correlation)
    slope = np.sqrt(correlation / (1 - correlation))
    mean_pd = np.array([weight @ ndtr(start - slope * z) for z in GRID]) / weight.sum()
    return np.asarray(ndtri(mean_pd.clip(0, 1)).clip(-40, 40))  # Φ is exactly 0 and 1 at these ends


def group_tail(defaults: float, goods: float, threshold: Array) -> float:
    """The probability of at least so many defaults, averaged over the systematic factor.

    The integral has more nodes where the mean conditional PD crosses the observed rate.
    """
    rates = rates_near(np.array([defaults]), np.array([max(defaults + max(goods, 0), 1)]))
    crossings = np.interp(ndtri(rates), threshold[::-1], GRID[::-1])
    z, weight = gauss_legendre(np.union1d(crossings, GRID[::2]))
    mean_conditional_pd = ndtr(PchipInterpolator(GRID, threshold)(z))
    return float(np.average(binomial_tail(defaults, goods, mean_conditional_pd), weights=weight))
