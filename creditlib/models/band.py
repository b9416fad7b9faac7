"""A band for the smooth part that allows for the bias of smoothing.

A kernel average flattens slopes and bends, so m ± 1.96 se misses the true curve too often. A
parabola fitted in the same window follows both. The band is built around that parabola, with the
parabola's own, larger, variance. This is known as robust bias correction. A parabola still smooths
a corner, so the band is widened by the parabola's distance from two lines that meet there.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import combinations_with_replacement

import numpy as np

from .._errors import FitError
from .._inputs.checks import Array
from .._inputs.ranges import outliers, standard_deviation
from .._inputs.weights import one_loan
from .estimators import M_LIMIT, Problem, estimate, working_response
from .smoothing import WIDTH, Smoother, SmootherMatrix, windows
from .uncertainty import Curve, uncertainty

#: Slopes and bends get a weak prior, with a standard deviation of M_LIMIT log-odds per bandwidth.
#: A window with too few distinct values for a parabola then gives a wide band, and no error.
PRIOR_PRECISION = 1 / M_LIMIT**2
#: The fall in AIC that shows a window to be too wide.
LEAST_AIC_FALL = 1.0


def widest_window(problem: Problem, kernel: str) -> Array:
    """The band's largest bandwidth: 2.5 standard deviations times (n p (1 - p))^(-1 / (8 + d)).

    At this rate, a parabola's bias shrinks as fast as its standard error.
    """
    loans = problem.loans / one_loan(problem.loans)
    rate = np.average(problem.is_bad, weights=loans)
    information, dimensions = loans.sum() * rate * (1 - rate), problem.t.shape[1]
    bulks = [(t, ~outliers(t, loans)) for t in problem.t.T]
    spread = np.array([standard_deviation(t[bulk], loans[bulk]) for t, bulk in bulks])
    return 2.5 * spread * information ** (-1 / (8 + dimensions)) / WIDTH[kernel]


def _pilot_at(problem: Problem, bandwidth: Array, kernel: str) -> tuple[float, Curve]:
    """Speckman's fit, which gives the parabolas their w, z and β; and first its AIC.

    z is only right near the true m. So m is first corrected for bias: we add m - Sm, the
    change from smoothing it once more, which is about the bias of the first smoothing.
    """
    smoother = Smoother(problem.t, problem.loans, bandwidth, kernel, exact=False)
    beta, m, _ = estimate(problem, smoother, "speckman")
    w, _ = working_response(problem, problem.x @ beta + m)
    corrected = problem.limited(2 * m - SmootherMatrix(smoother, w) @ m)
    parts, curve = uncertainty(problem, smoother, beta, corrected, "speckman")
    smoother.forget()
    return problem.deviance(beta, m) + 2 * parts.trace, curve


def pilot_fit(problem: Problem, bandwidth: Array, kernel: str, halve: bool) -> Curve:
    """The fit behind the band. If asked, it halves a window that is too wide for the data."""
    aic, pilot = _pilot_at(problem, bandwidth, kernel)
    with suppress(FitError):
        for divisor in (2, 4, 8) if halve else ():
            narrower_aic, narrower = _pilot_at(problem, bandwidth / divisor, kernel)
            if narrower_aic > aic - LEAST_AIC_FALL:
                break
            aic, pilot = narrower_aic, narrower
    return pilot


def parabola(u: Array) -> Array:
    """1, u and u² along the last axis; for several variables, also their products."""
    factors = [np.ones(u.shape[:-1]), *np.moveaxis(u, -1, 0)]
    return np.stack([a * b for a, b in combinations_with_replacement(factors, 2)], axis=-1)


def corner(u: Array) -> Array:
    """1, u and |u| along the last axis: a line that may change its slope at u = 0."""
    return np.concatenate([np.ones((*u.shape[:-1], 1)), u, np.abs(u)], axis=-1)


def _height_kernel(K: Array, U: Array, w: Array) -> tuple[Array, Array]:
    """The kernel Q that makes Σ_j Q_j w_j v_j the height at u = 0 of the terms U fitted to v.

    K and U have a row for each point. The second result is that height's variance.
    """
    prior = np.full(U.shape[-1], PRIOR_PRECISION)
    prior[0] = 1e-12  # the height is free; this only lets an empty window be solved
    information = (U * (K * w)[..., None]).transpose(0, 2, 1) @ U + np.diag(prior)
    first_row = np.linalg.inv(information)[:, 0]
    Q = K * (U @ first_row[..., None])[..., 0]
    return Q, Q**2 @ w + first_row**2 @ prior


def local_fit(
    shape: Callable[[Array], Array], curve: Curve, points: Array, x: Array
) -> tuple[Array, Array]:
    """x'β plus the local parabola or corner through z - Xβ at each point, and its standard error.

    Like the estimate, it is q'z + g'Cz with the gap g = x - X'q; only the weights q = Qw differ.
    Both are NaN where the window is empty.
    """
    smoother = curve.smoother
    at, shares = smoother.place(points)
    totals = np.column_stack([curve.w, curve.w_times_rest, curve.w_times_x, curve.c])
    sums, variance = np.empty((len(at), totals.shape[1])), np.empty(len(at))
    for rows, near, K in windows(at, smoother.sites, smoother.kernel):
        u = smoother.sites[near] - at[rows, None]
        Q, variance[rows] = _height_kernel(K, shape(u), curve.w[near])
        sums[rows] = Q @ totals[near]
    mass, height, mean_x, with_beta = np.hsplit(shares @ sums, [1, 2, 2 + len(x)])

    gap = x - mean_x
    of_smooth = shares @ variance  # q'W⁻¹q
    of_linear = (gap @ curve.sandwich * gap).sum(axis=1)  # g'C W⁻¹ C'g
    of_both = (gap * with_beta).sum(axis=1)  # g'C W⁻¹ q
    centre = np.where(mass[:, 0] > 0.5, x @ curve.coefficients + height[:, 0], np.nan)
    return centre, np.sqrt(of_smooth + of_linear + 2 * of_both)
