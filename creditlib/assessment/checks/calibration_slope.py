"""The calibration slope: whether the PDs differ from each other as much as the risks do.

It is b in logit P(default) = a + b logit(PD). Correct PDs have b = 1. With b < 1 they are too
extreme, as those of an overfitted model are, and with b > 1 they are too close together.
"""

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit, log_expit, logit, ndtr, ndtri

from ..._inputs.checks import Array
from ...scorecards.scorecard import Scorecard, reference_of
from . import lights

#: The slope is sought between minus and plus this.
STEEPEST = 10
#: A PD so near to 0 or 1 claims certainty. In the slope, others count as at least this far away.
CERTAIN, NEAREST = 1e-9, 1e-5


class Likelihood:
    """The bad and good loans at each log-odds of the PD, rounded to keep the table short."""

    def __init__(self, is_bad: Array, probability: Array, weight: Array) -> None:
        """No single loan may decide the slope, so extreme PDs are bounded or left out."""
        used = np.minimum(probability, 1 - probability) >= CERTAIN
        rounded = logit(probability[used].clip(NEAREST, 1 - NEAREST)).round(3)
        row, self.log_odds = pd.factorize(rounded)
        self.bad = np.bincount(row, (weight * is_bad)[used])
        self.good = np.bincount(row, (weight * ~is_bad)[used])

    def deviance(self, slope: float) -> float:
        """Minus twice the log-likelihood at this slope, with the intercept that fits best."""
        loans, offset = self.bad + self.good, slope * self.log_odds

        def excess_defaults(intercept: float) -> float:
            return float(self.bad.sum() - loans @ expit(intercept + offset))

        bound = np.abs(offset).max() + 50
        predictor = brentq(excess_defaults, -bound, bound) + offset
        return float(-2 * (self.bad @ log_expit(predictor) + self.good @ log_expit(-predictor)))

    def best_slope(self) -> float:
        return float(minimize_scalar(self.deviance, bounds=(-STEEPEST, STEEPEST)).x)

    def distance(self, best: float, slope: float) -> float:
        """The root of the likelihood-ratio statistic for this slope, which is about normal."""
        return float(np.sqrt(max(self.deviance(slope) - self.deviance(best), 0)))


def of_slope(
    is_bad: Array, probability: Array, weight: Array, alpha: float, fitted_on: float, fewest: int
) -> tuple[float, str]:
    """The slope and its light. It is NaN with one PD, or under ``fewest`` bad or good loans.

    As in the test of the level, PDs that were ``fitted_on`` few loans have a sampling error.
    """
    table = Likelihood(is_bad, probability, weight)
    if len(table.log_odds) < 2 or min(table.bad.sum(), table.good.sum()) < fewest:
        return np.nan, "grey"
    slope, red = table.best_slope(), lights.SLOPE_FACTOR[1]
    p = 2 * ndtr(-table.distance(slope, 1) / np.sqrt(1 + weight.sum() / fitted_on))
    p_red = ndtr(-min(table.distance(slope, red), table.distance(slope, 1 / red)))
    factor = max(slope, 1 / slope) if slope > 0 else np.inf
    return slope, lights.judge(factor, lights.SLOPE_FACTOR, bool(p < alpha), p_red)


def overfitting_explains(card: Scorecard, slope: float) -> bool:
    """Whether the scorecard has so many parameters, for its loans, that this slope is expected.

    A model with k coefficients and the likelihood-ratio statistic X has an expected slope of about
    1 - k / X, the shrinkage factor. Here each step between two bins counts twice, for its
    position and its height, and X is that of a binormal score with the Gini of development. That
    is approximate and ignores selection, so twice the expected shrinkage is allowed, and 0.15 more
    for chance.
    """
    if (reference := reference_of(card)) is None:
        return False
    fitted = reference.fitted
    steps = sum(len(card.binnings[name].table) - 1 for name in card.features)
    distance = np.sqrt(2) * ndtri((1 + fitted.gini) / 2)
    statistic = fitted.defaults * (1 - fitted.defaults / fitted.loans) * distance**2
    shrinkage = 2 * steps / max(statistic, 1)
    return bool(shrinkage > 0.04 and max(1 - 2 * shrinkage - 0.15, 0) < slope < 1)
