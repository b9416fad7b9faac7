"""Draws of the cohorts' true default rates that take no part of their prior as known.

Cohort k has the rate p ~ Beta(κ m, κ (1 - m)) and d ~ Binomial(n, p) defaults, where its prior mean
m depends on coefficients γ. We draw the strength κ, then γ given κ, then the rates given both.
The strength lies on a grid, and arrays that depend on it have a row for each point.
"""

import numpy as np
from scipy.special import betaln, softmax

from .._inputs.arrays import repeated
from .._inputs.checks import Array
from .model_error import Centres

#: The grid for τ, the standard deviation of the cohorts' log-odds around their prior means.
STRAYS = np.geomspace(0.005, 10, 30)


def overall_rate(loans: Array, defaults: Array) -> float:
    """The default rate of all cohorts together, kept off 0 and 1."""
    return float((defaults.sum() + 0.5) / (loans.sum() + 1))


def _fit_gamma(
    strength: Array, loans: Array, defaults: Array, centres: Centres
) -> tuple[Array, Array]:
    """γ and its information given each κ, once the cohorts' totals are added. Fisher scoring."""
    worth = loans * (strength + 1) / (strength + loans)  # straying makes n loans count as fewer
    slopes, gamma = centres.slopes, np.zeros((len(strength), len(centres.score)))
    for _ in range(50):
        m = centres.at(gamma)
        score_between = (worth * (defaults / loans - m)) @ slopes
        score_within = centres.score - gamma @ centres.information
        information = (slopes.T * (worth * m * (1 - m))[:, None]) @ slopes + centres.information
        step = np.linalg.solve(information, (score_between + score_within)[..., None])[..., 0]
        largest = np.abs(step @ slopes.T).max(axis=1, keepdims=True)
        gamma = gamma + step / np.maximum(1, largest)  # no cohort's log-odds move by more than 1
        if largest.max() < 0.02:
            break
    return gamma, information


class Posterior:
    """What the cohorts' defaults say of κ, of γ and of their rates."""

    def __init__(self, loans: Array, defaults: Array, centres: Centres) -> None:
        self.bads, self.goods, self.centres = defaults, loans - defaults, centres
        overall = overall_rate(loans, defaults)
        self.strength = 1 / (STRAYS[:, None] ** 2 * overall * (1 - overall))
        self.gamma, information = _fit_gamma(self.strength, loans, defaults, centres)
        self.root = np.linalg.inv(np.linalg.cholesky(information))  # γ has covariance root' root

        # The log-likelihood of κ, with γ integrated out by Laplace's method.
        m = centres.at(self.gamma)
        bads, goods = self.strength * m, self.strength * (1 - m)
        between = betaln(bads + self.bads, goods + self.goods) - betaln(bads, goods)
        within = (centres.score - self.gamma @ centres.information / 2) * self.gamma
        width = np.log(self.root.diagonal(axis1=1, axis2=2))
        self.log_likelihood = between.sum(axis=1) + within.sum(axis=1) + width.sum(axis=1)

    def draw(self, usual_stray: float, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Rows of rates, and the γ of each. The prior of τ is half-Cauchy, with this median."""
        prior = STRAYS / (1 + (STRAYS / usual_stray) ** 2)  # the grid's steps are proportional to τ
        counts = rng.multinomial(draws, softmax(np.log(prior) + self.log_likelihood))
        strength = self.strength[repeated(counts)]
        gamma = np.vstack(
            [
                mean + rng.standard_normal((count, len(mean))) @ root
                for mean, root, count in zip(self.gamma, self.root, counts, strict=True)
            ]
        )
        m = self.centres.at(gamma)
        return rng.beta(strength * m + self.bads, strength * (1 - m) + self.goods), gamma
