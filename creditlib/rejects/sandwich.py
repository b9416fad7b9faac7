"""The sandwich covariance of weighted estimates, with corrections for small samples.

The plain sandwich is too small when an estimate depends on a few heavily weighted loans. There are
three reasons, each with a correction that vanishes in large samples:

- The fit moves towards a loan with a high leverage, which makes its residual too small. The HC3
  leverage correction enlarges it: see ``hc3``.
- Such a loan may have had the expected outcome, and then has almost no residual. A share of the
  model-based variance is added: see ``model_based_terms``.
- A variance that is estimated from a few loans is itself uncertain. The intervals use Student's t,
  with Satterthwaite's degrees of freedom: see ``sandwich``.

None of them corrects the bias that comes with many columns: see ``too_few_loans``.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from .._inputs.checks import Array

#: A loan that alone fixes a coefficient has the leverage 1, and 1 - h would be zero.
MAX_LEVERAGE = 0.75
#: Standard errors always need at least this many bad loans, and as many good ones.
MIN_LOANS = 10


def too_few_loans(weights: Array, is_bad: Array, columns: int) -> str | None:
    """Why these weighted loans can give no standard errors, if they cannot.

    With k columns and n bad loans, the intercept's bias is about k / (2 √n) standard errors, so
    the intervals need n ≥ k². Here n is Kish's effective sample size, (Σw)² / Σw².
    """
    classes = {"bad": weights[is_bad], "good": weights[~is_bad]}
    effective = {name: w.sum() ** 2 / (w**2).sum() for name, w in classes.items()}
    rarer = min(effective, key=lambda name: effective[name])
    needed = max(MIN_LOANS, columns**2)
    if effective[rarer] >= needed - 1e-6:
        return None
    return (
        f"Too few {rarer} loans: the {len(classes[rarer]):,} accepted ones count as "
        f"{int(effective[rarer] + 1e-6):,} once weighted, and this model needs {needed:,} (the "
        f"square of its number of columns, or {MIN_LOANS} if that is more). The estimates are "
        "biased and intervals would miss too often, so there are no standard errors. Use fewer "
        "columns, or more loans."
    )


def leverage(x: Array, weight: Array) -> Array:
    """Each loan's leverage h = weight x' (Σ weight x x')⁻¹ x."""
    inverse = np.linalg.pinv((x.T * weight) @ x, hermitian=True)
    return np.minimum(weight * ((x @ inverse) * x).sum(axis=1), MAX_LEVERAGE)


def hc3(terms: Array, h: Array) -> Array:
    """The HC3 leverage correction g / (1 - h): about a loan's terms under a fit without it."""
    return terms / (1 - h)[:, None]


def model_based_terms(x: Array, weight: Array, pd: Array, h: Array) -> Array:
    """Further terms of a weighted logit, from the model's variance and not from the outcomes.

    A loan's residual y - PD has the variance PD (1 - PD). One residual is a poor estimate of that,
    so the share h of the variance is added. For most loans h is nearly 0.
    """
    residual = np.sqrt(h * pd * (1 - pd))
    return hc3(x * (weight * residual)[:, None], h)


def sandwich(jacobian: Array, terms: Array, counts: Array | float = 1.0) -> Array:
    """The covariance J⁻¹ (Σ g g') J⁻ᵀ of the solution of Σ g = 0, inflated for Student's t.

    ``terms`` has the g of ``counts`` applicants in each row. An applicant's influence on an
    estimate is its element ψ of -J⁻¹ g. The variance Σ ψ² has about ν = (Σ ψ²)² / Σ ψ⁴ degrees of
    freedom, by Satterthwaite's approximation. Each standard error is multiplied by t(ν) / 1.96, so
    that the usual 95% interval is that of Student's t.
    """
    influence = -np.linalg.solve(jacobian, terms.T)
    cov = (influence * counts) @ influence.T
    shares = influence**2 / np.maximum(np.diag(cov), 1e-300)[:, None]
    satterthwaite_df = 1 / np.maximum((shares**2 * counts).sum(axis=1), 1e-12)
    inflation = stdtrit(np.maximum(satterthwaite_df, 1), 0.975) / ndtri(0.975)
    return cov * np.outer(inflation, inflation)
