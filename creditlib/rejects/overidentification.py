"""Can any θ make the accepted loans stand for the rejects? Hansen's J test.

A loan with the chance w = F(z'θ) of acceptance stands for r = (1 - w) / w = exp(-z'θ) rejects.
Let h hold 1 and the columns whose mean is matched. If the acceptance model is right, the gap

    G(θ) = Σ r h over the accepted loans  -  Σ h over the rejects

has the mean zero, and its variance is estimated by V(θ) = Σ r (1 + r) h h' over the accepted.
The statistic is J = min G' V⁻¹ G. It needs only the number and the mean of all applicants, and
allows for that mean being the same sample's. The empirical likelihood ratio does not: it takes
the mean for a known constant.

In the long tail of a skewed column, the chance of acceptance may be so small that the sample has
rejects there and no loan. They would leave a gap although the model is right, so G leaves them out.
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
    # The ridge keeps a gap large, and not undefined, where no loan stands for any reject.
    ridge = 1e-12 * np.trace(V) * np.eye(len(G))
    scaled_gap = np.linalg.solve(V + ridge, G)

    # One loan's r moves the distance through G and through V, and θ moves r by -r z.
    pull = h @ scaled_gap
    by_r = 2 * pull - (1 + 2 * r) * pull**2
    return float(G @ scaled_gap), -(by_r * r) @ z


def smallest_distance(sample: Sample, theta: Array) -> float:
    """J, searched for from the fitted θ and from acceptance at random."""
    seen, everyone = sample.accepted, sample.matched.to_numpy()
    mean = everyone.mean(axis=0) if sample.mean is None else sample.mean
    standardised = (everyone - mean)[:, 1:] / everyone[seen].std(axis=0)[1:]
    h_all = np.column_stack([np.ones(len(standardised)), standardised])
    h = h_all[seen]
    of_applicants = np.append(sample.applicants, np.zeros(standardised.shape[1]))
    beyond_the_loans = (h_all < h.min(axis=0)) | (h_all > h.max(axis=0))
    left_out = beyond_the_loans[:, has_long_tail(h_all)].any(axis=1)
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
