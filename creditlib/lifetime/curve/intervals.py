"""Confidence limits for a cumulative incidence, which keep their level with few events or none.

Each limit adds one pseudo-observation: a loan that is at risk until month t. For the lower limit it
has no event, and for the upper limit it has the event in month t. The limit is then a quantile of
the beta distribution that belongs to that estimate and its variance. Without censoring, these are
the limits of Clopper and Pearson. The symbols are those of ``aalen_johansen``.
"""

import numpy as np
from scipy.special import betaincinv

from ..._inputs.checks import Array
from .aalen_johansen import Estimate, aalen_johansen, cumulative_incidence, survival_before


def estimates_for_limits(
    n: Array, d: Array, e: Array, size: float, variance_by_amount: Array | None
) -> list[Estimate]:
    """The estimate itself, the lower and the upper one, for a pseudo-observation of this size."""
    estimate = aalen_johansen(n, d, e)
    lower = aalen_johansen(n + size, d, e)
    upper = aalen_johansen(n + size, d, e, extra_events=size)
    if variance_by_amount is None:
        return [estimate, lower, upper]
    return [
        Estimate(incidence, variance_by_amount + (incidence - estimate.incidence) ** 2)
        for incidence, _ in (estimate, lower, upper)
    ]


def effect_of_early_exit(n: Array, d: Array, e: Array, size: float) -> tuple[Array, Array]:
    """How far F(t) would fall, or rise, if the pseudo-observation had ended in an early month.

    With left truncation, an early month may have a small risk set. Each exit in it has a large
    effect, and if it has none, the variance does not show that. So take the month in which one loan
    has the largest effect. F(t) falls if that loan has the competing risk, and rises if it has the
    event.
    """
    n = n + size
    survival = survival_before(n, e)
    incidence = cumulative_incidence(n, d, e)
    grows_later = n < np.maximum.accumulate(n[::-1])[::-1]
    hazard = np.where(grows_later, size / n, 0)
    is_largest_so_far = survival * hazard == np.maximum.accumulate(survival * hazard)
    month = np.maximum.accumulate(np.where(is_largest_so_far, np.arange(len(n)), 0))
    increase = incidence - incidence[month]
    return hazard[month] * increase, hazard[month] * (survival[month] - increase)


def widened(lower: Estimate, upper: Estimate, fall: Array, rise: Array) -> list[Estimate]:
    """The lower and the upper estimate, moved out to those of :func:`effect_of_early_exit`."""
    lowest = np.maximum(lower.incidence - fall, 0)
    highest = np.maximum(np.minimum(lower.incidence + rise, 1), upper.incidence)
    return [
        Estimate(lowest, lower.variance + fall**2),
        Estimate(highest, np.maximum(upper.variance, lower.variance + rise**2)),
    ]


def beta_quantile(estimate: Estimate, quantile: float) -> Array:
    """A quantile for the binomial sample that has the same share and the same variance."""
    share, variance = estimate
    is_certain = (variance <= 0) | (share > 1 - 1e-12)
    sample_size = share * (1 - share) / np.where(is_certain, np.nan, variance)
    limit = betaincinv(sample_size * share, sample_size * (1 - share), quantile)
    return np.where(is_certain, share, limit)
