"""The one-factor model of correlated defaults (equations 11.4 and 11.5).

A borrower defaults if its asset value A falls below the threshold Φ⁻¹(PD), where::

    A = √ρ Z + √(1 - ρ) ε

    Z    the systematic factor, which all borrowers share. It is negative in a bad year.
    ε    the idiosyncratic factor, which is the borrower's own
    ρ    the asset correlation

Z and ε are independent and standard normal. Given Z, the borrowers default independently, each
with the conditional PD::

    p(Z) = Φ((Φ⁻¹(PD) - √ρ Z) / √(1 - ρ))
"""

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from .._errors import InputError
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.arrays import Array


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
