"""A model's performance in each fold, and the standard error of its mean over the folds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from .._counts import tabulate
from .._errors import InputError
from .._inputs import checks as check
from .._inputs.checks import Array
from ..quality.delong import loan_placements

#: "gini", "brier", or a function from outcomes and PDs to a value for each loan.
Measure = str | Callable[[Array, Array], Any]


def by_loan(measure: Measure, is_bad: Array, probability: Array) -> Array:
    """A value for each loan of a fold, whose mean is the measure.

    For the Gini, it is twice the loan's placement value in DeLong's method, minus 1.
    """
    if callable(measure):
        values = measure(is_bad.astype(int), probability.copy())
        if np.shape(values) != is_bad.shape:
            raise InputError("measure must return one value for each loan. Leave out any .mean().")
        return check.numbers(values, "The measure")
    check.choice(measure, "measure", ("gini", "brier"))
    if measure == "brier":
        return np.asarray((probability - is_bad) ** 2)
    if_bad, if_good = loan_placements(tabulate(is_bad, probability), probability)
    return 2 * np.where(is_bad, if_bad, if_good) - 1


def sampling_variance(
    measure: Measure, is_bad: Array, values: Array, cluster: Array | None = None
) -> float:
    """The variance of a fold's mean that comes from the sampling of its own loans.

    With clusters, the errors of each one's rows are added up before they are squared. The result
    is never less than for independent rows.
    """
    errors = np.empty(len(values))
    for rows in [is_bad, ~is_bad] if measure == "gini" else [np.ones(len(values), bool)]:
        size = rows.sum()
        errors[rows] = (values[rows] - values[rows].mean()) / np.sqrt(size * (size - 1))
    totals = errors if cluster is None else np.bincount(cluster, errors)
    return float(max(errors @ errors, totals @ totals))


@dataclass(frozen=True)
class Estimate:
    mean: float
    se: float

    @classmethod
    def of(cls, means: Array, sampling_variances: Array) -> "Estimate":
        """From each fold's mean, with the correction of Nadeau and Bengio (2003).

        The folds' models share most of their loans, so the folds are not independent, and the
        variance of their mean is more than 1 / k of one's own. The correction adds the ratio of
        held-out to fitted loans, 1 / (k - 1). A few folds may also agree by chance, so a fold's
        variance is never taken to be less than its sampling variance.
        """
        folds = len(means)
        variance = max(np.var(means, ddof=1), np.mean(sampling_variances))
        return cls(float(np.mean(means)), float(np.sqrt(variance * (1 / folds + 1 / (folds - 1)))))

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval, or NaN if the standard error is 0."""
        half_width = float(ndtri(0.975)) * self.se if self.se > 1e-15 else np.nan
        return self.mean - half_width, self.mean + half_width

    @property
    def p_value(self) -> float:
        """Two-sided, for a true mean of 0."""
        return float(2 * ndtr(-abs(self.mean) / self.se)) if self.se > 1e-15 else np.nan
