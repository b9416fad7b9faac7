"""A beta prior for the cohorts' default rates, estimated from the cohorts themselves."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from .._errors import InputError
from .._inputs.checks import Array


def fit_prior(loans: Array, defaults: Array, centre: Array | None = None) -> tuple[Array, float]:
    """Each cohort's prior mean, and the prior's strength in loans, by maximum likelihood.

    The mean is ``centre`` if given, and otherwise one rate for all. The strength is at most the
    number of all loans, which it reaches when the rates differ by no more than chance.
    """
    from scipy.stats import betabinom  # slow to import, and needed only here

    if len(loans) < 3 or not 0 < defaults.sum() < loans.sum():
        raise InputError(
            "Shrinkage estimates its prior from the cohorts. It needs at least three that are not "
            "empty, and both good and bad loans. Use shrink=False."
        )

    def prior(point: Array) -> tuple[Array, float]:
        mean = np.full(len(loans), expit(point[1])) if centre is None else centre
        return mean.clip(1e-9, 1 - 1e-9), float(np.exp(point[0]))

    def minus_log_likelihood(point: Array) -> float:
        mean, strength = prior(point)
        return -betabinom.logpmf(defaults, loans, strength * mean, strength * (1 - mean)).sum()

    limits, overall = (np.log(0.1), np.log(loans.sum())), logit(defaults.sum() / loans.sum())
    starts = [np.array([size, overall]) for size in np.linspace(*limits, 25)[1:-1]]
    start = min(starts, key=minus_log_likelihood)
    found = minimize(minus_log_likelihood, start, method="Nelder-Mead", bounds=[limits, (-20, 20)])
    return prior(found.x)
