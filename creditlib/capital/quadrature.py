"""Numerical integration over the systematic factor Z."""

from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ndtri

from .._distributions import normal_density
from .._inputs.arrays import Array

#: Values of Z further from 0 than this have a probability below 1e-32, and integrals omit them.
MAX_FACTOR = 12
_NODES, _WEIGHTS = leggauss(8)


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
    reached_at = np.nan_to_num((reached_at / np.sqrt(correlation)).clip(-MAX_FACTOR, MAX_FACTOR))
    cuts = np.sort(
        np.concatenate([reached_at, each_row * range(-MAX_FACTOR, MAX_FACTOR + 1)], axis=-1)
    )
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
