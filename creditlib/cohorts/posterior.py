"""The posterior of the cohorts' true default rates, in a hierarchical beta-binomial model.

A cohort has n loans, of which d defaulted. Its true default rate p has a beta prior with the mean
p₀ and the strength κ. Bayes' rule gives equation 5.6::

    prior        p ~ Beta(κ p₀, κ (1 - p₀))
    data         d ~ Binomial(n, p)
    posterior    p ~ Beta(d + κ p₀, n - d + κ (1 - p₀))

The prior itself is uncertain too::

    γ    the coefficients on which each cohort's p₀ depends: see ``model_error.py``
    τ    the standard deviation of the cohorts' log-odds around their prior means. It has a
         half-Cauchy prior, and gives κ = 1 / (τ² p̄ (1 - p̄)), where p̄ is the overall rate.

So we draw κ first, then γ given κ, and then p given both. τ and κ lie on a grid, and arrays that
depend on them have a row for each point of the grid.
"""

import numpy as np
from scipy.special import betaln, softmax

from .._inputs.arrays import repeated
from .._inputs.checks import Array
from .model_error import PriorMeans

#: The grid of τ.
TAU = np.geomspace(0.005, 10, 30)


def overall_rate(loans: Array, defaults: Array) -> float:
    """The default rate p̄ of all cohorts together, adjusted so that it is never 0 or 1."""
    return float((defaults.sum() + 0.5) / (loans.sum() + 1))


def _fit_gamma(kappa: Array, n: Array, d: Array, prior_means: PriorMeans) -> tuple[Array, Array]:
    """The most probable γ given each κ, and its information matrix, by Fisher scoring.

    The score and the information each have two parts. One compares the loans within a cohort, and
    comes with ``prior_means``. The other compares the cohorts' default rates d / n.
    """
    # A beta-binomial rate of n loans varies as much as a binomial rate of this many.
    effective_n = n * (kappa + 1) / (kappa + n)
    slopes = prior_means.slopes
    gamma = np.zeros((len(kappa), slopes.shape[1]))
    for _ in range(50):
        p0 = prior_means.at(gamma)
        score_within = prior_means.score - gamma @ prior_means.information
        score_between = (effective_n * (d / n - p0)) @ slopes
        score = score_between + score_within

        variance = effective_n * p0 * (1 - p0)
        information_between = (slopes.T * variance[:, None]) @ slopes
        information = information_between + prior_means.information

        step = np.linalg.solve(information, score[..., None])[..., 0]
        largest_move = np.abs(step @ slopes.T).max(axis=1, keepdims=True)
        gamma = gamma + step / np.maximum(1, largest_move)  # no log-odds move by more than 1
        if largest_move.max() < 0.02:
            break
    return gamma, information


class Posterior:
    """The joint posterior of κ, γ and the rates p, given each cohort's n and d."""

    def __init__(self, n: Array, d: Array, prior_means: PriorMeans) -> None:
        self.n = n
        self.d = d
        self.prior_means = prior_means
        p_bar = overall_rate(n, d)
        self.kappa = 1 / (TAU[:, None] ** 2 * p_bar * (1 - p_bar))

        # Given κ, γ is nearly normal. Its covariance, the inverse information, is root' root.
        self.gamma, information = _fit_gamma(self.kappa, n, d, prior_means)
        self.root = np.linalg.inv(np.linalg.cholesky(information))
        self.log_likelihood = self._marginal_log_likelihood()

    def _marginal_log_likelihood(self) -> Array:
        """The log-likelihood of each κ, with p and γ integrated out, apart from a constant.

        The integral over p is the beta-binomial probability of d. That over γ is by Laplace's
        method: the value at the most probable γ, times the determinant of ``root``.
        """
        p0 = self.prior_means.at(self.gamma)
        a = self.kappa * p0
        b = self.kappa * (1 - p0)
        between = betaln(self.d + a, self.n - self.d + b) - betaln(a, b)

        score = self.prior_means.score
        information = self.prior_means.information
        within = (score - self.gamma @ information / 2) * self.gamma

        log_determinant = np.log(self.root.diagonal(axis1=1, axis2=2)).sum(axis=1)
        return between.sum(axis=1) + within.sum(axis=1) + log_determinant

    def draw(self, median_tau: float, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draws (rows) of the rates p, and the γ of each. ``median_tau`` is that of τ's prior."""
        # κ. The prior is the half-Cauchy density times the grid's step, which is proportional to τ.
        prior = TAU / (1 + (TAU / median_tau) ** 2)
        posterior = softmax(np.log(prior) + self.log_likelihood)
        counts = rng.multinomial(draws, posterior)
        kappa = self.kappa[repeated(counts)]

        # γ given κ.
        blocks = []
        for mean, root, count in zip(self.gamma, self.root, counts, strict=True):
            standard_normal = rng.standard_normal((count, len(mean)))
            blocks.append(mean + standard_normal @ root)
        gamma = np.vstack(blocks)

        # p given both: equation 5.6.
        p0 = self.prior_means.at(gamma)
        p = rng.beta(self.d + kappa * p0, self.n - self.d + kappa * (1 - p0))
        return p, gamma
