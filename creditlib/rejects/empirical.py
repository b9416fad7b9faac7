"""The empirical-likelihood estimator of Bücker, van Kampen and Krämer (equations 4.5 to 4.8).

Of N applicants, n were accepted and R = N - n were rejected. Sums are over the accepted loans::

    w    a loan's probability of acceptance, logistic(z'θ)
    w̄    the acceptance rate of all applicants
    p    a loan's weight: the share of the applicants that it represents
    μ    the mean of x over all applicants

The estimator maximises the likelihood Π p w × (1 - w̄)^R, subject to::

    Σ p = 1,    Σ p (x - μ) = 0,    Σ p (w - w̄) = 0

With the Lagrange multipliers λ₁ and λ₂ for the last two constraints, the solution has::

    p = 1 / (N d),    d = 1 + λ₁'(x - μ) - λ₂ (1 - w),    1 - w̄ = R / (N λ₂)

This is equation 4.7, whose multipliers are N / n times these. Apart from a constant, the
log-likelihood is then::

    L(θ, λ) = Σ ln w - Σ ln d - R ln λ₂

There are three steps. ``equations.py`` has the derivatives that they need.

1. For a given θ, the multipliers that meet the constraints minimise L: ``_solve_multipliers``.
2. That minimum is the profile log-likelihood of θ, which we maximise: ``_maximise_profile``.
3. β comes from the logit of default with the weights p: ``empirical_likelihood``.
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
from .equations import WEIGHT_UNKNOWNS, Equations
from .overlap import MAX_SKEWNESS, has_long_tail
from .sample import NO_REMEDY, Estimate, Sample
from .sandwich import too_few_loans

BOUNDARY = (
    "The acceptance model ran to its boundary: it can match the applicants' mean only by accepting "
    "some kind of applicant with certainty. There are no standard errors. Either a regressor is "
    "missing from acceptance=, or those left out of it predict default too weakly to show how the "
    "lender chose. reject_sensitivity needs no acceptance model."
)


def _solve_multipliers(u: Array, rejects: int) -> Array | None:
    """Step 1: λ = (λ₂, λ₁) by Newton's method, or None if no weights meet the constraints.

    A loan's row of ``u`` is (w - 1, x - μ), so that d = 1 + u'λ. The part of L that depends on λ
    is -Σ ln d - R ln λ₂, which is convex.
    """

    def objective(multipliers: Array) -> float:
        d = 1 + u @ multipliers
        lambda_2 = multipliers[0]
        if d.min() > 0 and lambda_2 > 0:
            return -np.log(d).sum() - rejects * np.log(lambda_2)
        return np.inf

    multipliers = np.zeros(u.shape[1])
    multipliers[0] = 1 - 1e-9  # the search starts from d = w, so that p = 1 / (N w)
    for _ in range(80):
        d = 1 + u @ multipliers
        lambda_2 = multipliers[0]
        u_over_d = u / d[:, None]
        minus_gradient = u_over_d.sum(axis=0)
        minus_gradient[0] += rejects / lambda_2
        hessian = u_over_d.T @ u_over_d
        hessian[0, 0] += rejects / lambda_2**2
        step = np.linalg.lstsq(hessian, minus_gradient, rcond=1e-15)[0]
        decrement = minus_gradient @ step  # twice the expected fall in the objective
        if decrement < 1e-12:
            break
        while decrement > 0.01 and objective(multipliers + step) > objective(multipliers):
            step /= 2
        multipliers = multipliers + step
    else:
        return None

    # If μ is on the edge of the convex hull, the steps also become small, but Σ p is not 1.
    multipliers = multipliers + step
    d = 1 + u @ multipliers
    sum_of_p = (1 / d).sum() / (len(u) + rejects)
    return multipliers if abs(sum_of_p - 1) < 1e-6 else None


@dataclass(frozen=True, eq=False)
class _Profile:
    """The profile log-likelihood at one θ, and its derivatives in θ."""

    equations: Equations
    log_likelihood: float
    gradient: Array
    hessian: Array


def _profile(theta: Array, z: Array, centred: Array, rejects: int) -> _Profile:
    """L at this θ, with the multipliers of step 1. ``centred`` is x - μ."""
    log_odds = (z @ theta).clip(-30, 30)
    one_minus_w = expit(-log_odds)
    u = np.column_stack([-one_minus_w, centred])
    multipliers = _solve_multipliers(u, rejects)
    if multipliers is None:
        raise FitError(
            "The applicants' mean lies outside the convex hull of the accepted loans: no weights "
            f"on these loans give that mean. {NO_REMEDY}"
        )
    lambda_2 = multipliers[0]
    lambda_1 = multipliers[1:]
    equations = Equations(lambda_1, lambda_2, z, one_minus_w, centred, rejects)
    log_w = log_expit(log_odds)
    log_likelihood = log_w.sum() - np.log(equations.d).sum() - rejects * np.log(lambda_2)
    gradient = equations.of_accepted("theta").sum(axis=0)

    # The equations of λ stay at zero when θ moves. Implicit differentiation then gives dλ/dθ.
    J = equations.jacobian(WEIGHT_UNKNOWNS)
    of_lambda = slice(len(multipliers))
    of_theta = slice(len(multipliers), None)
    lambda_by_theta = -np.linalg.solve(J[of_lambda, of_lambda], J[of_lambda, of_theta])
    hessian = J[of_theta, of_theta] + J[of_theta, of_lambda] @ lambda_by_theta
    return _Profile(equations, log_likelihood, gradient, hessian)


def _maximise_profile(z: Array, centred: Array, rejects: int) -> tuple[Array, Equations, int, bool]:
    """Step 2: θ, the equations at θ, the number of iterations, and whether θ has converged.

    θ has not converged if it tends to infinity, so that w tends to 1 for some loans.
    """

    @lru_cache(maxsize=2)
    def profile_at(*theta: float) -> _Profile:
        return _profile(np.array(theta), z, centred, rejects)

    acceptance_rate = len(z) / (len(z) + rejects)
    equal_log_odds = np.full(len(z), logit(acceptance_rate))
    start = np.linalg.lstsq(z, equal_log_odds)[0]  # acceptance at random
    search = minimize(
        lambda theta: -profile_at(*theta).log_likelihood,
        start,
        jac=lambda theta: -profile_at(*theta).gradient,
        hess=lambda theta: -profile_at(*theta).hessian,
        method="trust-exact",
        options={"gtol": 1e-6, "maxiter": 100, "max_trust_radius": 2},
    )
    theta = search.x
    profile = profile_at(*theta)

    # At a single maximum, L is concave, and one more Newton step hardly moves the log-odds.
    least_curvature = np.linalg.eigvalsh(-profile.hessian).min()
    step = -np.linalg.lstsq(profile.hessian, profile.gradient, rcond=1e-15)[0]
    if least_curvature > 1e-6 and np.abs(z @ step).max() < 1e-3:
        theta = theta + step
        return theta, profile_at(*theta).equations, search.nit, True
    if (z @ theta).max() > 10:
        return theta, profile.equations, search.nit, False
    raise FitError(
        "The empirical likelihood did not converge to a single maximum: these data do not "
        "identify the acceptance model. Remove from acceptance= a regressor that predicts "
        "default well."
    )


def _check_identified(sample: Sample) -> None:
    """Refuse an acceptance model with more parameters than equations, and collinear columns."""
    parameters = sample.z.shape[1]
    equations = sample.matched.shape[1]
    if parameters > equations:
        raise InputError(
            f"The acceptance model is not identified: it has {parameters} parameters "
            f"({listing(sample.z.columns)}), but the number and mean of the applicants give only "
            f"{equations} equations. Remove at least one regressor from acceptance=."
        )
    for table in (sample.matched, sample.z):
        refuse_collinear(table.to_numpy()[sample.accepted], list(table.columns))


def _unseen_tail(sample: Sample, weight: Array) -> str | None:
    """Why the acceptance model can get no standard errors without the rejects' rows, if so."""
    if sample.mean is None:
        return None
    # The loans may lack the tail, so half the usual skewness is enough.
    skewed = sample.z.columns[has_long_tail(sample.z.to_numpy(), weight, MAX_SKEWNESS / 2)]
    if skewed.empty:
        return None
    return (
        f"The acceptance model has a skewed term: {listing(skewed)}. Without the rejects' "
        "rows, nothing shows how many lie beyond every accepted loan. So that model has no "
        "standard errors and no tests; the PD model has its own. Give the rejects' rows, or use "
        "the term's logarithm (np.log1p if it has zeros)."
    )


