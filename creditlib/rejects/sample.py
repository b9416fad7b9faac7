"""What every method of reject inference receives, and what it returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._errors import FitError, InputError
from .._inputs import checks as check
from .._inputs.checks import Array
from ..models.base import labelled
from ..models.fitting import Fit, fit_glm

NO_REMEDY = "Reweighting cannot correct that. Use censoring_bounds (chapter 3) instead."


def read_accepted(data: pd.DataFrame, name: str) -> Array:
    """For each applicant, whether this column marks it as accepted."""
    accepted = check.flags(check.column(data, name), name)
    if not accepted.any():
        raise InputError(f"{name} marks nobody as accepted. It must be 1 for a granted loan.")
    return accepted


@dataclass(frozen=True, eq=False)
class Sample:
    """The applicants as matrices. A reject's ``is_bad`` is False and is never read.

    ``x`` holds the terms of the default model, ``z`` those of the acceptance model, and
    ``matched`` those of ``x`` and any further column of the acceptance model. Empirical likelihood
    matches their mean. If only the accepted loans have rows, ``applicants`` and ``mean`` describe
    everyone.
    """

    x: pd.DataFrame
    z: pd.DataFrame
    matched: pd.DataFrame
    accepted: Array
    is_bad: Array
    applicants: int
    mean: Array | None = None

    def standardised(self) -> tuple[Array, Array]:
        """(x - μ) / s for the matched columns except the intercept, and the loans' s.d. s."""
        matched = self.matched.to_numpy()
        mu = matched.mean(axis=0) if self.mean is None else self.mean
        sd = matched[self.accepted].std(axis=0)[1:]
        return (matched - mu)[:, 1:] / sd, sd

    def fit_acceptance(self, link: str) -> Fit:
        """The model of acceptance by itself, on all applicants."""
        try:
            return fit_glm(self.z, self.accepted, link=link)
        except FitError as error:
            raise FitError(
                f"Some kinds of applicant are never accepted, or always accepted. {NO_REMEDY} "
                f"The acceptance model gave this error: {error}"
            ) from error

    def acceptance_fit(self, params: Array, cov: Array) -> dict[str, Any]:
        """The result's two fields on the model of acceptance."""
        params, cov = labelled(params, cov, self.z.columns)
        return {"acceptance_params": params, "acceptance_cov": cov}

    def resampled(self, rng: np.random.Generator) -> "Sample":
        rows = rng.integers(len(self.x), size=len(self.x))
        x, z, matched = (table.iloc[rows] for table in (self.x, self.z, self.matched))
        accepted, is_bad = self.accepted[rows], self.is_bad[rows]
        return Sample(x, z, matched, accepted, is_bad, self.applicants)


@dataclass(frozen=True, eq=False)
class Estimate:
    """Coefficients, their covariance, and any further fields of the result."""

    params: Array
    cov: Array
    extras: dict[str, Any] = field(default_factory=dict)
    #: A reason for care, which the user gets as a warning.
    caution: str | None = None
