"""The empirical-likelihood estimator of Bücker, van Kampen and Krämer.

An accepted loan has the chance w = logistic(z'θ) of acceptance, and stands for a share p of the
applicants. The multipliers make the weighted sample match the number of rejects and the
applicants' mean μ. This module solves the equations that ``equations.py`` writes out.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit, log_expit, logit

from .._errors import FitError, InputError, listing
from .._inputs.checks import Array
from ..models.fitting import column_sizes, fit_glm, refuse_collinear
from .covariance import covariances
from .equations import OF_WEIGHTS, Equations
from .overlap import MOST_SKEWNESS, has_long_tail
from .sample import NO_REMEDY, Estimate, Sample
from .sandwich import too_few

BOUNDARY = (
    "The acceptance model ran to its boundary: it can match the applicants' mean only by accepting "
    "some kind of applicant with certainty. There are no standard errors. Either a regressor is "
    "missing from acceptance=, or those left out of it predict default too weakly to show how the "
    "lender chose. reject_sensitivity needs no acceptance model."
)


@dataclass(frozen=True, eq=False)
class _Profile:
    """The log-likelihood at one θ, with its derivatives when the multipliers follow θ."""

    equations: Equations
    value: float
    gradient: Array
    hessian: Array


def _multipliers(u: Array, rejects: int) -> Array | None:
    """Minimise the convex function -Σ ln(1 + u'η) - rejects ln λ₂ over η = (λ₂, λ₁)."""

    def objective(eta: Array) -> float:
        d = 1 + u @ eta
        return -np.log(d).sum() - rejects * np.log(eta[0]) if min(d.min(), eta[0]) > 0 else np.inf

    eta = np.eye(u.shape[1])[0] * (1 - 1e-9)
    for _ in range(80):
        ratio = u / (1 + u @ eta)[:, None]
        gradient, hessian = ratio.sum(axis=0), ratio.T @ ratio
        gradient[0] += rejects / eta[0]
        hessian[0, 0] += rejects / eta[0] ** 2
        step = np.linalg.lstsq(hessian, gradient, rcond=1e-15)[0]
        if (gain := gradient @ step) < 1e-12:
            # On the edge of the hull the steps also fade, but the weights do not add up.
            total = (1 / (1 + u @ (eta + step))).sum() / (len(u) + rejects)
            return eta + step if abs(total - 1) < 1e-6 else None
        while gain > 0.01 and objective(eta + step) > objective(eta):
            step /= 2
        eta = eta + step
    return None


def _profile(theta: Array, z: Array, centred: Array, rejects: int) -> _Profile:
    index = (z @ theta).clip(-30, 30)
    miss = expit(-index)
    if (eta := _multipliers(np.column_stack([-miss, centred]), rejects)) is None:
        raise FitError(
            "The applicants' mean lies outside the convex hull of the accepted loans: no weights "
            f"on these loans give that mean. {NO_REMEDY}"
        )
    lambda_2, lambda_1 = eta[0], eta[1:]
    equations = Equations(lambda_1, lambda_2, z, miss, centred, rejects)
    value = log_expit(index).sum() - np.log(equations.d).sum() - rejects * np.log(lambda_2)

    # The multipliers' own equations must stay at zero, which says how they move with θ.
    J, of_lambda, of_theta = equations.jacobian(OF_WEIGHTS), slice(len(eta)), slice(len(eta), None)
    lambda_by_theta = -np.linalg.solve(J[of_lambda, of_lambda], J[of_lambda, of_theta])
    hessian = J[of_theta, of_theta] + J[of_theta, of_lambda] @ lambda_by_theta
    return _Profile(equations, value, equations.of_accepted("theta").sum(axis=0), hessian)


def _maximise(z: Array, centred: Array, rejects: int) -> tuple[Array, Equations, int, bool]:
    """θ, the equations there, the number of steps, and whether θ is running to infinity."""

    @lru_cache(maxsize=2)
    def at(*theta: float) -> _Profile:
        return _profile(np.array(theta), z, centred, rejects)

    start = np.linalg.lstsq(z, np.full(len(z), logit(len(z) / (len(z) + rejects))))[0]
    found = minimize(
        lambda theta: -at(*theta).value,
        start,
        jac=lambda theta: -at(*theta).gradient,
        hess=lambda theta: -at(*theta).hessian,
        method="trust-exact",
        options={"gtol": 1e-6, "maxiter": 100, "max_trust_radius": 2},
    )
    best = at(*found.x)
    curvature = np.linalg.eigvalsh(-best.hessian).min()
    step = -np.linalg.lstsq(best.hessian, best.gradient, rcond=1e-15)[0]
    if curvature > 1e-6 and np.abs(z @ step).max() < 1e-3:
        return found.x + step, at(*(found.x + step)).equations, found.nit, False
    if (z @ found.x).max() > 10:
        return found.x, best.equations, found.nit, True
    raise FitError(
        "The empirical likelihood did not converge to a single maximum: these data do not "
        "identify the acceptance model. Leave out of it a regressor that predicts default well."
    )


def _unseen_tail(sample: Sample, weight: Array) -> str | None:
    """Why the acceptance model can get no standard errors without the rejects' rows, if so."""
    if sample.mean is None:
        return None
    # The loans may lack the tail, so half the usual skewness is enough.
    skewed = sample.z.columns[has_long_tail(sample.z.to_numpy(), weight, MOST_SKEWNESS / 2)]
    if skewed.empty:
        return None
    return (
        f"The acceptance model has a skewed term: {listing(skewed)}. Without the rejects' "
        "rows, nothing shows how many lie beyond every accepted loan. So that model has no "
        "standard errors and no tests; the PD model has its own. Give the rejects' rows, or use "
        "the term's logarithm (np.log1p if it has zeros)."
    )


def empirical_likelihood(sample: Sample) -> Estimate:
    """Estimate the weights p, then the logit weighted by them."""
    seen, everyone = sample.accepted, sample.matched.to_numpy()
    x, y, z = sample.x.to_numpy()[seen], sample.is_bad[seen], sample.z.to_numpy()[seen]
    if z.shape[1] > everyone.shape[1]:
        raise InputError(
            f"The acceptance model is not identified: it has {z.shape[1]} parameters "
            f"({listing(sample.z.columns)}), but the number and mean of the applicants give only "
            f"{everyone.shape[1]} equations. Keep at least one regressor out of it."
        )
    refuse_collinear(everyone[seen], list(sample.matched.columns))
    refuse_collinear(z, list(sample.z.columns))
    mean = everyone.mean(axis=0) if sample.mean is None else sample.mean
    spread, x_size, z_size = everyone[seen].std(axis=0)[1:], column_sizes(x), column_sizes(z)
    centred, rejects = (everyone - mean)[:, 1:] / spread, sample.applicants - len(x)
    theta, equations, steps, boundary = _maximise(z / z_size, centred[seen], rejects)
    beta = fit_glm(sample.x[seen], y, 1 / equations.d).params

    unseen_tail = _unseen_tail(sample, 1 / equations.d)
    caution = BOUNDARY if boundary else too_few(1 / equations.d, y, centred.shape[1])
    if caution:
        cov = {
            "theta": np.full((len(theta),) * 2, np.nan),
            "beta": np.full((len(beta),) * 2, np.nan),
        }
    else:
        equations = replace(equations, x=x / x_size, y=y, pd=expit(x @ beta))
        cov = covariances(equations, centred[~seen] if sample.mean is None else None)
        if caution := unseen_tail:
            cov["theta"] = np.full_like(cov["theta"], np.nan)
    multipliers = np.append(equations.lambda_1 / spread, equations.lambda_2)
    extras = {
        **sample.acceptance_fit(theta / z_size, cov["theta"] / np.outer(z_size, z_size)),
        "weights": 1 / (sample.applicants * equations.d),
        "multipliers": pd.Series(
            multipliers * sample.applicants / len(x), [*sample.matched.columns[1:], "acceptance"]
        ),
        "iterations": steps,
        "converged": not boundary,
        "_tail_unseen": unseen_tail is not None,
    }
    return Estimate(beta, cov["beta"] / np.outer(x_size, x_size), extras, caution)
