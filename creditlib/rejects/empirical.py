"""The empirical-likelihood estimator of Bücker, van Kampen and Krämer.

An accepted loan has the chance w = logistic(z'θ) of acceptance and stands for a share
p = 1 / (N d) of the applicants, where d = 1 - a (1 - w) + λ'(x - μ). The multipliers a and λ
make the weighted sample match the number of rejects and the applicants' mean μ.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit, log_expit, logit

from .._checks import Array
from .._errors import FitError, InputError, listing
from ..models.fitting import column_sizes, fit_glm, refuse_collinear
from .sample import NO_REMEDY, Estimate, Sample, sandwich


@dataclass(frozen=True, eq=False)
class _Point:
    """The profile likelihood at one θ."""

    log_likelihood: float
    w: Array
    d: Array
    multipliers: Array
    #: For each accepted loan, its terms in the equations of (a, λ, θ), and d's derivatives.
    terms: Array
    d_slopes: Array
    jacobian: Array


def _multipliers(u: Array, rejects: int) -> Array | None:
    """Minimise the convex function -Σ ln(1 + u'η) - rejects ln a over η = (a, λ)."""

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


def _profile(theta: Array, z: Array, centred: Array, rejects: int) -> _Point:
    index = (z @ theta).clip(-30, 30)
    w, miss = expit(index), expit(-index)
    u = np.column_stack([-miss, centred])
    if (eta := _multipliers(u, rejects)) is None:
        raise FitError(
            "The applicants' mean lies outside the convex hull of the accepted loans: no weights "
            f"on these loans give that mean. {NO_REMEDY}"
        )
    a, d, k = eta[0], 1 + u @ eta, len(eta)
    d_slopes = np.column_stack([u, (a * w * miss)[:, None] * z])
    # The equations are the derivatives of Σ ln w - Σ ln d - rejects ln a.
    terms = -d_slopes / d[:, None]
    jacobian = terms.T @ terms
    jacobian[0, 0] += rejects / a**2
    jacobian[0, k:] -= (w * miss / d) @ z
    jacobian[k:, 0] = jacobian[0, k:]
    jacobian[k:, k:] -= (z.T * (w * miss * (1 + a * (miss - w) / d))) @ z
    terms[:, k:] += miss[:, None] * z
    value = log_expit(index).sum() - np.log(d).sum() - rejects * np.log(a)
    return _Point(value, w, d, eta, terms, d_slopes, jacobian)


def _slopes(point: _Point) -> tuple[Array, Array]:
    """The gradient and the Hessian in θ, with the multipliers following θ."""
    j, k = point.jacobian, len(point.multipliers)
    hessian = j[k:, k:] - j[k:, :k] @ np.linalg.solve(j[:k, :k], j[:k, k:])
    return point.terms[:, k:].sum(axis=0), hessian


def _maximise(z: Array, centred: Array, rejects: int) -> tuple[Array, _Point, int, bool]:
    """θ, the profile there, the number of steps, and whether θ is running to infinity."""

    @lru_cache(maxsize=2)
    def at(*theta: float) -> _Point:
        return _profile(np.array(theta), z, centred, rejects)

    start = np.linalg.lstsq(z, np.full(len(z), logit(len(z) / (len(z) + rejects))))[0]
    found = minimize(
        lambda theta: -at(*theta).log_likelihood,
        start,
        jac=lambda theta: -_slopes(at(*theta))[0],
        hess=lambda theta: -_slopes(at(*theta))[1],
        method="trust-exact",
        options={"gtol": 1e-6, "maxiter": 100, "max_trust_radius": 2},
    )
    gradient, hessian = _slopes(at(*found.x))
    curvature = np.linalg.eigvalsh(-hessian).min()
    step = -np.linalg.lstsq(hessian, gradient, rcond=1e-15)[0]
    if curvature > 1e-6 and np.abs(z @ step).max() < 1e-3:
        return found.x + step, at(*(found.x + step)), found.nit, False
    if (z @ found.x).max() > 10:
        return found.x, at(*found.x), found.nit, True
    raise FitError(
        "The empirical likelihood did not converge to a single maximum: these data do not "
        "identify the acceptance model. Leave out of it a regressor that predicts default well."
    )


def _covariance(
    point: _Point,
    x: Array,
    residual: Array,
    pd_: Array,
    rejected: Array,
    stands_for: Array,
    centred: Array,
) -> Array:
    """The sandwich over the stacked equations of (a, λ, θ), β and the applicants' mean μ."""
    d, (a, *lam), k = point.d, point.multipliers, centred.shape[1]
    first = point.terms.shape[1]
    beta, mu = slice(first, first + x.shape[1]), slice(first + x.shape[1], None)
    g = np.column_stack([point.terms, x * (residual / d)[:, None], centred])
    j = np.zeros((g.shape[1], g.shape[1]))
    j[:first, :first] = point.jacobian
    j[beta, :first] = -(g[:, beta].T / d) @ point.d_slopes
    j[beta, beta] = -(x.T * (pd_ * (1 - pd_) / d)) @ x
    j[:first, mu] = -np.outer((point.d_slopes.T / d**2).sum(axis=1), lam)
    j[1 : k + 1, mu] += np.eye(k) * (1 / d).sum()
    j[beta, mu] = np.outer((g[:, beta].T / d).sum(axis=1), lam)
    j[mu, mu] = -np.eye(k) * (len(x) + stands_for.sum())
    of_rejects = np.zeros((len(rejected), g.shape[1]))
    of_rejects[:, 0], of_rejects[:, mu] = -1 / a, rejected
    return sandwich(j, g.T @ g + (of_rejects.T * stands_for) @ of_rejects)


def empirical_likelihood(sample: Sample) -> Estimate:
    """Estimate the weights p, then the logit weighted by them."""
    seen, everyone = sample.accepted, sample.matched.to_numpy()
    x, y, z = sample.x.to_numpy()[seen], sample.is_bad[seen], sample.z.to_numpy()[seen]
    equations = everyone.shape[1]
    if z.shape[1] > equations:
        raise InputError(
            f"The acceptance model is not identified: it has {z.shape[1]} parameters "
            f"({listing(sample.z.columns)}), but the number and mean of the applicants give only "
            f"{equations} equations. Keep at least one regressor out of it."
        )
    refuse_collinear(everyone[seen], list(sample.matched.columns))
    refuse_collinear(z, list(sample.z.columns))
    mean = everyone.mean(axis=0) if sample.mean is None else sample.mean
    spread, x_size, z_size = everyone[seen].std(axis=0)[1:], column_sizes(x), column_sizes(z)
    centred, rejects = (everyone - mean)[:, 1:] / spread, sample.applicants - len(x)
    theta, point, steps, boundary = _maximise(z / z_size, centred[seen], rejects)
    beta = fit_glm(sample.x[seen], y, 1 / point.d).params

    a, fitted = point.multipliers[0], expit(x @ beta)
    if sample.mean is None:
        rejected, stands_for = centred[~seen], np.ones(rejects)
    else:  # the fitted model says how many rejects resemble each accepted loan
        rejected, stands_for = centred, a * (1 - point.w) / point.d
    kept = slice(equations, equations + len(theta) + len(beta))
    size = np.concatenate([z_size, x_size])
    cov, caution = np.full((len(size), len(size)), np.nan), None
    if boundary:
        caution = (
            "The acceptance model ran to its boundary: it can match the applicants' mean only by "
            "accepting some kind of applicant with certainty. There are no standard errors. "
            "Either a regressor is missing from acceptance=, or those left out of it predict "
            "default too weakly to show how the lender chose."
        )
    else:
        full = _covariance(
            point, x / x_size, y - fitted, fitted, rejected, stands_for, centred[seen]
        )
        cov = full[kept, kept] / np.outer(size, size)
    k, names = len(theta), sample.z.columns
    extras = {
        "acceptance_params": pd.Series(theta / z_size, names),
        "acceptance_cov": pd.DataFrame(cov[:k, :k], names, names),
        "weights": 1 / (sample.applicants * point.d),
        "multipliers": pd.Series(
            np.append(point.multipliers[1:] / spread, a) * sample.applicants / len(x),
            [*sample.matched.columns[1:], "acceptance"],
        ),
        "iterations": steps,
        "converged": not boundary,
    }
    return Estimate(beta, cov[k:, k:], extras, caution)
