"""Kernel sums, Σ_j K((t - t_j) / h) v_j, without an n x n matrix.

All the batching and binning of the GPLM is here. The estimators see only the matrix S.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy.sparse import csr_array

from .._inputs.checks import Array
from .._inputs.ranges import median
from .fitting import batches

#: Each kernel as a function of u², scaled to K(0) = 1, and the u beyond which it is zero.
KERNELS: dict[str, tuple[Callable[[Array], Array], float]] = {
    "biweight": (lambda u2: np.maximum(1 - u2, 0) ** 2, 1),
    "epanechnikov": (lambda u2: np.maximum(1 - u2, 0), 1),
    "gaussian": (lambda u2: np.exp(-u2 / 2) * (u2 < 64), 8),
}
#: Each kernel's standard deviation at bandwidth 1, over the biweight's.
WIDTH = {"biweight": 1.0, "epanechnikov": np.sqrt(7 / 5), "gaussian": np.sqrt(7)}
#: Lattice points per bandwidth, for one, two and three variables.
RESOLUTION = {1: 100, 2: 12, 3: 6}
#: Up to this many distinct points, nothing is binned.
ALWAYS_EXACT = {1: 2_000, 2: 8_000, 3: 8_000}
BLOCK, CACHE = 400_000, 30_000_000  # kernel values held at once, and kept between iterations


def distinct(points: Array) -> tuple[Array, Array]:
    """The distinct rows in sorted order, and the position of each row among them."""
    position = np.zeros(len(points), dtype=int)
    for column in points.T:
        values, code = np.unique(column, return_inverse=True)
        position = np.unique(position * len(values) + code, return_inverse=True)[1]
    rows = np.empty((position.max() + 1, points.shape[1]))
    rows[position] = points
    return rows, position


def windows(at: Array, sites: Array, kernel: str) -> Iterator[tuple[slice, slice, Array]]:
    """The non-zero blocks of the product kernel between two sets of points.

    Both are in units of the bandwidth and sorted by their first column, so the neighbours of a
    run of points are themselves a run.
    """
    shape, reach = KERNELS[kernel]
    first = np.searchsorted(sites[:, 0], at[:, 0] - reach)
    last = np.searchsorted(sites[:, 0], at[:, 0] + reach, side="right")
    height = int(np.clip(BLOCK // max(1, (last - first).max()), 1, 128))
    for top in range(0, len(at), height):
        rows = slice(top, top + height)
        columns = slice(first[rows][0], last[rows][-1])
        block = shape((at[rows, :1] - sites[columns, 0]) ** 2)
        for axis in range(1, at.shape[1]):
            block *= shape((at[rows, axis, None] - sites[columns, axis]) ** 2)
        yield rows, columns, block


class Smoother:
    """Kernel sums over the training points.

    Rows are first added up by *site*. The sites are the distinct points, which is exact. If a
    fine lattice has less than half as many, each row is instead shared between the corners of
    its cell in proportion to nearness (linear binning).
    """

    def __init__(
        self, points: Array, loans: Array, bandwidth: Array, kernel: str, exact: bool
    ) -> None:
        self.bandwidth, self.kernel, self.binned = bandwidth, kernel, False
        self.origin = np.array([median(column, loans) for column in points.T])
        self.sites, self.shares = self.place(points)
        if not exact and len(self.sites) > ALWAYS_EXACT[points.shape[1]]:
            sites, shares = self._on_lattice(self.scaled(points))
            if 2 * len(sites) < len(self.sites):
                self.binned, self.sites, self.shares = True, sites, shares
        #: The training rows in batches, each with the matrix that adds them up by site.
        self.batches = [(rows, self.shares[rows].T) for rows in batches(len(points))]
        self._by_site = self.shares.T
        self._cache: list[tuple[slice, slice, Array]] | None = []
        held = 0
        for block in windows(self.sites, self.sites, kernel):
            if (held := held + block[2].size) > CACHE:
                self._cache = None
                break
            self._cache.append(block)

    def scaled(self, points: Array) -> Array:
        return (points - self.origin) / self.bandwidth

    def place(self, points: Array) -> tuple[Array, csr_array]:
        """The sites of these points, and each point's (row) share in each site (column)."""
        if self.binned:
            return self._on_lattice(self.scaled(points))
        sites, position = distinct(self.scaled(points))
        return sites, csr_array((np.ones(len(points)), (np.arange(len(points)), position)))

    def _on_lattice(self, scaled: Array) -> tuple[Array, csr_array]:
        count, dimensions = scaled.shape
        cell, inside = np.divmod(scaled * RESOLUTION[dimensions], 1)
        cells, cell_of_row = distinct(cell)
        corners = np.array(list(product((0, 1), repeat=dimensions)))
        nodes, node = distinct((cells[:, None] + corners).reshape(-1, dimensions))
        share = np.where(corners, inside[:, None], 1 - inside[:, None]).prod(axis=2)
        rows = np.repeat(np.arange(count), len(corners))
        columns = node.reshape(len(cells), -1)[cell_of_row].ravel()
        return nodes / RESOLUTION[dimensions], csr_array((share.ravel(), (rows, columns)))

    def totals(self, values: Array) -> Array:
        """Add up the training rows by site."""
        return self._by_site @ values

    def at_sites(self, totals: Array, power: int = 1, sites: Array | None = None) -> Array:
        """Kernel sums of site totals, at the training sites or at others."""
        cached, sites = (self._cache, self.sites) if sites is None else (None, sites)
        result = np.empty((len(sites), *totals.shape[1:]))
        for rows, columns, block in cached or windows(sites, self.sites, self.kernel):
            result[rows] = (block if power == 1 else block**power) @ totals[columns]
        return result

    def at_points(self, totals: Array, points: Array, power: int = 1) -> Array:
        """Kernel sums of site totals, at any points."""
        sites, shares = self.place(points)
        return shares @ self.at_sites(totals, power, sites)

    def sums(self, values: Array, power: int = 1) -> Array:
        """Σ_j K_ij^power values_j for every training row i."""
        return self.shares @ self.at_sites(self.totals(values), power)

    def averages(self, weight: Array, columns: Sequence[Array]) -> list[Array]:
        """Σ_j K_ij weight_j v_j / Σ_j K_ij weight_j for each column or matrix v, in one pass."""
        matrices = [np.ones((len(weight), 1)), *(v[:, None] if v.ndim == 1 else v for v in columns)]
        totals = np.zeros((len(self.sites), sum(v.shape[1] for v in matrices)))
        for rows, by_site in self.batches:
            totals += by_site @ (weight[rows, None] * np.hstack([v[rows] for v in matrices]))
        borders = np.cumsum([v.shape[1] for v in matrices[:-1]])
        mass, *sums = (self.shares @ part for part in np.hsplit(self.at_sites(totals), borders))
        means = [np.divide(total, mass, out=total) for total in sums]
        return [mean.reshape(v.shape) for mean, v in zip(means, columns, strict=True)]

    def in_windows(
        self, local_fit: Callable[[Array, Array], Array], points: Array, training: Array
    ) -> Array:
        """Run a local fit at every point, a block of points at a time.

        ``local_fit`` gets the numbers of the training rows nearby and their kernel values, with
        a row for each point of the block, and returns a row for each point.
        """
        order = np.argsort(training[:, 0])
        sites, shares = self.place(points)
        blocks = windows(sites, self.scaled(training[order]), self.kernel)
        return shares @ np.vstack([local_fit(order[near], K) for _, near, K in blocks])

    def forget(self) -> None:
        """Free the kernel values that were kept for the iteration."""
        self._cache = None


@dataclass(frozen=True, eq=False)
class SmootherMatrix:
    """The smoother of chapter 2, S_ij = K_ij w_j / Σ_l K_il w_l, used without being formed."""

    kernel: Smoother
    w: Array

    @cached_property
    def _mass(self) -> Array:
        """Each row's denominator."""
        return self.kernel.sums(self.w)

    def times(self, *columns: Array) -> list[Array]:
        """Sv for each column or matrix v. Several at once cost little more than one."""
        return self.kernel.averages(self.w, columns)

    def __matmul__(self, values: Array) -> Array:
        return self.times(values)[0]

    def transposed_times(self, matrix: Array) -> Array:
        """S'V."""
        return self.w[:, None] * self.kernel.sums(matrix / self._mass[:, None])

    def diagonal(self) -> Array:
        """S_ii, since K(0) = 1."""
        return self.w / self._mass

    def variances(self) -> Array:
        """The diagonal of SW⁻¹S': the variance of Sz if z has the variance W⁻¹."""
        return self.kernel.sums(self.w, power=2) / self._mass**2
