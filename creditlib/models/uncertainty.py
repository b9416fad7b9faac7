"""The degrees of freedom, the covariance and the curve of a fitted GPLM.

All follow from one fact: at the solution, the estimates are linear in the working response z,
whose variance is W⁻¹. In the notation of chapter 2::

    β = Cz         with  C = (L'X̃)⁻¹ L'(I - S),  and L = WX̃ (for backfitting, WX)
    Xβ + m = Rz    with  R = X̃C + S

Modified backfitting has the same form, with the coefficients of two lines appended to β.
"""

from dataclasses import dataclass

import numpy as np

from .._inputs.checks import Array
from .estimators import BACKFITTING, Problem, instruments, smoother_matrix, working_response
from .modified import ModifiedSmoother, line_terms
from .smoothing import Smoother


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The covariance of β, and the two ways to count the model's parameters."""

    cov: Array
    #: tr(R), and tr(2R - R'WRW⁻¹).
    trace: float
    second_trace: float


@dataclass(frozen=True, eq=False)
class Curve:
    """The smooth part at any point t: m(t) = s(t)'(z - Xβ), where s(t) is a new row of S.

    The fields from ``w`` on hold the totals, by the smoother's sites, of what their names say.
    Modified backfitting has its ``lines`` T among the columns X, and adds T(γ - κ) to m.
    """

    smoother: Smoother
    coefficients: Array  # Cz
    sandwich: Array  # C W⁻¹ C', their covariance
    lines: bool
    w: Array
    w_times_rest: Array  # w (z - Xβ)
    w_times_x: Array
    c: Array  # C'

    def m(self, points: Array) -> Array:
        sums = self.smoother.at_points(np.column_stack([self.w_times_rest, self.w]), points)
        lines = self._line_terms(points)
        linear = len(self.coefficients) - lines.shape[1]
        return sums[:, 0] / sums[:, 1] + lines @ self.coefficients[linear:]

    def _line_terms(self, points: Array) -> Array:
        """What multiplies γ and κ at these points, if the fit has them."""
        if not self.lines:
            return np.empty((len(points), 0))
        T = line_terms(self.smoother, points)
        return np.hstack([T, -T])

    def standard_error(self, points: Array, x: Array) -> Array:
        """Of x'β + m(t), which is s'z + g'Cz with the gap g = x - X's."""
        kernel_sums = self.smoother.at_points
        mass = kernel_sums(self.w, points)
        terms = np.hstack([np.tile(x, (len(points), 1)), self._line_terms(points)])
        gap = terms - kernel_sums(self.w_times_x, points) / mass[:, None]
        of_smooth = kernel_sums(self.w, points, power=2) / mass**2  # s'W⁻¹s
        of_linear = (gap @ self.sandwich * gap).sum(axis=1)  # g'C W⁻¹ C'g
        of_both = (gap * kernel_sums(self.c, points)).sum(axis=1) / mass  # g'C W⁻¹ s
        return np.sqrt(of_smooth + of_linear + 2 * of_both)


def _trace(a: Array, b: Array) -> float:
    """tr(AB'), without forming the product."""
    return float(np.einsum("ij,ij->", a, b))


def uncertainty(
    problem: Problem, smoother: Smoother, beta: Array, m: Array, method: str
) -> tuple[Uncertainty, Curve]:
    """Compute C and the traces of R. Like S, R is never formed."""
    X = problem.x
    w, z = working_response(problem, X @ beta + m)
    W, S = w[:, None], smoother_matrix(problem, smoother, w, method)
    X_tilde = X - S.times(X)[0]
    L = instruments(X, X_tilde, w, method)

    bread = np.linalg.inv(L.T @ X_tilde)
    C = bread @ (L - S.transposed_times(L)).T
    coefficients = beta
    if isinstance(S, ModifiedSmoother):
        X, X_tilde, C = S.with_lines(X, C)
        coefficients, S = C @ z, S.S
    covariance_with_z = C.T / W  # W⁻¹C'
    sandwich = C @ covariance_with_z
    trace = _trace(X_tilde, C.T) + S.diagonal().sum()

    # tr(R'WRW⁻¹) adds up w times the variance of each fitted value, X̃Cz + Sz.
    of_linear = _trace(X_tilde.T @ (W * X_tilde), sandwich)
    of_smooth = w @ S.variances()
    of_both = _trace(W * X_tilde, S @ covariance_with_z)
    second_trace = 2 * trace - (of_linear + of_smooth + 2 * of_both)

    cov = sandwich[: len(beta), : len(beta)] if method in BACKFITTING else bread
    totals = map(smoother.totals, (w, w * (z - X @ coefficients), W * X, C.T))
    curve = Curve(smoother, coefficients, sandwich, method == "modified_backfitting", *totals)
    return Uncertainty(cov, float(trace), float(second_trace)), curve
