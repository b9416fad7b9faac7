"""Hansen's J test: can any θ make the accepted loans represent the rejects?

A loan with the probability w = F(z'θ) of acceptance represents r = (1 - w) / w = exp(-z'θ) rejects.
Let h hold 1 and the columns whose mean is matched. If the acceptance model is right, the vector::

    G(θ) = Σ r h over the accepted loans  -  Σ h over the rejects

has the mean zero, and its variance is estimated by V(θ) = Σ r (1 + r) h h' over the accepted.
The statistic is J = min G' V⁻¹ G. It needs only the number and the mean of all applicants, and
allows for that mean being the same sample's. The empirical likelihood ratio does not: it treats
the mean as a known constant.

In the long tail of a skewed column, the chance of acceptance may be so small that the sample has
rejects there and no loan. They would make G large although the model is right, so G omits them.
"""

import numpy as np
from scipy.optimize import minimize

from .._inputs.checks import Array
from ..models.fitting import column_sizes
from .overlap import has_long_tail
from .sample import Sample


def _distance(theta: Array, z: Array, h: Array, of_rejects: Array) -> tuple[float, Array]:
    """G' V⁻¹ G, and its gradient in θ."""
    r = np.exp(-(z @ theta).clip(-30, 30))
    G = r @ h - of_rejects
    V = (h.T * (r * (1 + r))) @ h
    # Where no loan represents any reject, V is singular. The ridge makes the distance large there.
    ridge = 1e-12 * np.trace(V) * np.eye(len(G))
    scaled_G = np.linalg.solve(V + ridge, G)

    # One loan's r moves the distance through G and through V, and θ moves r by -r z.
    projection = h @ scaled_G
    by_r = 2 * projection - (1 + 2 * r) * projection**2
    return float(G @ scaled_G), -(by_r * r) @ z


def hansen_j(sample: Sample, theta: Array) -> float:
    """J, searched for from the fitted θ and from acceptance at random."""
    seen = sample.accepted
    standardised, _ = sample.standardised()
    h_all = np.column_stack([np.ones(len(standardised)), standardised])
    h = h_all[seen]
    of_applicants = np.append(sample.applicants, np.zeros(standardised.shape[1]))
    out_of_range = (h_all < h.min(axis=0)) | (h_all > h.max(axis=0))
    left_out = out_of_range[:, has_long_tail(h_all)].any(axis=1)
    of_rejects = of_applicants - h.sum(axis=0) - h_all[left_out].sum(axis=0)

    z = sample.z.to_numpy()[seen]
    size = column_sizes(z)
    odds_of_acceptance = len(z) / (sample.applicants - len(z))
    at_random = np.linalg.lstsq(z / size, np.full(len(z), np.log(odds_of_acceptance)))[0]
    searches = (
        minimize(_distance, start, (z / size, h, of_rejects), jac=True, options={"gtol": 1e-3})
        for start in (theta * size, at_random)
    )
    return float(min(search.fun for search in searches))
