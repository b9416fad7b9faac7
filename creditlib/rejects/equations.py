"""The stacked equations Σ g = 0 of empirical likelihood, and their Jacobian J.

There is one equation for each unknown, and it has that unknown's name. With R rejects among
N applicants, and sums over the accepted loans unless it says otherwise::

    lambda_2   Σ (1 - w) / d - R / λ₂                 the weights match the acceptance rate
    lambda_1   -Σ (x - μ) / d                         the weights match the applicants' mean
    theta      Σ (1 - w) z - Σ λ₂ w (1 - w) z / d     the likelihood is highest in θ
    beta       Σ (y - PD) x / d                       the weighted logit
    mu         Σ (x - μ), over all applicants         μ is the applicants' mean

A loan's weight is p = 1 / (N d), with d = 1 + λ₁'(x - μ) - λ₂ (1 - w). That is the p of
chapter 4, whose multipliers are N / n times these.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._inputs.checks import Array

#: The unknowns that determine the weights, and all the unknowns.
WEIGHT_UNKNOWNS = ("lambda_2", "lambda_1", "theta")
UNKNOWNS = (*WEIGHT_UNKNOWNS, "beta", "mu")


def _weighted_product(a: Array, weight: Array, b: Array) -> Array:
    """Σ_i weight_i a_i b_i'."""
    return (a.T * weight) @ b


@dataclass(frozen=True, eq=False)
class Equations:
    """The equations at one value of the unknowns. Arrays have a row for each accepted loan."""

    lambda_1: Array
    lambda_2: float
    #: The terms of the acceptance model, and the probability of rejection under it.
    z: Array
    one_minus_w: Array
    #: x - μ, for the columns whose mean is matched.
    centred: Array
    rejects: float
    #: The terms of the default model, the outcomes and the PDs. The weights do not need them.
    x: Any = None
    y: Any = None
    pd: Any = None

    @cached_property
    def d(self) -> Array:
        return 1 + self.centred @ self.lambda_1 - self.lambda_2 * self.one_minus_w

    @cached_property
    def w_slope(self) -> Array:
        """w (1 - w): the derivative of w in z'θ."""
        return (1 - self.one_minus_w) * self.one_minus_w

    def _d_by(self, unknown: str) -> Array:
        """The derivative of each loan's d in one unknown."""
        match unknown:
            case "lambda_2":
                return -self.one_minus_w[:, None]
            case "lambda_1":
                return self.centred
            case "theta":
                return self.lambda_2 * self.w_slope[:, None] * self.z
            case "beta":
                return np.zeros_like(self.x)
            case _:
                return np.broadcast_to(-self.lambda_1, self.centred.shape)

    def _over_d(self, equation: str) -> Array:
        """The numerator of the part of one equation that is divided by d."""
        match equation:
            case "beta":
                return (self.y - self.pd)[:, None] * self.x
            case "mu":
                return np.zeros_like(self.centred)
            case _:  # these three are derivatives of the log-likelihood's -Σ ln d
                return -self._d_by(equation)

    def _with_d_fixed(self, equation: str, unknown: str) -> Array | float:
        """The derivative of one equation in one unknown, if d did not move."""
        d, identity = self.d, np.eye(len(self.lambda_1))
        match equation, unknown:
            case "lambda_2", "lambda_2":
                return self.rejects / self.lambda_2**2
            case "lambda_2", "theta":
                return -(self.w_slope / d) @ self.z
            case "lambda_1", "mu":
                return identity * (1 / d).sum()
            case "theta", "lambda_2":
                return -((self.w_slope / d) @ self.z)[:, None]
            case "theta", "theta":
                log_slope = 2 * self.one_minus_w - 1  # the derivative of ln(w (1 - w)) in z'θ
                curvature = self.w_slope * (1 + self.lambda_2 * log_slope / d)
                return -_weighted_product(self.z, curvature, self.z)
            case "beta", "beta":
                return -_weighted_product(self.x, self.pd * (1 - self.pd) / d, self.x)
            case "mu", "mu":
                return -identity * (len(d) + self.rejects)
            case _:
                return 0.0

    def jacobian(self, unknowns: Sequence[str]) -> Array:
        """J, in blocks: a row of them for each equation and a column for each unknown.

        By the quotient rule, the derivative of h / d is h' / d, which is the part with d fixed,
        minus h d' / d².
        """
        d_squared = self.d[:, None] ** 2
        d_by = {unknown: self._d_by(unknown) for unknown in unknowns}
        rows = []
        for equation in unknowns:
            h = self._over_d(equation) / d_squared
            rows.append([self._with_d_fixed(equation, u) - h.T @ d_by[u] for u in unknowns])
        return np.block(rows)

    def of_accepted(self, equation: str) -> Array:
        """Each accepted loan's term g in one equation."""
        if equation == "mu":
            return self.centred
        terms = self._over_d(equation) / self.d[:, None]
        return terms + self.one_minus_w[:, None] * self.z if equation == "theta" else terms

    def of_rejects(self, equation: str, centred: Array) -> Array:
        """Each reject's term g in one equation, given the rejects' own x - μ."""
        if equation == "mu":
            return centred
        term = -1 / self.lambda_2 if equation == "lambda_2" else 0.0
        return np.full((len(centred), self._d_by(equation).shape[1]), term)
