"""Drawing a portfolio's loss in each of many economies, without a coin toss for every loan."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from .._inputs.arrays import Array, repeated
from .._results import progress

#: A loan is small if its loss is at most this share of the s.d. of all the small loans' loss.
SMALL = 0.2
#: Within one batch of economies, no borrower's threshold moves by more than this.
STEP = 0.03
#: The most scenarios in a batch.
BATCH = 1000


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Rows of like loans, smallest first. In the economy Z, a row's PD is Φ(start - slope Z)."""

    size: Array
    count: Array
    start: Array
    slope: Array

    @classmethod
    def of(cls, probability: Array, correlation: Array, size: Array, count: Array) -> "Portfolio":
        """``size`` is the loss if a loan defaults. Rows that can lose nothing are not kept."""
        start = ndtri(probability) / np.sqrt(1 - correlation)
        slope = np.sqrt(correlation / (1 - correlation))
        rows = np.flatnonzero((size > 0) & (probability > 0) & (count > 0))
        return cls(size, count, start, slope).rows(rows[np.argsort(size[rows], kind="stable")])

    def rows(self, which: Array | slice) -> "Portfolio":
        return Portfolio(*(values[which] for values in vars(self).values()))

    def mirrored(self) -> "Portfolio":
        """The loans that default just when these survive."""
        return Portfolio(self.size, self.count, -self.start, -self.slope)

    def pds(self, economy: Array | float) -> Array:
        return np.asarray(ndtr(self.start - self.slope * economy))

    def cumulants(self, p: Array) -> Array:
        """Each row's part in the mean, the variance and the third moment of the loss."""
        mean = self.count * self.size * p
        variance = mean * self.size * (1 - p)
        return np.array([mean, variance, variance * self.size * (1 - 2 * p)])


def _rare_defaults(loans: Portfolio, z: Array, rng: np.random.Generator) -> Array:
    """The exact loss in each economy, at a cost in proportion to the defaults.

    Throw a Poisson number of darts at the table of loans by economies, so many that each cell is
    hit with the loan's highest PD in these economies. Then keep a hit with the chance that
    brings this down to its PD in the cell's own economy.
    """
    highest = np.maximum(loans.pds(z[0]), loans.pds(z[-1]))
    cells = loans.count * len(z)
    row = repeated(rng.poisson(-np.log1p(-highest) * cells))
    dart = (np.cumsum(cells) - cells)[row] + rng.integers(cells[row])
    cell, first = np.unique(dart, return_index=True)
    hit, scenario = loans.rows(row[first]), (cell % len(z)).astype(np.intp)
    defaults = rng.random(len(cell)) * highest[row[first]] < hit.pds(z[scenario])
    return np.bincount(scenario, hit.size * defaults, len(z))


def _one_by_one(loans: Portfolio, z: Array, rng: np.random.Generator) -> Array:
    """The exact loss in each economy. Of loans that mostly default, we draw the survivors."""
    mostly_default = loans.pds(z[0]) > 0.5
    safe, doomed = loans.rows(~mostly_default), loans.rows(mostly_default)
    spared = _rare_defaults(doomed.mirrored(), z, rng)
    lost = np.maximum(doomed.size @ doomed.count - spared, 0)
    return np.asarray(_rare_defaults(safe, z, rng) + lost)


def _pooled(worst: Array, best: Array, z: Array, rng: np.random.Generator) -> Array:
    """The loss of many small loans, from its cumulants in the first and the last economy.

    Given the economy, it is a sum of independent parts, and so nearly normal. The term of Cornish
    and Fisher adds its skewness.
    """
    ends = z[[0, -1]]
    mean, variance = (np.exp(np.interp(z, ends, np.log([worst[k], best[k]]))) for k in (0, 1))
    skewness = np.interp(z, ends, [each[2] / each[1] ** 1.5 for each in (worst, best)])
    normal = rng.normal(size=len(z))
    return np.asarray(mean + np.sqrt(variance) * (normal + skewness * (normal**2 - 1) / 6))


def _batch(loans: Portfolio, z: Array, rng: np.random.Generator) -> tuple[Array, float]:
    """The loss in each of some similar economies, worst first, and the largest pooled loan."""
    worst, best = (loans.cumulants(loans.pds(economy)).cumsum(axis=1) for economy in z[[0, -1]])
    can_end_pool = loans.size <= SMALL * np.sqrt(np.minimum(worst[1], best[1]))
    if not can_end_pool.any():
        return _one_by_one(loans, z, rng), 0
    last = np.flatnonzero(can_end_pool)[-1]
    small, large = loans.rows(slice(last + 1)), loans.rows(slice(last + 1, None))
    pooled = _pooled(worst[:, last], best[:, last], z, rng).clip(0, small.size @ small.count)
    return pooled + _one_by_one(large, z, rng), loans.size[last]


def draw_losses(loans: Portfolio, economy: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The portfolio's loss in each economy, and the size of the largest loan that was pooled."""
    order = np.argsort(economy)
    z, losses, grain = economy[order], np.zeros(len(economy)), np.zeros(len(economy))
    band = np.floor(z * loans.slope.max(initial=0) / STEP)
    starts = np.union1d(np.flatnonzero(np.diff(band)) + 1, np.arange(BATCH, len(z), BATCH))
    for batch in progress(np.split(np.arange(len(z)), starts), "Scenarios"):
        losses[order[batch]], grain[order[batch]] = _batch(loans, z[batch], rng)
    return losses, grain
