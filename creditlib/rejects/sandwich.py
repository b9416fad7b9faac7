"""The sandwich covariance of weighted estimates, mended for samples in which few loans count.

The plain sandwich is too small when a few heavily weighted loans carry an estimate. The fit bends
towards such a loan, which hides part of its residual: see ``unbent``. The loan may have had the
outcome that was expected of it, and then has hardly any residual: see ``expected_terms``. And a
variance that rests on a few loans is itself uncertain: see ``sandwich``. These corrections vanish
in large samples. None mends the bias that comes with many columns: see ``too_few``.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from .._inputs.checks import Array

#: A loan that alone fixes a coefficient has the leverage 1, and 1 - h would be zero.
MOST_LEVERAGE = 0.75
#: However few the columns, standard errors need this many bad loans, and as many good ones.
FEWEST = 10


def too_few(weights: Array, is_bad: Array, columns: int) -> str | None:
    """Why these weighted loans can give no standard errors, if they cannot.

    With k columns and n bad loans, the intercept's bias is about k / √n halves of its standard
    error, so the intervals need n ≥ k². Unequal weights count as (Σw)² / Σw² loans.
    """
    classes = {"bad": weights[is_bad], "good": weights[~is_bad]}
    worth = {name: w.sum() ** 2 / (w**2).sum() for name, w in classes.items()}
    rarer, needed = min(worth, key=lambda name: worth[name]), max(FEWEST, columns**2)
    if worth[rarer] >= needed - 1e-6:
        return None
    return (
        f"Too few {rarer} loans: the {len(classes[rarer]):,} accepted ones count as "
        f"{int(worth[rarer] + 1e-6):,} once weighted, and this model needs {needed:,} (the square "
        f"of its number of columns, or {FEWEST} if that is more). The estimates are biased and "
        "intervals would miss too often, so there are no standard errors. Use fewer columns, or "
        "more loans."
    )


def leverage(x: Array, weight: Array) -> Array:
    """Each loan's leverage h = weight x' (Σ weight x x')⁻¹ x."""
    inverse = np.linalg.pinv((x.T * weight) @ x, hermitian=True)
    return np.minimum(weight * ((x @ inverse) * x).sum(axis=1), MOST_LEVERAGE)


def unbent(terms: Array, h: Array) -> Array:
    """Each loan's terms g / (1 - h): about what they would be under a fit that left it out."""
    return terms / (1 - h)[:, None]


def expected_terms(x: Array, weight: Array, pd: Array, h: Array) -> Array:
    """Further terms of a weighted logit, which do not depend on the outcomes that occurred.

    A loan's residual y - PD has the variance PD (1 - PD). One residual is a poor estimate of that,
    so the share h of the variance is added. For most loans h is nearly 0.
    """
    residual = np.sqrt(h * pd * (1 - pd))
    return unbent(x * (weight * residual)[:, None], h)


def sandwich(jacobian: Array, terms: Array, counts: Array | float = 1.0) -> Array:
    """The covariance J⁻¹ (Σ g g') J⁻ᵀ of the solution of Σ g = 0, widened as Student's t is.

    ``terms`` has the g of ``counts`` applicants in each row. An applicant moves an estimate by
    its element ψ of -J⁻¹ g. The variance Σ ψ² then rests on about ν = (Σ ψ²)² / Σ ψ⁴ applicants.
    Each standard error is multiplied by t(ν) / 1.96, so that the usual 95% interval is Student's.
    """
    influence = -np.linalg.solve(jacobian, terms.T)
    cov = (influence * counts) @ influence.T
    shares = influence**2 / np.maximum(np.diag(cov), 1e-300)[:, None]
    freedom = 1 / np.maximum((shares**2 * counts).sum(axis=1), 1e-12)
    widening = stdtrit(np.maximum(freedom, 1), 0.975) / ndtri(0.975)
    return cov * np.outer(widening, widening)
