"""The covariance of the estimates of empirical likelihood."""

import numpy as np

from .._inputs.checks import Array
from .equations import UNKNOWNS, WEIGHT_UNKNOWNS, Equations
from .sandwich import hc3, leverage, model_based_terms, sandwich


def _distance_out_of_range(rejected: Array, accepted: Array) -> Array:
    """How far the rejects lie outside the range of the accepted loans, in total for each column.

    This is large if a column is skewed, and the applicants in its tail are seldom accepted. No
    weights can represent them, so matching the mean biases the estimates.
    """
    nearest = rejected.clip(accepted.min(axis=0), accepted.max(axis=0))
    return (rejected - nearest).sum(axis=0)


def covariances(equations: Equations, rejected: Array | None) -> dict[str, Array]:
    """Each unknown's block of the sandwich J⁻¹ (Σ g g') J⁻ᵀ, plus the square of a likely bias.

    ``rejected`` is the rejects' x - μ, or None if they have no rows.
    """
    x, pd, weight = equations.x, equations.pd, 1 / equations.d
    if rejected is None:  # the fitted model says how many rejects resemble each accepted loan
        rejected = equations.centred
        rejects_per_row = equations.lambda_2 * equations.one_minus_w * weight
    else:
        rejects_per_row = np.ones(len(rejected))

    h_default = leverage(x, weight * pd * (1 - pd))
    h_acceptance = leverage(equations.z, weight * equations.one_minus_w)
    terms = {name: equations.of_accepted(name) for name in UNKNOWNS}
    terms["beta"] = hc3(terms["beta"], h_default)
    for name in WEIGHT_UNKNOWNS:
        terms[name] = hc3(terms[name], h_acceptance)
    owner = np.repeat(UNKNOWNS, [g.shape[1] for g in terms.values()])

    g_accepted = np.hstack(list(terms.values()))
    g_expected = np.zeros_like(g_accepted)
    g_expected[:, owner == "beta"] = model_based_terms(x, weight, pd, h_default)
    g_rejected = np.hstack([equations.of_rejects(name, rejected) for name in UNKNOWNS])
    counts = np.append(np.ones(2 * len(x)), rejects_per_row)
    jacobian = equations.jacobian(UNKNOWNS)
    cov = sandwich(jacobian, np.vstack([g_accepted, g_expected, g_rejected]), counts)

    unmatched = np.zeros(len(owner))
    unmatched[owner == "mu"] = _distance_out_of_range(rejected, equations.centred)
    bias = -np.linalg.solve(jacobian, unmatched)
    cov += np.outer(bias, bias)
    return {name: cov[np.ix_(owner == name, owner == name)] for name in UNKNOWNS}
