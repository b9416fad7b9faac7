"""The null distribution of the likelihood-ratio test of a GPLM, without fitting the GPLM again.

If the restricted model is true, the working response z is approximately normal. Its mean is that
model's log-odds η, and its variance is W⁻¹. All rows here are multiplied by √w, so the variance
becomes I and every weighted regression becomes an ordinary one. In the notation of chapter 2::

    z    = η + (I - P) ε            a sample, with ε standard normal
    X̃    = X - SX                   S is the smoother
    C    = (L'X̃)⁻¹ L'(I - S)        β = Cz, with L = X̃ (for backfitting, L = X)
    R    = X̃C + S                   the hat matrix: the fitted log-odds are Rz
    AIC  = |z - Rz|² + 2 tr(R)      up to a constant

P projects on the linear terms of the restricted model; a logit's R is its own projection. Each
model takes the bandwidth at which its AIC is lowest, and the *gain* is the restricted model's AIC
minus the full model's. R does not depend on z. So thousands of samples, each with its own search
for a bandwidth, cost about as much as one real fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from .._distributions import chi_square_tail
from .._inputs.checks import Array
from .estimators import BACKFITTING
from .smoothing import KERNELS, distinct

DRAWS = 2_000
MOST_CELLS = 1_000


@dataclass(frozen=True, eq=False)
class Specification:
    """A model without its outcomes. A logit has no columns in ``t``, and no bandwidths."""

    #: The linear terms; a GPLM's are without the intercept.
    x: Array
    t: Array
    #: A row for each bandwidth that the search tries.
    bandwidths: Array
    kernel: str = ""
    method: str = ""


class Cells:
    """Loans with nearly the same t, pooled so that the matrices stay small.

    The cells start with the given widths, and are widened until there are few enough.
    """

    def __init__(self, t: Array, w: Array, widths: Array) -> None:
        while True:
            occupied, cell = distinct(np.floor((t - t.min(axis=0)) / widths))
            if len(occupied) <= MOST_CELLS:
                break
            widths = 1.3 * widths
        self.widths = widths
        self.cell = cell
        self.w = w
        self._w_by_cell = csr_array((w, (cell, np.arange(len(w)))))
        self.total_w = self._w_by_cell.sum(axis=1)

    def means(self, columns: Array) -> Array:
        """Each column's weighted mean in each cell."""
        return self._w_by_cell @ columns / self.total_w[:, None]

    def condensed(self, columns: Array) -> Array:
        """Shorter columns with the same weighted sums of squares and products.

        They have a row for each cell's mean, and then a few for the variation within the cells.
        """
        means = self.means(columns)
        between = np.sqrt(self.total_w)[:, None] * means
        deviations = np.sqrt(self.w)[:, None] * (columns - means[self.cell])
        within = np.linalg.qr(deviations, mode="r")
        return np.vstack([between, within])


def _projection(X: Array) -> Array:
    """X(X'X)⁻¹X', the hat matrix of least squares."""
    basis = np.linalg.qr(X)[0]
    return basis @ basis.T


def _smoother(t: Array, w: Array, kernel: str, rows: int) -> Array:
    """S between the cells, for t in bandwidths. It is 0 in the further rows and columns."""
    kernel_of_square, _ = KERNELS[kernel]
    K = np.ones((len(t), len(t)))
    for variable in t.T:
        K *= kernel_of_square(np.subtract.outer(variable, variable) ** 2)
    root_w = np.sqrt(w)
    row_factor = root_w / (K @ w)
    S = row_factor[:, None] * K * root_w
    return np.pad(S, (0, rows - len(t)))


def _modified(S: Array, t: Array, w: Array) -> Array:
    """The S* of ``modified.py``: a straight line in t, and S for the residuals."""
    line_terms = np.column_stack([np.ones(len(t)), t - t[0]])
    T = np.sqrt(w)[:, None] * line_terms
    line = np.pad(_projection(T), (0, len(S) - len(t)))
    residual = np.eye(len(S)) - line
    return line + residual @ S @ residual


def _hat_matrices(model: Specification, X: Array, cells: Cells) -> list[Array]:
    """R at each of the model's bandwidths."""
    if not len(model.bandwidths):
        return [_projection(X)]
    t = cells.means(model.t)
    identity = np.eye(len(X))
    matrices = []
    for bandwidth in model.bandwidths:
        S = _smoother(t / bandwidth, cells.total_w, model.kernel, len(X))
        if model.method == "modified_backfitting":
            S = _modified(S, t, cells.total_w)
        X_tilde = X - S @ X
        L = X if model.method in BACKFITTING else X_tilde
        C = np.linalg.solve(L.T @ X_tilde, L.T @ (identity - S))
        R = X_tilde @ C + S
        matrices.append(R)
    return matrices


def _lowest_aic(hat_matrices: list[Array], z: Array) -> Array:
    """For each column of z, the AIC at the bandwidth that the search would choose."""
    lowest = np.full(z.shape[1], np.inf)
    for R in hat_matrices:
        deviance = ((z - R @ z) ** 2).sum(axis=0)
        aic = deviance + 2 * np.trace(R)
        lowest = np.minimum(lowest, aic)
    return lowest


def null_distribution(
    restricted: Specification, full: Specification, eta: Array, w: Array
) -> Array | None:
    """Draws of the gain when ``eta`` is the true log-odds; None if the cells are too coarse."""
    gplms = [model for model in (restricted, full) if len(model.bandwidths)]
    t = np.hstack([model.t for model in gplms])
    narrowest = np.hstack([model.bandwidths.min(axis=0) for model in gplms])
    widest = np.hstack([model.bandwidths.max(axis=0) for model in gplms])
    cells = Cells(t, w, narrowest / 5)
    if (cells.widths > widest / 2).any():
        return None
    columns = cells.condensed(np.column_stack([eta, restricted.x, full.x]))
    mean, X_restricted, X_full = np.hsplit(columns, [1, 1 + restricted.x.shape[1]])

    # The seed is fixed, because the draws only compute an integral. They are not new data.
    noise = np.random.default_rng(0).standard_normal((len(mean), DRAWS))
    z = mean + noise - _projection(X_restricted) @ noise  # keeps the restricted β at its estimate
    aic_restricted = _lowest_aic(_hat_matrices(restricted, X_restricted, cells), z)
    aic_full = _lowest_aic(_hat_matrices(full, X_full, cells), z)
    return aic_restricted - aic_full


def p_value(statistic: float, null_gains: Array, df: float) -> float:
    """The share of the null distribution that is at least the observed gain, statistic - 2 df.

    Beyond the 99% quantile there are too few draws to count, so we continue with a chi-square
    tail. The p-value is never below that of a single extra parameter. Otherwise a GPLM that
    flattens a steep line could reject that line, only because it fits less badly than expected.
    """
    null_statistics = null_gains + 2 * df
    quantile = np.quantile(null_statistics, 0.99)
    if statistic <= quantile:
        share = np.mean(null_statistics >= statistic)
    else:
        beyond_statistic = chi_square_tail(statistic, max(df, 1))
        beyond_quantile = chi_square_tail(quantile, max(df, 1))
        share = 0.01 * beyond_statistic / max(beyond_quantile, 1e-300)
    of_one_parameter = chi_square_tail(statistic, 1)
    return float(max(share, of_one_parameter))
