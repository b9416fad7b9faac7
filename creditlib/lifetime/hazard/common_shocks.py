"""Shocks that all loans share in a calendar period: a test, and covariances that include them.

A shock u(t) is added to the log-odds of every row of period t. To first order, the periods' sums
of residuals then have the covariance C + C Cov(u) C, where C is what it would be without shocks.
"""

from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..._distributions import chi_square_tail
from ..._inputs.checks import Array
from .cluster_robust import Rows, group_sums

#: A column with more values than this is not read as one value for each period.
MOST_PERIODS = 1000
#: The standard deviations of the shocks that are tried, and their correlations from one period to
#: the next. The correlations lie closer together near 1, where they matter most.
SHOCK_SDS = np.geomspace(0.002, 1, 50)
AUTOCORRELATIONS = np.sin(np.linspace(0, np.pi / 2, 8, endpoint=False))
#: More cosines would give narrower intervals, but would miss shocks that last for years.
COSINES = 3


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
    """Whether many of the loans that have several rows lie in several clusters, as with periods."""
    by_loan = pd.Series(cluster).groupby(loan)
    has_several_rows = by_loan.size() > 1
    changes = by_loan.min() != by_loan.max()
    return bool(changes.sum() > has_several_rows.sum() / 4)


def share_one_calendar(cluster: Array, loan: Array, period: Array) -> bool:
    """Whether the chains of clusters that the loans connect all have the same length.

    With a cluster for each region and month, each region is a chain whose periods count from 0.
    Chains of different lengths may have begun in different months.
    """
    clusters = cluster.max() + 1
    first_of_loan = pd.Series(cluster).groupby(loan).transform("first")
    links = coo_array((np.ones(len(loan)), (first_of_loan, cluster)), shape=(clusters, clusters))
    _, chain = connected_components(links, directed=False)
    last_period = pd.Series(period).groupby(chain[cluster]).max()
    return last_period[last_period > 0].nunique() <= 1


def _by_period(rows: Rows, period: Array) -> tuple[Array, Array, Array]:
    """The sums of residuals, their covariance C, and how a shock moves each coefficient."""
    information = group_sums(rows.x * rows.variance[:, None], period)
    effects = information @ rows.cov
    null_cov = np.diag(np.bincount(period, rows.variance)) - effects @ information.T
    return np.bincount(period, rows.residual), null_cov, effects


def shock_p_value(rows: Rows, period: Array, cluster: Array | None) -> float:
    """Test that there are no shocks, by the sum of the periods' squared sums of residuals.

    Its distribution is approximated by the scaled chi-square with the same mean and variance.
    Loans of one ``cluster`` may default in the same period without any shock.
    """
    sums, null_cov, _ = _by_period(rows, period)
    mean = np.trace(null_cov)
    if mean < 1e-6 * rows.variance.sum():  # the formula has a coefficient for each period
        return 1.0
    variance = 2 * (null_cov**2).sum() + mean  # the last term is for counts that are small
    design_effect = 1.0
    if cluster is not None:
        cells = pd.factorize(cluster * (period.max() + 1) + period)[0]
        design_effect = (np.bincount(cells, rows.residual) ** 2).sum() / (rows.residual**2).sum()
    scale = variance / (2 * mean)
    return float(chi_square_tail(sums @ sums / max(design_effect, 1) / scale, mean / scale))


def ar1_covariance(rows: Rows, period: Array) -> tuple[Array, Array]:
    """The coefficients' covariance and degrees of freedom, if the shocks are an AR(1) process.

    A few years of data cannot determine the shocks' size and autocorrelation. So the covariance is
    averaged over both, weighted by the likelihood of the residuals. The more a variance differs
    among the likely values, the fewer are its degrees of freedom.
    """
    sums, null_cov, effects = _by_period(rows, period)
    eigenvalues, eigenvectors = np.linalg.eigh(null_cov)
    is_free = eigenvalues > 1e-9 * rows.variance.sum()  # the fit has forced the other sums to 0
    eigenvalues, eigenvectors = eigenvalues[is_free], eigenvectors[:, is_free]
    standardised = sums @ eigenvectors / np.sqrt(eigenvalues)
    loadings = eigenvectors * np.sqrt(eigenvalues)
    lags = np.abs(np.subtract.outer(np.arange(len(sums)), np.arange(len(sums))))

    log_likelihoods, covs = [], []
    for autocorrelation in AUTOCORRELATIONS:
        correlation = autocorrelation**lags
        of_shocks, axes = np.linalg.eigh(loadings.T @ correlation @ loadings)
        variances = 1 + np.outer(SHOCK_SDS**2, of_shocks)
        deviances = np.log(variances) + (standardised @ axes) ** 2 / variances
        log_likelihoods.append(-deviances.sum(axis=1) / 2)
        covs.append(rows.cov + np.multiply.outer(SHOCK_SDS**2, effects.T @ correlation @ effects))

    # The factor SHOCK_SDS gives a uniform prior on the sizes, although the grid is geometric.
    weight = (SHOCK_SDS * np.exp(log_likelihoods - np.max(log_likelihoods))).ravel()
    cov = np.concatenate(covs)
    log_variance = np.log(np.diagonal(cov, axis1=1, axis2=2))
    centre = np.average(log_variance, axis=0, weights=weight)
    spread = np.average((log_variance - centre) ** 2, axis=0, weights=weight)
    mean = np.average(cov, axis=0, weights=weight)
    to_geometric_mean = np.sqrt(np.exp(centre) / np.diag(mean))
    df = 2 / np.maximum(spread, 1e-9)  # the log of a chi-square has a variance of about 2 / df
    return mean * np.outer(to_geometric_mean, to_geometric_mean), df


def cosine_covariance(rows: Rows, period: Array) -> tuple[Array, Array]:
    """The coefficients' covariance and degrees of freedom, from the scores' lowest frequencies.

    This equal-weighted cosine estimator needs no model of the shocks. So it also allows for those
    that last in one region only, or that change a slope.
    """
    influence = group_sums(rows.x * rows.residual[:, None], period) @ rows.cov
    time = (np.arange(len(influence)) + 0.5) / len(influence)
    cosines = np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(1, COSINES + 1), time))
    amplitudes = cosines @ influence
    return amplitudes.T @ amplitudes / COSINES, np.full(len(rows.cov), float(COSINES))
