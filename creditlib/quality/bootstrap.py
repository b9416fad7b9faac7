"""A bootstrap whose intervals hold their level with few defaults, and for maxima.

The plain bootstrap fails in two ways, and each has its cure here.

It redraws only the loans that were seen, so it never imagines a worse one. We give every loan a
random exponential weight (Rubin's Bayesian bootstrap) and add two *phantoms*, a bad and a good
loan at the two ends of the scale. For a lower limit they contradict the score, and for an upper
limit they confirm it. With whole phantoms, a proportion would get Clopper and Pearson's interval.

It also forgets that a maximum picks the luckiest cut-off. We take off the largest error that any
cut-off near the top might have.
"""

from dataclasses import dataclass

import numpy as np

from .._counts import Counts
from .._inputs import checks as check
from .._inputs.checks import Array
from .._inputs.memory import count_in_memory

#: The weight of a phantom, in loans. With a half, KS finds power in a useless score too often.
PHANTOM = 0.75
#: A cut-off might be the best one if it is within this many standard errors of the maximum.
NEAR = 3.0
#: A table with more rows than this is redrawn in about this many bands.
BANDS = 1000
METHODS = ("cautious", "percentile")


def band_edges(rows: int, *keep: int, bands: int = BANDS) -> Array:
    """The rows of a table of counts that are redrawn: all of a short one, and always ``keep``.

    The bands are narrowest at the risky end, which the Lift Ratio weighs most.
    """
    if rows <= bands + 1:
        return np.arange(rows)
    even, risky = np.linspace(0, rows - 1, bands), np.geomspace(1, rows - 1, bands // 10)
    return np.unique(np.concatenate([even, risky, keep]).round().astype(int))


@dataclass(frozen=True, eq=False)
class Redraw:
    """Random weights for running totals of loans. Each draw is a column."""

    rng: np.random.Generator
    resamples: int

    @classmethod
    def of(cls, resamples: int, seed: int | None) -> "Redraw":
        return cls(
            np.random.default_rng(seed), count_in_memory(resamples, "resamples", 2, floats=8)
        )

    def totals(self, total: Array) -> Array:
        """The running total with new weights. A sum of n exponential weights is gamma(n)."""
        loans = check.whole_loans(np.diff(total, prepend=0), "The bootstrap draws whole loans.")
        weights = np.zeros((len(loans), self.resamples))
        filled = loans[loans > 0, None]
        weights[loans > 0] = self.rng.standard_gamma(filled, (len(filled), self.resamples))
        return weights.cumsum(axis=0)

    def gloomy_and_rosy(self, counts: Counts) -> tuple[Counts, Counts]:
        """The draws with phantoms that contradict the score, and with phantoms that confirm it.

        Both have a row more than ``counts`` at either end; ``[1:-1]`` lines up with it.
        """
        bad, good = self.totals(counts.bad), self.totals(counts.good)
        least = 1e-12 * counts.loans  # a lighter phantom would be lost in rounding
        of_bad, of_good = self.rng.standard_gamma(PHANTOM, (2, self.resamples)).clip(min=least)
        gloomy = Counts(_as_safest(bad, of_bad), _as_riskiest(good, of_good))
        rosy = Counts(_as_riskiest(bad, of_bad), _as_safest(good, of_good))
        return gloomy, rosy


def _as_riskiest(total: Array, phantom: Array) -> Array:
    return np.vstack([total[0], total + phantom, total[-1] + phantom])


def _as_safest(total: Array, phantom: Array) -> Array:
    return np.vstack([total[0], total, total[-1] + phantom])


def limits(gloomy: Array, rosy: Array, tail: float) -> Array:
    """The interval of an index, from its value in each gloomy and each rosy draw."""
    return np.array([np.quantile(gloomy, tail), np.quantile(rosy, 1 - tail)])


def holding(intervals: Array, estimates: list[float]) -> Array:
    """Stretch each interval to its estimate: no draw quite reaches the end of a scale."""
    lower, upper = intervals.T
    return np.column_stack([np.minimum(lower, estimates), np.maximum(upper, estimates)])


def limits_of_maximum(seen: Array, gloomy: Array, rosy: Array, tail: float) -> Array:
    """The interval of the top of a curve. All three have a row for each cut-off."""
    # The true maximum lies at some cut-off, so it is below the highest of their upper limits.
    upper = np.quantile(rosy, 1 - tail, axis=1).max()

    # The lower limits must hold together, for all the cut-offs that luck might have put on top.
    error = seen[:, None] - gloomy
    se = np.sqrt((error**2).mean(axis=1)).clip(min=1e-12)
    near = seen + NEAR * se >= (seen - NEAR * se).max()
    largest_error = (error[near] / se[near, None]).max(axis=0)
    lower = (seen - np.quantile(largest_error, 1 - tail) * se)[near].max()
    return np.array([lower, upper])
