"""Defaults that share one economy: the PD in a given year, and averages over all years.

A borrower defaults if sqrt(rho) Z + sqrt(1 - rho) E falls below Φ⁻¹(PD). The economy Z and the
borrower's own luck E are independent and standard normal, and rho is the asset correlation.
"""

from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ndtr, ndtri

from .._distributions import binomial_tail, normal_density
from .._errors import InputError
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.arrays import Array

#: Economies further out than this have a chance below 1e-32, and are left out of averages.
FARTHEST = 12
_NODES, _WEIGHTS = leggauss(8)


def correlations(values: Any) -> Array:
    """One asset correlation, or a column of them."""
    array = per_loan.shares(values, "correlation")
    if (array == 1).any():
        raise InputError("correlation must be below 1. If you mean 1 per cent, write 0.01.")
    return array


def one_correlation(value: Any) -> float:
    """The asset correlation that all loans share."""
    return float(correlations(check.number(value, "correlation")))


def conditional_threshold(probability: Any, correlation: Any, economy: Any) -> Any:
    """How low a borrower's own luck must be for a default, in this economy."""
    return (ndtri(probability) - np.sqrt(correlation) * economy) / np.sqrt(1 - correlation)


def conditional_pd(probability: Any, correlation: Any, economy: Any) -> Any:
    """The PD in a year with this economy.

    >>> conditional_pd(0.01, 0.12, np.array([-3, 0])).round(4).tolist()
    [0.085, 0.0066]
    """
    return ndtr(conditional_threshold(probability, correlation, economy))


def factor_nodes(probability: Any, correlation: float, rates: Array) -> tuple[Array, Array]:
    """Values of Z, and weights that turn a sum over them into an average over all years.

    The line is cut into pieces, and each gets Gauss and Legendre's rule. The cuts lie where
    something changes: the density of Z, the year's PD, or the thing to be averaged, which does so
    where that PD passes the ``rates``. Each row of ``rates`` gets its own values. The correlation
    must be above 0.
    """
    each_row = np.ones((*rates.shape[:-1], 1))
    thresholds = np.concatenate([ndtri(rates), each_row * np.arange(-9, 9.5, 0.5)], axis=-1)
    with np.errstate(invalid="ignore"):  # a PD of 0 or 1 passes no rate, and any cut will do
        reached_at = ndtri(probability) - np.sqrt(1 - correlation) * thresholds
    reached_at = np.nan_to_num((reached_at / np.sqrt(correlation)).clip(-FARTHEST, FARTHEST))
    cuts = np.sort(np.concatenate([reached_at, each_row * range(-FARTHEST, FARTHEST + 1)], axis=-1))
    return gauss_legendre(cuts)


def gauss_legendre(cuts: Array) -> tuple[Array, Array]:
    """Gauss and Legendre's points between these sorted cuts, and their weights for a normal Z."""
    half_width = np.diff(cuts)[..., None] / 2
    z = cuts[..., :-1, None] + half_width * (1 + _NODES)
    weight = half_width * _WEIGHTS * normal_density(z)
    return z.reshape(*cuts.shape[:-1], -1), weight.reshape(*cuts.shape[:-1], -1)


def rates_near(defaults: Array, loans: Array) -> Array:
    """The observed rate, and those up to 12 standard errors to either side, along the last axis.

    On the scale of arcsin(sqrt(rate)) the standard error is 1 / (2 sqrt(loans)) at every rate.
    """
    angle = np.arcsin(np.sqrt(defaults / loans)) + np.arange(-6, 7) / np.sqrt(loans)
    return np.sin(angle.clip(0, np.pi / 2)) ** 2


def correlated_tail(hits: Any, misses: Any, chance: Any, correlation: float) -> Array:
    """The probability of at least so many hits: the binomial tail, averaged over the economy."""
    if correlation == 0:
        return binomial_tail(hits, misses, chance)
    hits, misses, chance = (each[..., None] for each in np.broadcast_arrays(hits, misses, chance))
    rates = rates_near(hits, np.maximum(hits + np.maximum(misses, 0), 1))
    z, weight = factor_nodes(chance, correlation, rates)
    tail = binomial_tail(hits, misses, conditional_pd(chance, correlation, z))
    return np.asarray(np.average(tail, weights=weight, axis=-1))


def binomial_p(bad: Any, good: Any, probability: Any, correlation: float = 0) -> Array:
    """The two-sided test that these loans have this PD: twice the smaller tail, not capped at 1.

    >>> binomial_p(np.array([5, 1]), np.array([0, 4]), 0.5).tolist()
    [0.0625, 0.375]
    """
    as_many = correlated_tail(bad, good, probability, correlation)
    as_few = correlated_tail(good, bad, 1 - probability, correlation)
    return 2 * np.minimum(as_many, as_few)
