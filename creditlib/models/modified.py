"""The smoother of modified backfitting: a straight line first, and the kernel for the rest.

With T = (1, t) and P = TB the weighted least-squares projection on it, S is replaced by::

    S* = P + (I - P) S (I - P)

so that a straight m has no smoothing bias, whatever the bandwidth.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._inputs.checks import Array
from .smoothing import Smoother, SmootherMatrix


def line_terms(smoother: Smoother, points: Array) -> Array:
    """The rows of T at these points."""
    return np.column_stack([np.ones(len(points)), smoother.scaled(points)])


@dataclass(frozen=True, eq=False)
class ModifiedSmoother:
    """S*, used without being formed."""

    S: SmootherMatrix
    T: Array

    @cached_property
    def B(self) -> Array:
        """(T'WT)⁻¹T'W, which turns a column into the coefficients of its line."""
        weighted = self.T.T * self.S.w
        return np.linalg.solve(weighted @ self.T, weighted)

    def times(self, *columns: Array) -> list[Array]:
        """S*v for each column or matrix v."""
        lines = [self.T @ (self.B @ v) for v in columns]
        bends = self.S.times(*(v - line for v, line in zip(columns, lines, strict=True)))
        return [line + s - self.T @ (self.B @ s) for line, s in zip(lines, bends, strict=True)]

    def transposed_times(self, matrix: Array) -> Array:
        """S*'V."""
        line = self.B.T @ (self.T.T @ matrix)
        bend = self.S.transposed_times(matrix - line)
        return line + bend - self.B.T @ (self.T.T @ bend)

    def with_lines(self, X: Array, C: Array) -> tuple[Array, Array, Array]:
        """Write the fit with the plain S: Xβ + m = Xβ + Tγ + S(z - Xβ - Tγ) - Tκ.

        Tγ is the line through z - Xβ, and Tκ the line through the smoothed residuals.
        Given β = Cz, this returns what stands for X, X̃ and C when (β, γ, κ) stands for β.
        """
        T, B, BS = self.T, self.B, self.S.transposed_times(self.B.T).T
        to_gamma = B - B @ X @ C
        to_kappa = BS - BS @ X @ C - BS @ T @ to_gamma
        under_S = np.hstack([X, T, np.zeros_like(T)])
        left = np.hstack([X, T, -T]) - self.S @ under_S
        return under_S, left, np.vstack([C, to_gamma, to_kappa])
