"""The cautious bootstrap of chapter 1. It holds its level with few defaults, and for maxima.

**The draws.** In each draw, every loan gets a random exponential weight (Rubin's Bayesian
bootstrap). A bootstrap of the observed loans never contains a more extreme loan than they do. So
we add two *pseudo-observations*, a bad and a good loan, each with a gamma weight of mean 3/4:

- In a *lower draw*, the bad one has the safest score and the good one the riskiest.
- In an *upper draw*, the bad one has the riskiest score and the good one the safest.

With a mean weight of 1, a proportion would get Clopper and Pearson's interval.

**An index.** Let θ⁻ and θ⁺ be its values in a lower and in an upper draw, Q(p, ·) the p-quantile
over the draws, and α the probability of each ``tail``. The interval is::

    [Q(α, θ⁻), Q(1 - α, θ⁺)]

**A maximum.** KS and KR are the maximum of a curve f(c) over the cut-offs c. The estimate is too
high on average, because the maximum tends to lie where the sampling error is large. With f⁻ and
f⁺ for the curve in the draws::

    e(c)   = f(c) - f⁻(c)                                   the error in a draw
    se(c)  = √(mean of e(c)²)                               its standard error
    C      = the c with f(c) + 3 se(c) ≥ max (f - 3 se)     the candidates for the maximum
    λ      = Q(1 - α, max over C of e(c) / se(c))           their common critical value

    lower  = max over C of f(c) - λ se(c)
    upper  = max over all c of Q(1 - α, f⁺(c))
"""

import numpy as np

from .._counts import Counts
from .._inputs import checks as check
from .._inputs.checks import Array
from .._inputs.memory import count_in_memory

#: The mean weight of a pseudo-observation, in loans. With 1/2, the interval of KS excludes 0 too
#: often for a useless score.
PSEUDO_WEIGHT = 0.75
#: The standard errors that are allowed to each side in choosing the candidates C.
CANDIDATE_MARGIN = 3.0
#: A table with more rows than this is grouped into about this many bands before the draws.
BANDS = 1000
METHODS = ("cautious", "percentile")


def band_edges(rows: int, *keep: int, bands: int = BANDS) -> Array:
    """The rows of a table of counts that the draws use: all of a short one, and always ``keep``.

    The bands are narrowest at the risky end, which has the most weight in the Lift Ratio.
    """
    if rows <= bands + 1:
        return np.arange(rows)
    evenly_spaced = np.linspace(0, rows - 1, bands)
    at_risky_end = np.geomspace(1, rows - 1, bands // 10)
    edges = np.concatenate([evenly_spaced, at_risky_end, keep])
    return np.unique(edges.round().astype(int))


class BayesianBootstrap:
    """Random weights for running totals of loans. Each draw is a column."""

    def __init__(self, resamples: int, seed: int | None) -> None:
        self.rng = np.random.default_rng(seed)
        self.resamples = count_in_memory(resamples, "resamples", 2, floats=8)

    def reweighted(self, total: Array) -> Array:
        """The running total in each draw. A sum of n exponential weights is gamma(n)."""
        loans = check.whole_loans(np.diff(total, prepend=0), "The bootstrap draws whole loans.")
        occupied = loans > 0
        size = (np.count_nonzero(occupied), self.resamples)
        weights = np.zeros((len(loans), self.resamples))
        weights[occupied] = self.rng.standard_gamma(loans[occupied, None], size)
        return weights.cumsum(axis=0)

    def lower_and_upper_draws(self, counts: Counts) -> tuple[Counts, Counts]:
        """The same weighted loans twice, with the pseudo-observations at opposite ends.

        Both tables have a new first and a new last row. Rows ``[1:-1]`` are those of ``counts``.
        """
        bad = self.reweighted(counts.bad)
        good = self.reweighted(counts.good)
        pseudo_weights = self.rng.standard_gamma(PSEUDO_WEIGHT, (2, self.resamples))
        least_weight = 1e-12 * counts.loans  # a smaller one would be lost in rounding
        pseudo_bad, pseudo_good = pseudo_weights.clip(min=least_weight)
        lower_draws = Counts(_add_safest(bad, pseudo_bad), _add_riskiest(good, pseudo_good))
        upper_draws = Counts(_add_riskiest(bad, pseudo_bad), _add_safest(good, pseudo_good))
        return lower_draws, upper_draws


def _add_riskiest(total: Array, weight: Array) -> Array:
    """The running total with one more loan, which is rejected before all the others."""
    return np.vstack([total[0], total + weight, total[-1] + weight])


def _add_safest(total: Array, weight: Array) -> Array:
    """The running total with one more loan, which is rejected after all the others."""
    return np.vstack([total[0], total, total[-1] + weight])


def interval(in_lower_draws: Array, in_upper_draws: Array, tail: float) -> Array:
    """The interval of an index, from θ⁻ and θ⁺."""
    lower = np.quantile(in_lower_draws, tail)
    upper = np.quantile(in_upper_draws, 1 - tail)
    return np.array([lower, upper])


def interval_of_maximum(f: Array, f_lower: Array, f_upper: Array, tail: float) -> Array:
    """The interval of a curve's maximum, from f, f⁻ and f⁺. Each has a row for each cut-off."""
    # The true maximum lies at some cut-off, so it is below the highest of their upper limits.
    upper = np.quantile(f_upper, 1 - tail, axis=1).max()

    # Any candidate may give the lower limit, so the limits of all must hold at the same time.
    error = f[:, None] - f_lower
    mean_square = (error**2).mean(axis=1)
    se = np.sqrt(mean_square).clip(min=1e-12)
    margin = CANDIDATE_MARGIN * se
    candidates = f + margin >= (f - margin).max()
    standardised_error = error[candidates] / se[candidates, None]
    critical_value = np.quantile(standardised_error.max(axis=0), 1 - tail)
    lower = (f - critical_value * se)[candidates].max()
    return np.array([lower, upper])


def extended_to(estimates: list[float], intervals: Array) -> Array:
    """Extend each interval to include its estimate: no draw reaches the very end of a scale."""
    lower = np.minimum(intervals[:, 0], estimates)
    upper = np.maximum(intervals[:, 1], estimates)
    return np.column_stack([lower, upper])
