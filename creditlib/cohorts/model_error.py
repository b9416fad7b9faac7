"""How far a model may be wrong about each cohort, whatever kind of model it is.

A model shows us only its PDs. So we ask how well the loans determine a correction to them,

    log-odds of default = the model's log-odds + z'γ,

where z holds terms in the model's own variables. For a logit in z that was fitted to these loans,
the estimate of γ is about 0 and its covariance is that of the logit's coefficients. For a model
that was fitted to other loans, γ also corrects its errors on these. What the model predicts for a
whole cohort beyond z, for example through an interaction, may be that cohort's own sampling error.
It is removed, so that the same defaults do not count twice.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtri

from .._inputs.checks import Array
from ..models.fitting import deviance

#: The precision of the normal prior on each element of γ, which keeps its estimate finite.
RIDGE = 1.0
#: Only this many of a variable's categories, the most frequent, get terms of their own.
MAX_CATEGORIES = 100


@dataclass(frozen=True)
class Borrowers:
    """The model's variables, PD and outcome of every loan, and its cohort, numbered from 0."""

    people: pd.DataFrame
    probability: Array
    is_bad: Array
    cohort: Array


@dataclass(frozen=True)
class PriorMeans:
    """The cohorts' prior means F(log_odds + slopes γ), and what else is known of γ.

    Apart from the cohorts' totals of defaults, γ has the log-likelihood
    score'γ - γ' information γ / 2. The variances of the cohorts' PDs move by variance_slopes γ.
    ``unexplained`` is the share of the outcomes' variance that the PDs do not explain.
    """

    log_odds: Array
    slopes: Array
    score: Array
    information: Array
    variance_slopes: Array
    unexplained: float

    def at(self, gamma: Array) -> Array:
        return expit(self.log_odds + gamma @ self.slopes.T).clip(1e-9, 1 - 1e-9)


def _standardised(values: Array) -> Array:
    return (values - values.mean()) / values.std() if np.ptp(values) > 1e-9 else 0 * values


def _terms_of(column: pd.Series) -> list[Array]:
    """Dummies for a category. For a number, its normal scores and their square: both are robust."""
    if not pd.api.types.is_numeric_dtype(column) or column.nunique() <= 2:
        codes = pd.factorize(column, use_na_sentinel=False)[0]
        commonest = np.argsort(-np.bincount(codes), kind="stable")[:MAX_CATEGORIES]
        return [codes == code for code in commonest]
    quantile = (column.rank().to_numpy(float, na_value=np.nan) - 0.5) / column.count()
    line = np.nan_to_num(ndtri(quantile))
    return [line, (line**2 - 1) / 4, *([np.isnan(quantile)] if column.hasnans else [])]


def _means(cohort: Array, values: Array) -> Array:
    """Each cohort's (row) mean of each column."""
    sums = np.column_stack([np.bincount(cohort, column) for column in values.T])
    return sums / np.bincount(cohort)[:, None]


def _without_cohort_effects(log_odds: Array, z: Array, cohort: Array) -> Array:
    """Subtract each cohort's mean of what z cannot express, by weighted least squares."""
    w = expit(log_odds) * expit(-log_odds)
    coefficients = np.linalg.lstsq((z.T * w) @ z, z.T @ (w * log_odds), rcond=1e-10)[0]
    beyond_z = log_odds - z @ coefficients
    return log_odds - (np.bincount(cohort, w * beyond_z) / np.bincount(cohort, w))[cohort]


def _correction(z: Array, log_odds: Array, is_bad: Array) -> Array:
    """The most probable γ, by Newton's method with step halving."""

    def penalised_deviance(gamma: Array) -> float:
        return deviance(is_bad, log_odds + z @ gamma) + RIDGE * float(gamma @ gamma)

    gamma = np.zeros(z.shape[1])
    for _ in range(100):
        p = expit(log_odds + z @ gamma)
        information = (z.T * p * (1 - p)) @ z + RIDGE * np.eye(len(gamma))
        step = np.linalg.solve(information, z.T @ (is_bad - p) - RIDGE * gamma)
        if np.abs(step).max() < 1e-4:
            break
        current = penalised_deviance(gamma)
        while penalised_deviance(gamma + step) > current:
            step /= 2
        gamma = gamma + step
    return gamma


def model_prior_means(borrowers: Borrowers) -> PriorMeans:
    """The cohorts' mean PDs as they vary with γ, which is measured from its estimate.

    Only comparisons within cohorts go into the score and the information. Comparisons between
    them are left to the totals, since a whole cohort may differ from the model.
    """
    cohort, is_bad = borrowers.cohort, borrowers.is_bad
    terms = [term for _, column in borrowers.people.items() for term in _terms_of(column)]
    z = np.column_stack([np.ones(len(cohort)), *terms])
    log_odds = _without_cohort_effects(logit(borrowers.probability.clip(1e-6, 1 - 1e-6)), z, cohort)
    z = np.column_stack([z, _standardised(log_odds)])  # a term for the calibration slope

    gamma = _correction(z, log_odds, is_bad)
    p = expit(log_odds + z @ gamma).clip(1e-9, 1 - 1e-9)[:, None]
    w = p * (1 - p)  # a loan's PD moves by w z'γ
    mean_pd, mean_move = _means(cohort, p), _means(cohort, w * z)
    within = z - (mean_move / _means(cohort, w))[cohort]
    return PriorMeans(
        log_odds=logit(mean_pd[:, 0]),
        slopes=mean_move / (mean_pd * (1 - mean_pd)),
        score=within.T @ (is_bad - p[:, 0]) - RIDGE * gamma,
        information=within.T @ (w * within) + RIDGE * np.eye(len(gamma)),
        variance_slopes=2 * _means(cohort, (p - mean_pd[cohort]) * w * z),
        unexplained=float(w.mean() / (p.mean() * (1 - p.mean()))),
    )


def given_prior_means(mean_pd: Array) -> PriorMeans:
    """Prior means of which only the level and the scale of the log-odds are uncertain."""
    log_odds = logit(mean_pd.clip(1e-6, 1 - 1e-6))
    z = np.column_stack([np.ones(len(log_odds)), _standardised(log_odds)])
    return PriorMeans(log_odds, z, np.zeros(2), RIDGE * np.eye(2), 0 * z, unexplained=1.0)
