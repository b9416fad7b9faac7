"""The binomial test of a PD, for loans that share a systematic factor (equation 11.11)."""

from typing import Any

import numpy as np

from .._distributions import binomial_tail
from .._inputs.arrays import Array
from .one_factor import conditional_pd
from .quadrature import factor_nodes, rates_near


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
