"""The three estimators of the GPLM.

S is the smoother with weights w = μ(1 - μ), and a tilde marks what it leaves: X̃ = X - SX.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from .._checks import Array
from .._errors import FitError
from .._results import progress
from .fitting import deviance
from .smoothing import Smoother, windows

METHODS = {"speckman": "Speckman", "backfitting": "backfitting", "profile": "profile likelihood"}
MOST_ITERATIONS = 200
#: How far m may move from the logit's intercept. A window of one class would push it to infinity.
REACH = 10.0


@dataclass(frozen=True, eq=False)
class Problem:
    """The data of one fit, and the logit without the smooth variables that it starts from."""

    x: Array
    t: Array
    is_bad: Array
    intercept: float
    slopes: Array

    def limited(self, m: Array) -> Array:
        return m.clip(self.intercept - REACH, self.intercept + REACH)


def weights(index: Array) -> Array:
    """μ(1 - μ), kept away from zero."""
    mu = expit(index.clip(-30, 30))
    return mu * (1 - mu)


def _smoothing_step(
    problem: Problem, smoother: Smoother, beta: Array, m: Array, method: str
) -> tuple[Array, Array]:
    """Regress what S leaves of the working response z on what it leaves of X; smooth the rest."""
    x, index = problem.x, problem.x @ beta + m
    w = weights(index)
    z = index + (problem.is_bad - expit(index)) / w
    totals = np.zeros((len(smoother.sites), x.shape[1] + 2))
    for rows, shares in smoother.batches:
        totals += shares.T @ np.column_stack([w[rows], w[rows] * z[rows], w[rows, None] * x[rows]])
    sums = smoother.at_sites(totals)
    gram, moment = np.zeros((len(beta), len(beta))), np.zeros(len(beta))
    for rows, shares in smoother.batches:
        near = shares @ sums
        z_tilde, x_tilde = z[rows] - near[:, 1] / near[:, 0], x[rows] - near[:, 2:] / near[:, :1]
        left = (x_tilde if method == "speckman" else x[rows]).T * w[rows]
        gram, moment = gram + left @ x_tilde, moment + left @ z_tilde
    beta = np.linalg.solve(gram, moment)
    m = smoother.shares @ (sums[:, 1] - sums[:, 2:] @ beta) / (smoother.shares @ sums[:, 0])
    return beta, problem.limited(m)


def local_likelihood(
    problem: Problem, smoother: Smoother, beta: Array, points: Array
) -> tuple[Array, Array]:
    """At each point, the m that solves Σ_j K_j (y_j - F(x_j'β + m)) = 0, and -dm/dβ."""
    order = np.argsort(problem.t[:, 0])
    x, y, t = problem.x[order], problem.is_bad[order], smoother.scaled(problem.t[order])
    offset = x @ beta
    sites, shares = smoother.place(points)
    m, mean_x = np.empty(len(sites)), np.empty((len(sites), x.shape[1]))
    for rows, near, k in windows(sites, t, smoother.kernel):
        level, bad = np.full(len(k), problem.intercept), k @ y[near]
        for iteration in range(60):
            mu = expit(offset[near] + level[:, None])
            kw = k * mu * (1 - mu)
            information = kw.sum(axis=1).clip(min=1e-300)
            longest = 0.95**iteration  # shrinks, so that Newton's method cannot cycle
            step = (bad - (k * mu).sum(axis=1)).clip(-longest * information, longest * information)
            level, previous = problem.limited(level + step / information), level
            if np.abs(level - previous).max() < 1e-10:
                break
        m[rows], mean_x[rows] = level, kw @ x[near] / information[:, None]
    return shares @ m, shares @ mean_x


def _profile_step(problem: Problem, smoother: Smoother, beta: Array) -> tuple[Array, Array]:
    """One scoring step on the likelihood of β, with m replaced by its local fit given β."""
    m, mean_x = local_likelihood(problem, smoother, beta, problem.t)
    index, x_tilde = problem.x @ beta + m, problem.x - mean_x
    information = (x_tilde.T * weights(index)) @ x_tilde
    step = np.linalg.solve(information, x_tilde.T @ (problem.is_bad - expit(index)))
    return beta + step, problem.limited(m - mean_x @ step)


def estimate(problem: Problem, smoother: Smoother, method: str) -> tuple[Array, Array, int]:
    """Iterate from the logit until a full step changes nothing: β, m and the number of steps."""
    x, y = problem.x, problem.is_bad
    beta, m = problem.slopes, np.full(len(y), problem.intercept)
    current, last_change = deviance(y, x @ beta + m), np.inf
    for iteration in progress(iter(range(1, MOST_ITERATIONS + 1)), "GPLM"):
        try:
            if method == "profile":
                new_beta, new_m = _profile_step(problem, smoother, beta)
            else:
                new_beta, new_m = _smoothing_step(problem, smoother, beta, m, method)
        except np.linalg.LinAlgError:
            break
        move = x @ (new_beta - beta) + new_m - m
        change = max(np.abs(move).max(), np.abs(new_m - m).max())
        if change < 1e-8:
            return new_beta, new_m, iteration
        # The solution is a fixed point and not quite the minimum of the deviance, so only a
        # real rise is halved away.
        step = 1.0 if change < last_change else 0.5
        while (tried := deviance(y, x @ beta + m + step * move)) > 1.001 * current and step > 0.01:
            step /= 2
        beta, m = beta + step * (new_beta - beta), m + step * (new_m - m)
        current, last_change = tried, change
    raise FitError(
        f"The GPLM did not converge at bandwidth {smoother.bandwidth.round(6).tolist()}. Use a "
        "larger bandwidth, and check that no linear term is a function of the smooth variables."
    )
