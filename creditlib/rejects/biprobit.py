"""The bivariate probit with selection, by full maximum likelihood.

An applicant is accepted if z'θ + u > 0 and defaults if x'β + e > 0, where u and e are standard
normal with correlation ρ. An officer who sees a hidden cause of default makes ρ negative.
"""

from functools import lru_cache

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtr, ndtri, owens_t

from .._distributions import normal_density
from .._errors import FitError
from .._inputs.checks import Array
from ..models.fitting import column_sizes, fit_glm
from .sample import Estimate, Sample

#: ρ = MAX_RHO tanh τ keeps the search inside the valid range.
MAX_RHO = 0.9999


def bivariate_cdf(h: Array, k: Array, r: Array) -> Array:
    """P(U ≤ h, V ≤ k) for standard normals with correlation r, by Owen's T function."""
    h, k, s = np.where(h == 0, 1e-100, h), np.where(k == 0, 1e-100, k), np.sqrt(1 - r**2)
    p = (ndtr(h) + ndtr(k) - (h * k < 0)) / 2
    p -= owens_t(h, (k - r * h) / (h * s)) + owens_t(k, (h - r * k) / (k * s))
    if (tiny := p < 1e-9).any():  # the subtraction has lost precision: integrate instead
        low, high = np.minimum(h, k)[tiny, None], np.maximum(h, k)[tiny, None]
        depth, weight = np.polynomial.laguerre.laggauss(40)
        u = ndtri((ndtr(low) * np.exp(-depth)).clip(min=1e-300))
        p[tiny] = ndtr(low[:, 0]) * (ndtr((high - r[tiny, None] * u) / s[tiny, None]) @ weight)
    return p.clip(min=1e-100)


def _likelihood(
    params: Array, x: Array, z: Array, z_out: Array, q: Array
) -> tuple[float, Array, Array]:
    """The log-likelihood, its gradient and its Hessian in (β, θ, ρ); q is +1 if bad, -1 if good."""
    beta, theta, rho = params[: x.shape[1]], params[x.shape[1] : -1], params[-1]
    h, k, r, s2 = z @ theta, q * (x @ beta), q * rho, 1 - rho**2
    p, form = bivariate_cdf(h, k, r), (h**2 - 2 * r * h * k + k**2) / s2
    by_h = normal_density(h) * ndtr((k - r * h) / np.sqrt(s2)) / p
    by_k = normal_density(k) * ndtr((h - r * k) / np.sqrt(s2)) / p
    by_r = np.exp(-form / 2) / (2 * np.pi * np.sqrt(s2)) / p
    kk, hh, hk = -k * by_k - r * by_r, -h * by_h - r * by_r, by_r
    kr = -by_r * (k - r * h) / s2
    hr = -by_r * (h - r * k) / s2
    rr = by_r * (r + h * k - r * form) / s2
    blocks = [q[:, None] * x, z, q[:, None]]
    first = [by_k, by_h, by_r]
    second = [[kk, hk, kr], [hk, hh, hr], [kr, hr, rr]]
    scores = np.column_stack([blocks[i] * first[i][:, None] for i in range(3)])
    hessian = np.block(
        [[(blocks[i].T * second[i][j]) @ blocks[j] for j in range(3)] for i in range(3)]
    )
    gradient, hessian = scores.sum(axis=0), hessian - scores.T @ scores

    index = z_out @ theta
    log_rejected = log_ndtr(-index)
    hazard = np.exp(-(index**2) / 2 - log_rejected) / np.sqrt(2 * np.pi)
    of_theta = slice(len(beta), -1)
    gradient[of_theta] -= hazard @ z_out
    hessian[of_theta, of_theta] -= (z_out.T * (hazard * (hazard - index))) @ z_out
    return float(np.log(p).sum() + log_rejected.sum()), gradient, hessian


def bivariate_probit(sample: Sample) -> Estimate:
    """Maximise the joint likelihood, starting from the two separate probits."""
    seen = sample.accepted
    default = fit_glm(sample.x[seen], sample.is_bad[seen], link="probit")
    acceptance = sample.fit_acceptance("probit")
    x, z = sample.x.to_numpy()[seen], sample.z.to_numpy()
    x_size, z_size = column_sizes(x), column_sizes(z)
    data = (x / x_size, z[seen] / z_size, z[~seen] / z_size, 2.0 * sample.is_bad[seen] - 1)
    size = np.concatenate([x_size, z_size, [1]])

    @lru_cache(maxsize=2)
    def loss(*point: float) -> tuple[float, Array, Array]:
        tanh = np.tanh(point[-1])
        value, gradient, hessian = _likelihood(np.append(point[:-1], MAX_RHO * tanh), *data)
        chain = np.append(np.ones(len(point) - 1), MAX_RHO * (1 - tanh**2))
        hessian = hessian * np.outer(chain, chain)
        hessian[-1, -1] -= 2 * tanh * chain[-1] * gradient[-1]
        return -value, -gradient * chain, -hessian

    found = minimize(
        lambda point: loss(*point)[:2],
        np.concatenate([default.params, acceptance.params, [0]]) * size,
        jac=True,
        hess=lambda point: loss(*point)[2],
        method="trust-exact",
        options={"gtol": 1e-5, "maxiter": 100, "initial_trust_radius": 0.5, "max_trust_radius": 1},
    )
    params = np.append(found.x[:-1], rho := float(MAX_RHO * np.tanh(found.x[-1])))
    cov, caution = np.full((len(size), len(size)), np.nan), None
    # Near ±1 the likelihood can become flat, and the search then stops at an arbitrary point.
    at_edge = _likelihood(np.append(params[:-1], np.copysign(MAX_RHO, rho)), *data)[0]
    if abs(rho) > 0.99 or at_edge > -found.fun - 0.01:
        caution = (
            f"rho ran to the boundary: the likelihood is as high at {np.sign(rho):+.0f} as at "
            f"{rho:.3f}, so there are no standard errors. The acceptance model needs a variable "
            "that moves acceptance strongly and does not move default."
        )
    else:
        _, gradient, hessian = _likelihood(params, *data)
        flat = np.linalg.eigvalsh(-hessian).min() < 1e-7
        if flat or -gradient @ np.linalg.solve(hessian, gradient) > 1e-6:
            raise FitError(
                "The bivariate probit did not converge to a single maximum. Add to acceptance= "
                "a variable that affects acceptance but does not affect default."
            )
        cov = np.linalg.inv(-hessian) / np.outer(size, size)
    k = x.shape[1]
    extras = {
        **sample.acceptance_fit((params / size)[k:-1], cov[k:-1, k:-1]),
        "rho": rho,
        "rho_se": float(np.sqrt(cov[-1, -1])),
        "log_likelihood": float(-found.fun),
        "iterations": found.nit,
        "converged": caution is None,
        "_likelihood_ratio": float(default.deviance + acceptance.deviance - 2 * found.fun),
    }
    return Estimate((params / size)[:k], cov[:k, :k], extras, caution)
