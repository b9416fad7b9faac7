"""Two explanations of the same rejects, and the bad rate that each implies.

The rejects look riskier than the accepted loans. Perhaps the lender accepted by the regressors, as
a score does. Perhaps it knew something about the outcome. No data can refute the first explanation:
a lender who accepts with the chance P(accepted | x), among applicants whose PD is
P(bad | x, accepted), leaves exactly the data that were observed (Molenberghs, Beunckens, Sotto and
Kenward, 2008). So a fit with another assumption is always compared with it.
"""

from dataclasses import dataclass, replace

import pandas as pd

from .._errors import InputError
from ..models.base import CDF
from .empirical import empirical_likelihood
from .heuristics import accepted_only_pd
from .sample import Estimate, Sample

#: A fit warns if its bad rate is this share above or below the bad rate by the regressors.
#: A method that estimates the rejects' risk has sampling error, and so has a larger tolerance.
TOLERANCE_IF_ESTIMATED, TOLERANCE_IF_IMPUTED = 0.1, 0.05
#: The methods that assign outcomes to the rejects, and treat them as observed.
IMPUTING = ("extrapolation", "reclassification", "parcelling")
BY_REGRESSORS = "acceptance by the regressors"
#: What each method assumes, if that differs from acceptance by the regressors.
ASSUMPTIONS = {
    "empirical_likelihood": "acceptance by the outcome",
    "bivariate_probit": "acceptance by a hidden cause",
    **{method: f"the outcomes that {method} assigns" for method in IMPUTING},
}


@dataclass(frozen=True)
class Explanations:
    """The applicants' bad rate under a method's own assumption, and by the regressors alone."""

    method: str
    by_fit: float
    by_regressors: float

    @property
    def assumption(self) -> str:
        return ASSUMPTIONS[self.method]

    @property
    def differ(self) -> bool:
        tolerance = TOLERANCE_IF_IMPUTED if self.method in IMPUTING else TOLERANCE_IF_ESTIMATED
        return abs(self.by_fit - self.by_regressors) > tolerance * self.by_regressors

    def side_by_side(self) -> str:
        return (
            f"This fit assumes {self.assumption}, and the applicants' bad rate is then "
            f"{self.by_fit:.1%}. With {BY_REGRESSORS}, as by a score, it is "
            f"{self.by_regressors:.1%}."
        )


def _by_logit(sample: Sample, x: pd.DataFrame) -> float:
    """The applicants' mean PD under the logit of the accepted loans."""
    return float(accepted_only_pd(replace(sample, x=x)).mean())


def _by_weights(sample: Sample, z: pd.DataFrame) -> float:
    """The bad rate of the loans, with weights that match the applicants' mean and depend on z."""
    weights = empirical_likelihood(replace(sample, z=z)).extras["weights"]
    return float(weights @ sample.is_bad)


def _by_regressors(sample: Sample) -> float:
    """The applicants' bad rate if acceptance depended on nothing but the columns of the models.

    If no fit can take all those columns, a smaller model takes its place.
    """
    has_rejects_rows = sample.mean is None
    estimate = _by_logit if has_rejects_rows else _by_weights
    try:
        return estimate(sample, sample.matched)
    except InputError:
        intercept = sample.matched.iloc[:, :1]
        return estimate(sample, sample.x if has_rejects_rows else intercept)


def explain(
    method: str, link: str, sample: Sample, estimate: Estimate, uses_outcome: bool
) -> Explanations | None:
    """Both bad rates, or None if the fit itself assumes acceptance by the regressors."""
    if method not in ASSUMPTIONS or sample.applicants == sample.accepted.sum():
        return None
    if method == "empirical_likelihood" and not uses_outcome:
        return None
    if sample.mean is None:
        by_fit = CDF[link](sample.x.to_numpy() @ estimate.params).mean()
    else:
        by_fit = estimate.extras["weights"] @ sample.is_bad
    return Explanations(method, float(by_fit), _by_regressors(sample))
