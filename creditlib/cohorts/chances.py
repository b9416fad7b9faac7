"""Rank probabilities: rank the cohorts in many plausible worlds, and count.

A cohort's certainty equivalent is a penalty for its default rate, taken off a rest that depends on
the spread of its PDs. Each world has rates, spreads and Monte Carlo errors of its own.
"""

import numpy as np
import pandas as pd

from .._errors import warn
from .._inputs.checks import Array
from .model_error import Borrowers, Centres, given_centres, model_centres
from .posterior import Posterior, overall_rate
from .ties import warn_of_ties
from .utility import default_penalty

#: Prior medians of how far a cohort's log-odds lie from the overall rate's, and from the model's.
FROM_OVERALL, FROM_MODEL, FROM_TRUSTED_MODEL = 0.5, 0.2, 0.002
#: With fewer defaults, in the average cohort or in a pair, simulations find the answer too sure.
FEWEST_FOR_MODEL, FEWEST_FOR_PAIR = 30, 10
#: By how much trust in the model may sharpen the answer before we say so.
MOST_SHARPENING = 0.15
#: A model that leaves less of the outcomes' variance to chance has probably memorised them.
LEAST_UNEXPLAINED = 1 / 3
USE_OVERALL = 'Use shrink="overall", which relies on the observed rates alone.'


def _shares(equivalents: Array) -> Array:
    """The share of the worlds (rows) in which each cohort holds each rank."""
    worlds, size = equivalents.shape
    holders = np.argsort(-equivalents, axis=1).T
    return np.column_stack([np.bincount(holder, minlength=size) for holder in holders]) / worlds


def _sharpness(shares: Array) -> float:
    """The chance that a cohort holds the same rank in two worlds."""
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
        return Posterior(loans, defaults, given_centres(overall)).draw(FROM_OVERALL, draws, rng)[0]
    if len(loans) == 2 and _rarer(loans, defaults) < FEWEST_FOR_PAIR:
        warn(
            f"Two cohorts with fewer than {FEWEST_FOR_PAIR} bad loans, or good ones, cannot show "
            "how much of their difference is luck, so the rank probabilities may be too sure. "
            "Use more loans, or three cohorts or more."
        )
    return rng.beta(defaults + 0.5, loans - defaults + 0.5, (draws, len(loans)))


def _warn_of_model(
    loans: Array, defaults: Array, centres: Centres, from_summary: bool, sharpening: float
) -> None:
    """Give the gravest reason, if any, to doubt probabilities that lean on the model."""
    if from_summary:
        warn(
            "A summary does not show how much the model learned from these cohorts' own "
            "defaults, so the rank probabilities may be too sure. Give the model and the loans "
            'to score_cohorts, or use shrink="overall".'
        )
    elif _rarer(loans, defaults) < FEWEST_FOR_MODEL * len(loans):
        warn(
            f"The cohorts average fewer than {FEWEST_FOR_MODEL} bad loans, or good ones: too few "
            f"to check the model, so the rank probabilities may be too sure. {USE_OVERALL}"
        )
    elif centres.unexplained < LEAST_UNEXPLAINED:
        warn(
            "The model foretells these outcomes almost without error, as when it has memorised "
            "them, so the rank probabilities may be too sure. Score loans that it was not fitted "
            'to, or use shrink="overall".'
        )
    elif sharpening > MOST_SHARPENING:
        warn(
            "The order hangs on whether the cohorts stray from the model, which these loans "
            "cannot settle. The rank probabilities are too cautious if the model is exactly "
            f"right, and may be too sure if it is not. {USE_OVERALL}"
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

    ``cohorts`` has ``loans``, ``defaults``, ``mean_pd``, and the ``rest`` with its ``error``.
    """
    loans, defaults, mean_pd, rest, error = (
        cohorts[name].to_numpy(float) for name in ("loans", "defaults", "mean_pd", "rest", "error")
    )
    if abs(a) * error.max() > 0.1:  # the relative error of the mean utility
        warn(
            f"At a risk aversion of {a:g} a few extreme draws decide the certainty equivalents, "
            "so the rank probabilities are unreliable. Use one nearer 0, or score with more draws."
        )
    centres = given_centres(mean_pd) if borrowers is None else model_centres(borrowers)

    def equivalents_at(rates: Array, gamma: Array) -> Array:
        variance_error = (gamma - gamma.mean(axis=0)) @ centres.variance_slopes.T
        spread_error = a * 1000**2 * variance_error
        simulation_error = error * rng.standard_normal(rates.shape)
        return rest - default_penalty(rates, a) - spread_error - simulation_error

    posterior = Posterior(loans, defaults, centres)
    rates, gamma = posterior.draw(FROM_MODEL, draws, rng)
    if not towards_model:  # the model's error then matters only for the spreads
        rates = _rates_without_model(loans, defaults, draws, rng)
    equivalents = equivalents_at(rates, gamma)
    shares = _shares(equivalents)
    if towards_model:
        trusting = _shares(equivalents_at(*posterior.draw(FROM_TRUSTED_MODEL, draws, rng)))
        sharpening = _sharpness(trusting) - _sharpness(shares)
        _warn_of_model(loans, defaults, centres, borrowers is None, sharpening)
    warn_of_ties(cohorts.index, equivalents, shares)
    return shares
