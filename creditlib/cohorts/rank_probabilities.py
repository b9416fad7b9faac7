"""Rank probabilities: rank the cohorts in many draws from the posterior, and count.

A cohort's certainty equivalent is its value without defaults, which depends on the spread of its
PDs, minus a penalty for its default rate. Each draw has its own rates, spreads and Monte Carlo
errors.
"""

import numpy as np
import pandas as pd

from .._errors import warn
from .._inputs.checks import Array
from .model_error import Borrowers, PriorMeans, given_prior_means, model_prior_means
from .posterior import Posterior, overall_rate
from .ties import warn_of_ties
from .utility import default_penalty

#: Prior medians of τ: how far a cohort's log-odds lie from the overall rate's, from the model's,
#: and from those of a model that is taken as almost exact.
TAU_OVERALL, TAU_MODEL, TAU_EXACT_MODEL = 0.5, 0.2, 0.002
#: With fewer defaults, in the average cohort or in a pair, simulations show overconfidence.
MIN_FOR_MODEL, MIN_FOR_PAIR = 30, 10
#: Warn if taking the model as exact would raise the sharpness by more than this.
MAX_SHARPENING = 0.15
#: A model that leaves less of the outcomes' variance unexplained has probably memorised them.
MIN_UNEXPLAINED = 1 / 3
USE_OVERALL = 'Use shrink="overall", which relies on the observed rates alone.'


def _shares(equivalents: Array) -> Array:
    """The share of the draws (rows) in which each cohort holds each rank."""
    draws, size = equivalents.shape
    holders = np.argsort(-equivalents, axis=1).T
    return np.column_stack([np.bincount(holder, minlength=size) for holder in holders]) / draws


def _sharpness(shares: Array) -> float:
    """The chance that a cohort holds the same rank in two draws."""
    return float((shares**2).sum(axis=1).mean())


def _rarer(loans: Array, defaults: Array) -> float:
    """The number of bad loans, or of good ones if they are fewer."""
    return float(min(defaults.sum(), (loans - defaults).sum()))


def _rates_without_model(
    loans: Array, defaults: Array, draws: int, rng: np.random.Generator
) -> Array:
    """Rates under a prior around the overall rate, or Jeffreys' if there are too few to learn."""
    if len(loans) >= 3:
        overall = np.full(len(loans), overall_rate(loans, defaults))
        posterior = Posterior(loans, defaults, given_prior_means(overall))
        return posterior.draw(TAU_OVERALL, draws, rng)[0]
    if len(loans) == 2 and _rarer(loans, defaults) < MIN_FOR_PAIR:
        warn(
            f"Two cohorts with fewer than {MIN_FOR_PAIR} bad loans, or good ones, cannot show how "
            "much of their difference is random, so the rank probabilities may be overconfident. "
            "Use more loans, or at least three cohorts."
        )
    return rng.beta(defaults + 0.5, loans - defaults + 0.5, (draws, len(loans)))


def _warn_of_model(
    loans: Array, defaults: Array, prior_means: PriorMeans, from_summary: bool, sharpening: float
) -> None:
    """Give the most serious reason, if any, to doubt probabilities that rely on the model."""
    if from_summary:
        warn(
            "A summary does not show how much the model learned from these cohorts' own "
            "defaults, so the rank probabilities may be overconfident. Give the model and the "
            'loans to score_cohorts, or use shrink="overall".'
        )
    elif _rarer(loans, defaults) < MIN_FOR_MODEL * len(loans):
        warn(
            f"The cohorts average fewer than {MIN_FOR_MODEL} bad loans, or good ones: too few to "
            f"check the model, so the rank probabilities may be overconfident. {USE_OVERALL}"
        )
    elif prior_means.unexplained < MIN_UNEXPLAINED:
        warn(
            "The model predicts these outcomes almost without error. It may have memorised them "
            "(overfitting), so the rank probabilities may be overconfident. Score loans that it "
            'was not fitted to, or use shrink="overall".'
        )
    elif sharpening > MAX_SHARPENING:
        warn(
            "The order depends on whether the cohorts differ from the model, and these loans "
            "cannot show that. The rank probabilities are too cautious if the model is exactly "
            f"right, and may be overconfident if it is not. {USE_OVERALL}"
        )


def rank_shares(
    cohorts: pd.DataFrame,
    borrowers: Borrowers | None,
    towards_model: bool,
    a: float,
    draws: int,
    rng: np.random.Generator,
) -> Array:
    """Each cohort's (row) probability of each rank (column) at the risk aversion a.

    ``cohorts`` has ``loans``, ``defaults``, ``mean_pd``, the certainty equivalent without
    defaults (``rest``), and the Monte Carlo ``error`` of that.
    """
    loans, defaults, mean_pd, rest, error = (
        cohorts[name].to_numpy(float) for name in ("loans", "defaults", "mean_pd", "rest", "error")
    )
    if abs(a) * error.max() > 0.1:  # the relative error of the mean utility
        warn(
            f"At a risk aversion of {a:g} a few extreme draws decide the certainty equivalents, "
            "so the rank probabilities are unreliable. Use a risk aversion nearer to 0, or score "
            "the cohorts with more draws."
        )
    prior_means = given_prior_means(mean_pd) if borrowers is None else model_prior_means(borrowers)

    def equivalents_at(rates: Array, gamma: Array) -> Array:
        variance_error = (gamma - gamma.mean(axis=0)) @ prior_means.variance_slopes.T
        spread_error = a * 1000**2 * variance_error
        simulation_error = error * rng.standard_normal(rates.shape)
        return rest - default_penalty(rates, a) - spread_error - simulation_error

    posterior = Posterior(loans, defaults, prior_means)
    rates, gamma = posterior.draw(TAU_MODEL, draws, rng)
    if not towards_model:  # the model's error then matters only for the spreads
        rates = _rates_without_model(loans, defaults, draws, rng)
    equivalents = equivalents_at(rates, gamma)
    shares = _shares(equivalents)
    if towards_model:
        if_exact = _shares(equivalents_at(*posterior.draw(TAU_EXACT_MODEL, draws, rng)))
        sharpening = _sharpness(if_exact) - _sharpness(shares)
        _warn_of_model(loans, defaults, prior_means, borrowers is None, sharpening)
    warn_of_ties(cohorts.index, equivalents, shares)
    return shares