def empirical_likelihood(sample: Sample) -> Estimate:
    """Estimate θ and the weights p, then β, and then the covariances of θ and β."""
    _check_identified(sample)
    accepted = sample.accepted
    x = sample.x.to_numpy()[accepted]
    y = sample.is_bad[accepted]
    z = sample.z.to_numpy()[accepted]
    rejects = sample.applicants - len(y)

    # Columns of similar size keep the equations well conditioned. The results are scaled back.
    x_size = column_sizes(x)
    z_size = column_sizes(z)
    centred, sd = sample.standardised()

    # Steps 1 and 2, then step 3. A loan represents N p = 1 / d applicants.
    theta, equations, steps, converged = _maximise_profile(z / z_size, centred[accepted], rejects)
    weight = 1 / equations.d
    beta = fit_glm(sample.x[accepted], y, weight).params

    # A covariance stays NaN if its intervals would not hold their level. The caution says why.
    beta_cov = np.full((len(beta), len(beta)), np.nan)
    theta_cov = np.full((len(theta), len(theta)), np.nan)
    caution = too_few_loans(weight, y, centred.shape[1]) if converged else BOUNDARY
    unseen_tail = _unseen_tail(sample, weight)
    if caution is None:
        equations = replace(equations, x=x / x_size, y=y, pd=expit(x @ beta))
        centred_rejects = centred[~accepted] if sample.mean is None else None
        cov = covariances(equations, centred_rejects)
        beta_cov = cov["beta"] / np.outer(x_size, x_size)
        if unseen_tail is None:
            theta_cov = cov["theta"] / np.outer(z_size, z_size)

    multipliers = np.append(equations.lambda_1 / sd, equations.lambda_2)
    multipliers = multipliers * sample.applicants / len(y)  # as in equation 4.7
    extras = {
        **sample.acceptance_fit(theta / z_size, theta_cov),
        "weights": 1 / (sample.applicants * equations.d),
        "multipliers": pd.Series(multipliers, [*sample.matched.columns[1:], "acceptance"]),
        "iterations": steps,
        "converged": converged,
        "_tail_unseen": unseen_tail is not None,
    }
    return Estimate(beta, beta_cov, extras, caution or unseen_tail)
