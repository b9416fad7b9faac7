"""The one-factor model of correlated defaults (equations 11.4 and 11.5).

A borrower defaults if its asset value A falls below the threshold Φ⁻¹(PD), where::

    A = √ρ Z + √(1 - ρ) ε

    Z    the systematic factor, which all borrowers share. It is negative in a bad year.
    ε    the idiosyncratic factor, which is the borrower's own
    ρ    the asset correlation

Z and ε are independent and standard normal. Given Z, the borrowers default independently, each
with the conditional PD::

    p(Z) = Φ((Φ⁻¹(PD) - √ρ Z) / √(1 - ρ))

The model comes first below. Numerical integration over Z follows, and then the binomial test that
uses it (equation 11.11).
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

#: Values of Z further from 0 than this have a probability below 1e-32, and integrals omit them.
FARTHEST = 12
_NODES, _WEIGHTS = leggauss(8)


def conditional_threshold(probability: Any, correlation: Any, z: Any) -> Any:
    """The value of the idiosyncratic factor ε below which a borrower defaults, given Z."""
    threshold = ndtri(probability)
    systematic_part = np.sqrt(correlation) * z
    idiosyncratic_sd = np.sqrt(1 - correlation)
    return (threshold - systematic_part) / idiosyncratic_sd


def conditional_pd(probability: Any, correlation: Any, z: Any) -> Any:
    """The conditional PD p(Z): the probability that ε falls below its threshold.

    >>> conditional_pd(0.01, 0.12, np.array([-3, 0])).round(4).tolist()
    [0.085, 0.0066]
    """
    return ndtr(conditional_threshold(probability, correlation, z))


def correlations(values: Any) -> Array:
    """One asset correlation, or a column of them."""
    array = per_loan.shares(values, "correlation")
    if (array == 1).any():
        raise InputError("correlation must be below 1. If you mean 1 per cent, write 0.01.")
    return array


def one_correlation(value: Any) -> float:
    """The asset correlation that all loans share."""
    return float(correlations(check.number(value, "correlation")))


def factor_nodes(probability: Any, correlation: float, rates: Array) -> tuple[Array, Array]:
    """Values of Z and their weights, for integrating over Z by Gauss-Legendre quadrature.

    The range of Z is cut into intervals. The cuts lie where something changes: the density of Z,
    the conditional PD, or the integrand, which changes where that PD passes the ``rates``. Each row
    of ``rates`` gets its own values. The correlation must be above 0.
    """
    each_row = np.ones((*rates.shape[:-1], 1))
    thresholds = np.concatenate([ndtri(rates), each_row * np.arange(-9, 9.5, 0.5)], axis=-1)
    with np.errstate(invalid="ignore"):  # a PD of 0 or 1 passes no rate, so the cut does not matter
        reached_at = ndtri(probability) - np.sqrt(1 - correlation) * thresholds
    reached_at = np.nan_to_num((reached_at / np.sqrt(correlation)).clip(-FARTHEST, FARTHEST))
    cuts = np.sort(np.concatenate([reached_at, each_row * range(-FARTHEST, FARTHEST + 1)], axis=-1))
    return gauss_legendre(cuts)


def gauss_legendre(cuts: Array) -> tuple[Array, Array]:
    """The Gauss-Legendre nodes between these sorted cuts, and their weights for a normal Z."""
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
    """The probability of at least ``hits`` defaults: the binomial tail, averaged over Z.

    There are ``hits + misses`` loans, and ``chance`` is their unconditional PD.
    """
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
    upper_tail = correlated_tail(bad, good, probability, correlation)
    lower_tail = correlated_tail(good, bad, 1 - probability, correlation)
    return 2 * np.minimum(upper_tail, lower_tail)
