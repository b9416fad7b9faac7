"""A portfolio's loss at many values of the systematic factor Z, without a draw for every loan."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from .._inputs.arrays import Array, repeated
from .._results import progress

#: A loan is small if its loss is at most this share of the s.d. of all the small loans' loss.
SMALL = 0.2
#: Within one batch of scenarios, no borrower's threshold moves by more than this.
STEP = 0.03
#: The most scenarios in a batch.
BATCH = 1000


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Rows of identical loans, smallest first. A row's conditional PD is Φ(intercept - slope Z)."""

    size: Array
    count: Array
    intercept: Array
    slope: Array

    @classmethod
    def of(cls, probability: Array, correlation: Array, size: Array, count: Array) -> "Portfolio":
        """``size`` is the loss if a loan defaults. Rows that can lose nothing are not kept."""
        intercept = ndtri(probability) / np.sqrt(1 - correlation)
        slope = np.sqrt(correlation / (1 - correlation))
        rows = np.flatnonzero((size > 0) & (probability > 0) & (count > 0))
        return cls(size, count, intercept, slope).rows(rows[np.argsort(size[rows], kind="stable")])

    def rows(self, which: Array | slice) -> "Portfolio":
        return Portfolio(*(values[which] for values in vars(self).values()))

    def mirrored(self) -> "Portfolio":
        """The loans that default exactly when these do not."""
        return Portfolio(self.size, self.count, -self.intercept, -self.slope)

    def conditional_pds(self, z: Array | float) -> Array:
        return np.asarray(ndtr(self.intercept - self.slope * z))

    def cumulants(self, p: Array) -> Array:
        """Each row's part in the mean, the variance and the third moment of the loss."""
        mean = self.count * self.size * p
        variance = mean * self.size * (1 - p)
        return np.array([mean, variance, variance * self.size * (1 - 2 * p)])


def _rare_defaults(loans: Portfolio, z: Array, rng: np.random.Generator) -> Array:
    """The exact loss in each scenario, in a time that is proportional to the number of defaults.

    The method is Poisson thinning, in a table of loans by scenarios. Draw a Poisson number of cells
    at random, so many that each cell is drawn with the loan's highest conditional PD in these
    scenarios. Then keep a drawn cell with the probability that lowers this to the conditional PD
    of its own scenario.
    """
    highest = np.maximum(loans.conditional_pds(z[0]), loans.conditional_pds(z[-1]))
    cells = loans.count * len(z)
    row = repeated(rng.poisson(-np.log1p(-highest) * cells))
    drawn_cell = (np.cumsum(cells) - cells)[row] + rng.integers(cells[row])
    cell, first = np.unique(drawn_cell, return_index=True)
    hit, scenario = loans.rows(row[first]), (cell % len(z)).astype(np.intp)
    defaults = rng.random(len(cell)) * highest[row[first]] < hit.conditional_pds(z[scenario])
    return np.bincount(scenario, hit.size * defaults, len(z))


def _one_by_one(loans: Portfolio, z: Array, rng: np.random.Generator) -> Array:
    """The exact loss in each scenario. For loans that mostly default, draw those that do not."""
    mostly_default = loans.conditional_pds(z[0]) > 0.5
    safe, risky = loans.rows(~mostly_default), loans.rows(mostly_default)
    not_lost = _rare_defaults(risky.mirrored(), z, rng)
    lost = np.maximum(risky.size @ risky.count - not_lost, 0)
    return np.asarray(_rare_defaults(safe, z, rng) + lost)


def _pooled(worst: Array, best: Array, z: Array, rng: np.random.Generator) -> Array:
    """The loss of many small loans, from its cumulants in the first and the last scenario.

    Given Z, it is a sum of independent parts, and so nearly normal. The Cornish-Fisher expansion
    adds its skewness.
    """
    ends = z[[0, -1]]
    mean, variance = (np.exp(np.interp(z, ends, np.log([worst[k], best[k]]))) for k in (0, 1))
    skewness = np.interp(z, ends, [each[2] / each[1] ** 1.5 for each in (worst, best)])
    normal = rng.normal(size=len(z))
    return np.asarray(mean + np.sqrt(variance) * (normal + skewness * (normal**2 - 1) / 6))


def _batch(loans: Portfolio, z: Array, rng: np.random.Generator) -> tuple[Array, float]:
    """The loss in scenarios with similar Z, worst first, and the largest pooled loan."""
    worst, best = (loans.cumulants(loans.conditional_pds(end)).cumsum(axis=1) for end in z[[0, -1]])
    can_end_pool = loans.size <= SMALL * np.sqrt(np.minimum(worst[1], best[1]))
    if not can_end_pool.any():
        return _one_by_one(loans, z, rng), 0
    last = np.flatnonzero(can_end_pool)[-1]
    small, large = loans.rows(slice(last + 1)), loans.rows(slice(last + 1, None))
    pooled = _pooled(worst[:, last], best[:, last], z, rng).clip(0, small.size @ small.count)
    return pooled + _one_by_one(large, z, rng), loans.size[last]


def draw_losses(loans: Portfolio, factor: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The portfolio's loss at each value of Z, and the size of the largest loan that was pooled."""
    order = np.argsort(factor)
    z = factor[order]
    losses, largest_pooled = np.zeros(len(z)), np.zeros(len(z))
    band = np.floor(z * loans.slope.max(initial=0) / STEP)
    starts = np.union1d(np.flatnonzero(np.diff(band)) + 1, np.arange(BATCH, len(z), BATCH))
    for batch in progress(np.split(np.arange(len(z)), starts), "Scenarios"):
        losses[order[batch]], largest_pooled[order[batch]] = _batch(loans, z[batch], rng)
    return losses, largest_pooled
