"""How far AIC falls by chance when a GPLM is tested, without fitting it again.

If the restricted model is true, the working response z is about normal, with that model's
log-odds for its mean and the variance W⁻¹. Every fit is then a matrix product Rz, and its deviance
the weighted sum of squares of z - Rz. So thousands of samples, each with its own search for a
bandwidth, cost about as much as one real fit.

All rows here are multiplied by √w, which makes every weighted regression a plain one.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from .._distributions import chi_square_tail
from .._inputs.checks import Array
from .estimators import BACKFITTING
from .smoothing import KERNELS, distinct

DRAWS, MOST_CELLS = 2_000, 1_000


@dataclass(frozen=True, eq=False)
class Specification:
    """A model without its outcomes. A logit has no columns in ``t``, and no bandwidths."""

    #: The linear terms; a GPLM's are without the intercept.
    x: Array
    t: Array
    bandwidths: Array
    kernel: str = ""
    method: str = ""


class Cells:
    """Loans with nearly the same t, pooled so that the matrices stay small.

    A column is condensed to its mean in each cell, followed by a few rows that stand for its
    variation inside the cells. That keeps all sums of squares and products.
    """

    def __init__(self, t: Array, w: Array, widths: Array) -> None:
        while len((found := distinct(np.floor((t - t.min(axis=0)) / widths)))[0]) > MOST_CELLS:
            widths = 1.3 * widths
        self.widths, self.cell, self.w = widths, found[1], w
        self._weights = csr_array((w, (self.cell, np.arange(len(w)))))
        self.mass = self._weights.sum(axis=1)

    def means(self, columns: Array) -> Array:
        return self._weights @ columns / self.mass[:, None]

    def condensed(self, columns: Array) -> Array:
        means = self.means(columns)
        inside = np.linalg.qr(np.sqrt(self.w)[:, None] * (columns - means[self.cell]), mode="r")
        return np.vstack([np.sqrt(self.mass)[:, None] * means, inside])


def projection(X: Array) -> Array:
    """The matrix of least squares on these columns."""
    basis = np.linalg.qr(X)[0]
    return basis @ basis.T


def _smoother(t: Array, mass: Array, kernel: str, rows: int) -> Array:
    """S between cells, for t in bandwidths. The variation inside cells is smoothed to zero."""
    shape, _ = KERNELS[kernel]
    K = np.prod([shape(np.subtract.outer(column, column) ** 2) for column in t.T], axis=0)
    root = np.sqrt(mass)
    return np.pad((root / (K @ mass))[:, None] * K * root, (0, rows - len(t)))


def _hat_matrices(model: Specification, X: Array, cells: Cells) -> list[Array]:
    """R at each of the model's bandwidths."""
    if not len(model.bandwidths):
        return [projection(X)]
    t, identity, matrices = cells.means(model.t), np.eye(len(X)), []
    for bandwidth in model.bandwidths:
        S = _smoother(t / bandwidth, cells.mass, model.kernel, len(X))
        if model.method == "modified_backfitting":
            T = np.sqrt(cells.mass)[:, None] * np.column_stack([np.ones(len(t)), t - t[0]])
            P = np.pad(projection(T), (0, len(X) - len(t)))
            S = P + (identity - P) @ S @ (identity - P)
        X_tilde = X - S @ X
        L = X if model.method in BACKFITTING else X_tilde
        C = np.linalg.solve(L.T @ X_tilde, L.T @ (identity - S))
        matrices.append(X_tilde @ C + S)
    return matrices


def _lowest_aic(hat_matrices: list[Array], z: Array) -> Array:
    """For each column of z, the AIC at the bandwidth that the search would choose."""
    return np.min([((z - R @ z) ** 2).sum(axis=0) + 2 * np.trace(R) for R in hat_matrices], axis=0)


def chance_gains(
    restricted: Specification, full: Specification, eta: Array, w: Array
) -> Array | None:
    """Falls in AIC when ``eta`` is the true log-odds; None if the cells are too coarse."""
    smooth = [model for model in (restricted, full) if len(model.bandwidths)]
    narrowest = np.hstack([model.bandwidths.min(axis=0) for model in smooth])
    widest = np.hstack([model.bandwidths.max(axis=0) for model in smooth])
    cells = Cells(np.hstack([model.t for model in smooth]), w, narrowest / 5)
    if (cells.widths > widest / 2).any():
        return None
    columns = cells.condensed(np.column_stack([eta, restricted.x, full.x]))
    mean, X_small, X_large = np.hsplit(columns, [1, 1 + restricted.x.shape[1]])
    # The seed is fixed: this is the numerical integral of a distribution, and no new sample.
    noise = np.random.default_rng(0).standard_normal((len(mean), DRAWS))
    z = mean + noise - projection(X_small) @ noise  # holds the restricted β at its estimate
    small = _lowest_aic(_hat_matrices(restricted, X_small, cells), z)
    return small - _lowest_aic(_hat_matrices(full, X_large, cells), z)


def tail(gain: float, by_chance: Array, df: float) -> float:
    """The share of the chance falls in AIC that are as large as this one, gain - 2 df.

    Beyond the largest 1% too few are left to count, and the tail goes on as a chi-square's. No
    gain counts for more than it would with a single extra parameter. Otherwise a GPLM that
    flattens a steep line could refute that line by losing to it less than expected.
    """
    rivals = by_chance + 2 * df  # the same falls in AIC, as falls in deviance at this df
    edge, df = np.quantile(rivals, 0.99), max(df, 1)
    if gain <= edge:
        share = np.mean(rivals >= gain)
    else:
        share = 0.01 * chi_square_tail(gain, df) / max(chi_square_tail(edge, df), 1e-300)
    return float(max(share, chi_square_tail(gain, 1)))
