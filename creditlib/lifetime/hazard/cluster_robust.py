"""Cluster-robust covariance matrices of a logit: the sandwich and the cluster jackknife."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._inputs.checks import Array

#: Fewer clusters than this give no standard errors.
FEWEST_CLUSTERS = 10
#: Leaving out a cluster of less leverage changes the information too little to matter.
SMALL_LEVERAGE = 0.01


@dataclass(frozen=True, eq=False)
class Rows:
    """A fitted logit's rows: the terms ``x``, the residuals y - p and the variances p (1 - p).

    The last two are multiplied by the rows' weights. ``cov`` is the ordinary covariance matrix.
    """

    x: Array
    residual: Array
    variance: Array
    weight: Array
    cov: Array


def group_sums(values: Array, group: Array) -> Array:
    """The sums of the rows of a table, by group."""
    return pd.DataFrame(values).groupby(group).sum().to_numpy(copy=True)


def at_least(cov: Array, floor: Array) -> Array:
    """``cov`` with the same correlations, and with no variance below that of ``floor``."""
    scale = np.sqrt(np.maximum(np.diag(floor) / np.diag(cov), 1))
    return np.asarray(cov * np.outer(scale, scale))


def sandwich(rows: Rows, loan: Array) -> Array:
    """The sandwich, in which the scores of a loan's months are added up before they are squared."""
    copies = pd.Series(rows.weight).groupby(loan).first().to_numpy()
    scores = group_sums(rows.x * rows.residual[:, None], loan)
    meat = (scores.T / copies) @ scores
    robust = copies.sum() / (copies.sum() - 1) * rows.cov @ meat @ rows.cov
    # An error that depends on a few loans is too small, so the ordinary one is its minimum.
    return at_least(robust, rows.cov)


def jackknife(rows: Rows, cluster: Array) -> Array:
    """The sum of the squared changes in the coefficients when one cluster at a time is left out.

    Each change is one Newton step, (H - H_g)^-1 s_g, for a cluster with the information H_g and
    the score s_g. This is known as CR3. With many small clusters, it is the usual sandwich.
    A coefficient that cannot be estimated without some cluster has no variance.
    """
    se = np.sqrt(np.diag(rows.cov))
    root = se[:, None] * np.linalg.cholesky(rows.cov / np.outer(se, se))
    z = rows.x @ root  # in these terms, H is the identity matrix
    steps = group_sums(z * rows.residual[:, None], cluster)
    leverage = np.bincount(cluster, rows.variance * (z**2).sum(axis=1))

    is_unidentified = np.zeros(len(se), bool)
    for large in np.flatnonzero(leverage > SMALL_LEVERAGE):
        own = np.flatnonzero(cluster == large)
        shares, directions = np.linalg.eigh((z[own].T * rows.variance[own]) @ z[own])
        is_identified = shares < 1 - 1e-5
        undetermined = root @ directions[:, ~is_identified]
        is_unidentified |= (np.abs(undetermined) > 1e-4 * se[:, None]).any(axis=1)
        left = directions[:, is_identified]
        steps[large] = left @ (steps[large] @ left / (1 - shares[is_identified]))
    changes = np.where(is_unidentified, np.nan, steps @ root.T)
    return np.asarray(changes.T @ changes)


def effective_clusters(rows: Rows, cluster: Array) -> Array:
    """For each coefficient, how many equal clusters would be as informative as these.

    With v the clusters' parts of its ordinary variance, that is (sum v)^2 / sum v^2 (Carter,
    Schnepel and Steigerwald 2017).
    """
    parts = group_sums(rows.variance[:, None] * (rows.x @ rows.cov) ** 2, cluster)
    return np.asarray(parts.sum(axis=0) ** 2 / (parts**2).sum(axis=0))
