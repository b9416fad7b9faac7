"""The four estimators of the GPLM.

The names are those of chapter 2. S is the smoother, W holds the precisions w of the working
response z, and a tilde marks the residuals of the smoother: X̃ = X - SX.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from .._errors import FitError
from .._inputs.checks import Array
from .._results import progress
from .fitting import deviance
from .modified import ModifiedSmoother, line_terms
from .smoothing import Smoother, SmootherMatrix

METHODS = {
    "speckman": "Speckman",
    "backfitting": "backfitting",
    "modified_backfitting": "modified backfitting",
    "profile": "profile likelihood",
}
BACKFITTING = ("backfitting", "modified_backfitting")
MOST_ITERATIONS = 200
#: How far m may move from the logit's intercept. A window of one class would push it to infinity.
M_LIMIT = 10.0


@dataclass(frozen=True, eq=False)
class Problem:
    """The data of one fit, and the logit without the smooth variables that it starts from."""

    x: Array
    t: Array
    is_bad: Array
    #: How many loans each row stands for.
    loans: Array
    intercept: float
    slopes: Array

    def deviance(self, beta: Array, m: Array) -> float:
        return deviance(self.is_bad, self.x @ beta + m, self.loans)

    def limited(self, m: Array) -> Array:
        return m.clip(self.intercept - M_LIMIT, self.intercept + M_LIMIT)


def working_response(problem: Problem, eta: Array) -> tuple[Array, Array]:
    """The precisions w = μ(1 - μ), times the row's loans, and z = η + (y - μ) / (μ(1 - μ))."""
    mu = expit(eta.clip(-30, 30))  # keeps w away from zero
    variance = mu * (1 - mu)
    return problem.loans * variance, eta + (problem.is_bad - mu) / variance


def instruments(X: Array, X_tilde: Array, w: Array, method: str) -> Array:
    """The L in β = (L'X̃)⁻¹ L'z̃. Speckman's estimator has WX̃, and backfitting WX."""
    return w[:, None] * (X if method in BACKFITTING else X_tilde)


def smoother_matrix(
    problem: Problem, smoother: Smoother, w: Array, method: str
) -> SmootherMatrix | ModifiedSmoother:
    """S or, for modified backfitting, the S* that takes its place."""
    S = SmootherMatrix(smoother, w)
    if method == "modified_backfitting":
        return ModifiedSmoother(S, line_terms(smoother, problem.t))
    return S


def _smoothing_step(
    problem: Problem, smoother: Smoother, beta: Array, m: Array, method: str
) -> tuple[Array, Array]:
    """One step of the iteration: β by regressing z̃ on X̃, and then m = S(z - Xβ)."""
    X = problem.x
    w, z = working_response(problem, X @ beta + m)
    SX, Sz = smoother_matrix(problem, smoother, w, method).times(X, z)
    X_tilde, z_tilde = X - SX, z - Sz
    L = instruments(X, X_tilde, w, method)
    beta = np.linalg.solve(L.T @ X_tilde, L.T @ z_tilde)
    m = Sz - SX @ beta  # S(z - Xβ)
    return beta, problem.limited(m)


def _local_logit(problem: Problem, K: Array, y: Array, offset: Array) -> tuple[Array, Array]:
    """For each row of K, the m that solves Σ_j K_j (y_j - F(offset_j + m)) = 0, by Newton's method.

    It also returns each loan's share in the information, K_j μ_j(1 - μ_j), about that m.
    """
    m, defaults = np.full(len(K), problem.intercept), K @ y
    for iteration in range(60):
        mu = expit(offset + m[:, None])
        expected = K * mu
        parts = expected * (1 - mu)
        score, information = defaults - expected.sum(axis=1), parts.sum(axis=1).clip(min=1e-300)
        limit = 0.95**iteration * information  # the longest step shrinks, so that none can cycle
        m, previous = problem.limited(m + score.clip(-limit, limit) / information), m
        if np.abs(m - previous).max() < 1e-10:
            break
    return m, parts / information[:, None]


def local_likelihood(
    problem: Problem, smoother: Smoother, beta: Array, points: Array
) -> tuple[Array, Array]:
    """At each point, the m that fits its neighbours best given β, and their mean x: -dm/dβ."""
    offset = problem.x @ beta

    def fit(near: Array, K: Array) -> Array:
        K = K * problem.loans[near]
        m, shares = _local_logit(problem, K, problem.is_bad[near], offset[near])
        return np.column_stack([m, shares @ problem.x[near]])

    fits = smoother.in_windows(fit, points, problem.t)
    return fits[:, 0], fits[:, 1:]


def _profile_step(problem: Problem, smoother: Smoother, beta: Array) -> tuple[Array, Array]:
    """One scoring step on the likelihood of β, with m replaced by its local fit given β."""
    X = problem.x
    m, local_mean = local_likelihood(problem, smoother, beta, problem.t)
    eta = X @ beta + m
    w, z = working_response(problem, eta)
    X_tilde = X - local_mean  # dη/dβ, since m moves with β
    L = w[:, None] * X_tilde
    step = np.linalg.solve(L.T @ X_tilde, L.T @ (z - eta))
    return beta + step, problem.limited(m - local_mean @ step)


def estimate(problem: Problem, smoother: Smoother, method: str) -> tuple[Array, Array, int]:
    """Iterate from the logit until a full step changes nothing: β, m and the number of steps."""
    beta, m = problem.slopes, np.full(len(problem.x), problem.intercept)
    current, last_change = problem.deviance(beta, m), np.inf
    for iteration in progress(iter(range(1, MOST_ITERATIONS + 1)), "GPLM"):
        try:
            if method == "profile":
                new_beta, new_m = _profile_step(problem, smoother, beta)
            else:
                new_beta, new_m = _smoothing_step(problem, smoother, beta, m, method)
        except np.linalg.LinAlgError:
            break
        beta_move, m_move = new_beta - beta, new_m - m
        change = max(np.abs(problem.x @ beta_move + m_move).max(), np.abs(m_move).max())
        if change < 1e-8:
            return new_beta, new_m, iteration
        # The solution is a fixed point and not quite the minimum of the deviance, so the step
        # is halved only if the deviance rises clearly.
        share = 1.0 if change < last_change else 0.5
        tried = problem.deviance(beta + share * beta_move, m + share * m_move)
        while tried > 1.001 * current and share > 0.01:
            share /= 2
            tried = problem.deviance(beta + share * beta_move, m + share * m_move)
        beta, m = beta + share * beta_move, m + share * m_move
        current, last_change = tried, change
    raise FitError(
        f"The GPLM did not converge at bandwidth {smoother.bandwidth.round(6).tolist()}. Use a "
        "larger bandwidth, and check that no linear term is a function of the smooth variables."
    )
