"""Shocks that all loans share in a calendar period: whether there are any, and what they cost.

A shock u(t) is added to the log-odds of every row of period t. To first order, the periods' sums
of residuals then have the covariance C + C Cov(u) C, where C is what it would be without shocks.
"""

from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd

from .._checks import Array
from .._distributions import chi_square_tail
from .clusters import Rows, totals

#: A column with more values than this is not read as one value for each period.
MOST_PERIODS = 1000
#: The standard deviations of the shocks that are tried, and their correlations from one period to
#: the next. The correlations lie closer together near 1, where they matter most.
SIZES = np.geomspace(0.002, 1, 50)
PERSISTENCES = np.sin(np.linspace(0, np.pi / 2, 8, endpoint=False))
#: More waves would give narrower intervals, but shocks that last for years hardly show in them.
WAVES = 3


def calendar_periods(cluster: Array, loan: Array, age: Array) -> Array | None:
    """Each row's period, from 0, if the loans pass through the clusters in one order.

    The order is read from the loans, so the periods may have any labels.
    """
    order = np.lexsort([age, loan])
    steps = pd.DataFrame({"before": cluster[order][:-1], "after": cluster[order][1:]})
    steps = steps[(np.diff(loan[order]) == 0) & (steps.before != steps.after)].drop_duplicates()
    if len(np.unique(steps)) <= (cluster.max() + 1) / 2:
        return None
    earlier = steps.groupby("after").before.agg(list).to_dict()
    period = np.zeros(cluster.max() + 1, int)
    try:
        for each in TopologicalSorter(earlier).static_order():
            period[each] = period[earlier[each]].max() + 1 if each in earlier else 0
    except CycleError:
        return None
    return period[cluster] if period.max() < MOST_PERIODS else None


def loans_change_cluster(cluster: Array, loan: Array) -> bool:
    """Whether most loans that have several rows lie in several clusters, as with periods."""
    by_loan = pd.Series(cluster).groupby(loan)
    has_several_rows = by_loan.size() > 1
    changes = by_loan.min() != by_loan.max()
    return bool(changes.sum() > has_several_rows.sum() / 2)


def _by_period(rows: Rows, period: Array) -> tuple[Array, Array, Array]:
    """The sums of residuals, their covariance C, and how a shock moves each coefficient."""
    information = totals(rows.x * rows.variance[:, None], period)
    effects = information @ rows.cov
    by_chance = np.diag(np.bincount(period, rows.variance)) - effects @ information.T
    return np.bincount(period, rows.residual), by_chance, effects


def shock_p_value(rows: Rows, period: Array, cluster: Array | None) -> float:
    """Test that there are no shocks, by the sum of the periods' squared sums of residuals.

    Its law is taken to be the multiple of a chi-square law that has the same mean and variance.
    Loans of one ``cluster`` may default in the same period without any shock.
    """
    sums, by_chance, _ = _by_period(rows, period)
    mean = np.trace(by_chance)
    if mean < 1e-6 * rows.variance.sum():  # the formula has a coefficient for each period
        return 1.0
    variance = 2 * (by_chance**2).sum() + mean  # the last term is for counts that are small
    together = 1.0
    if cluster is not None:
        cells = pd.factorize(cluster * (period.max() + 1) + period)[0]
        together = (np.bincount(cells, rows.residual) ** 2).sum() / (rows.residual**2).sum()
    scale = variance / (2 * mean)
    return float(chi_square_tail(sums @ sums / max(together, 1) / scale, mean / scale))


def with_lasting_shocks(rows: Rows, period: Array) -> tuple[Array, Array]:
    """The coefficients' covariance and degrees of freedom, if the shocks are an AR(1) process.

    A few years of data cannot tell the shocks' size and persistence exactly. So the covariance is
    averaged over both, weighted by the likelihood of the residuals. The more a variance differs
    among the likely values, the fewer are its degrees of freedom.
    """
    sums, by_chance, effects = _by_period(rows, period)
    strength, directions = np.linalg.eigh(by_chance)
    is_free = strength > 1e-9 * rows.variance.sum()  # the fit has forced the other sums to 0
    strength, directions = strength[is_free], directions[:, is_free]
    standardised = sums @ directions / np.sqrt(strength)
    loadings = directions * np.sqrt(strength)
    lags = np.abs(np.subtract.outer(np.arange(len(sums)), np.arange(len(sums))))

    log_likelihoods, covs = [], []
    for persistence in PERSISTENCES:
        correlation = persistence**lags
        of_shocks, axes = np.linalg.eigh(loadings.T @ correlation @ loadings)
        variances = 1 + np.outer(SIZES**2, of_shocks)
        deviances = np.log(variances) + (standardised @ axes) ** 2 / variances
        log_likelihoods.append(-deviances.sum(axis=1) / 2)
        covs.append(rows.cov + np.multiply.outer(SIZES**2, effects.T @ correlation @ effects))

    # The factor SIZES makes all sizes equally likely beforehand, although the grid is geometric.
    weight = (SIZES * np.exp(log_likelihoods - np.max(log_likelihoods))).ravel()
    cov = np.concatenate(covs)
    log_variance = np.log(np.diagonal(cov, axis1=1, axis2=2))
    centre = np.average(log_variance, axis=0, weights=weight)
    spread = np.average((log_variance - centre) ** 2, axis=0, weights=weight)
    mean = np.average(cov, axis=0, weights=weight)
    to_geometric_mean = np.sqrt(np.exp(centre) / np.diag(mean))
    df = 2 / np.maximum(spread, 1e-9)  # the log of a chi-square has a variance of about 2 / df
    return mean * np.outer(to_geometric_mean, to_geometric_mean), df


def from_slow_waves(rows: Rows, period: Array) -> tuple[Array, Array]:
    """The coefficients' covariance and degrees of freedom, from the slowest waves in the scores.

    This equal-weighted cosine estimator needs no model of the shocks. So it also allows for those
    that last in one region only, or that change a slope.
    """
    influence = totals(rows.x * rows.residual[:, None], period) @ rows.cov
    time = (np.arange(len(influence)) + 0.5) / len(influence)
    waves = np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(1, WAVES + 1), time))
    amplitudes = waves @ influence
    return amplitudes.T @ amplitudes / WAVES, np.full(len(rows.cov), float(WAVES))
