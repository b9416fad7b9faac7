"""The degrees of freedom, the covariance and the band of a fitted GPLM."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from .._checks import Array
from .estimators import Problem, weights
from .smoothing import Smoother


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """What follows from writing the fitted index as Rz, with Var(z) = 1/w and β = Cz."""

    cov: Array
    #: C Var(z) C', which equals ``cov`` in large samples.
    sandwich: Array
    #: tr(R), and tr(2R - R'WRW⁻¹).
    trace: float
    second_trace: float
    #: By site, the totals of w, w(z - Xβ), wX and C'; smoothing them gives m and its band.
    totals: Array


def uncertainty(
    problem: Problem, smoother: Smoother, beta: Array, m: Array, method: str
) -> Uncertainty:
    """With L = WX̃ (WX for backfitting), C = (L'X̃)⁻¹ L'(I - S) and R = X̃C + S."""
    x, index = problem.x, problem.x @ beta + m
    w = weights(index)[:, None]
    mass = smoother.sums(w)  # S = K W / mass
    total_x = sum(shares.T @ (w[rows] * x[rows]) for rows, shares in smoother.batches)
    sum_x = smoother.at_sites(np.asarray(total_x))

    def batches() -> Iterator[tuple[slice, Any, Array, Array]]:
        for rows, shares in smoother.batches:
            x_tilde = x[rows] - shares @ sum_x / mass[rows]
            yield rows, shares, x_tilde, w[rows] * (x[rows] if method == "backfitting" else x_tilde)

    gram, spread, sandwich = np.zeros((3, len(beta), len(beta)))
    total_left, total_tilde, total_c = np.zeros((3, *sum_x.shape))
    for rows, shares, x_tilde, left in batches():
        gram += left.T @ x_tilde
        spread += x_tilde.T @ (w[rows] * x_tilde)
        total_left += shares.T @ (left / mass[rows])
        total_tilde += shares.T @ (w[rows] * x_tilde / mass[rows])
    bread, sum_left, trace = np.linalg.inv(gram), smoother.at_sites(total_left), (w / mass).sum()
    for rows, shares, x_tilde, left in batches():
        c = (left - w[rows] * (shares @ sum_left)) @ bread.T  # these rows of C'
        sandwich += c.T @ (c / w[rows])
        trace += (c * x_tilde).sum()
        total_c += shares.T @ c
    # tr(R'WRW⁻¹) = Σ w Var(Rz): from the linear part, from both together, from the smooth part.
    variance = (spread * sandwich).sum() + 2 * (total_tilde * smoother.at_sites(total_c)).sum()
    variance += (w * smoother.sums(w, power=2) / mass**2).sum()
    rest = w[:, 0] * m + problem.is_bad - expit(index)
    return Uncertainty(
        cov=sandwich if method == "backfitting" else bread,
        sandwich=sandwich,
        trace=float(trace),
        second_trace=float(2 * trace - variance),
        totals=np.column_stack([smoother.totals(w), smoother.totals(rest), total_x, total_c]),
    )
