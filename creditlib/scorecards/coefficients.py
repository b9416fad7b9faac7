"""The logistic regression on the weights of evidence, also where a few loans are separated."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._errors import FitError, listing
from .._inputs.checks import Array
from .._inputs.weights import one_loan
from ..models.fitting import INTERCEPT, covariance, newton, refuse_collinear
from .screening.leakage import FEWEST


@dataclass(frozen=True, eq=False)
class Coefficients:
    params: pd.Series
    bse: pd.Series
    #: How many loans have an outcome that the bins show without error, and the features that do so.
    separated: float = 0
    separating: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class _Rows:
    """What a logit is fitted to. The first column of ``x`` is the intercept's."""

    x: Array
    is_bad: Array
    weight: Array
    names: list[str]

    @classmethod
    def of(cls, woe: pd.DataFrame, is_bad: Array, weight: Array) -> "_Rows":
        x = np.column_stack([np.ones(len(woe)), woe.to_numpy()])
        return cls(x, is_bad, weight, [INTERCEPT, *woe.columns])

    def with_both_outcomes(self, x: Array, weight: Array) -> "_Rows":
        """These rows, and a good and a bad pseudo-observation at each row of ``x``."""
        is_bad = np.append(self.is_bad, np.repeat([True, False], len(x)))
        weights = np.concatenate([self.weight, weight, weight])
        return _Rows(np.vstack([self.x, x, x]), is_bad, weights, self.names)

    def with_prior(self, loans: float) -> "_Rows":
        """Add so many good and bad loans for each coefficient, which pull it towards 0."""
        size = len(self.names)
        return self.with_both_outcomes(np.eye(size), np.full(size, loans * one_loan(self.weight)))

    def params(self) -> Array:
        return newton(
            pd.DataFrame(self.x, columns=self.names, copy=False), self.is_bad, self.weight
        )

    def fit(self) -> Coefficients:
        params = self.params()
        bse = np.sqrt(np.diag(covariance(self.x, params, self.weight)))
        return Coefficients(pd.Series(params, self.names), pd.Series(bse, self.names))


def _separation(rows: _Rows) -> tuple[Array, tuple[str, ...]]:
    """The separated loans, and the features that separate them.

    As a prior fades away, only their log-odds and coefficients keep moving.
    """
    weak, weaker = (rows.with_prior(loans).params() for loans in (1e-2, 1e-4))
    change = weaker - weak
    separated = np.where(rows.is_bad, 1, -1) * (rows.x @ change) > 1
    reach = pd.Series(np.abs(change) * np.ptp(rows.x, axis=0), rows.names)
    return separated, tuple(reach.index[reach > 0.1 * reach.max()])


def fit_logit(woe: pd.DataFrame, is_bad: Array, weight: Array) -> Coefficients:
    """Maximum likelihood, with the half-count correction if some loans are separated.

    A bin with one class has a finite WoE, because half a loan was added to both its counts. Its
    coefficient may still run to infinity. So the separated loans get the same correction here.

    Separation stays an error if it takes in many of the bad loans, as a leak does.
    """
    rows = _Rows.of(woe, is_bad, weight)
    refuse_collinear(rows.x, rows.names)
    try:
        return rows.fit()
    except FitError:
        separated, features = _separation(rows)
        if not separated.any():
            raise
    counts = weight / one_loan(weight)
    loans, bad, all_bad = (counts[each].sum() for each in (separated, separated & is_bad, is_bad))
    if bad > all_bad / 2 or bad >= max(FEWEST, 0.05 * all_bad):
        raise FitError(
            f"Separation: some bins of {listing(features)} hold {bad:,.0f} of the {all_bad:,.0f} "
            "bad loans and no good one, so the coefficients run to infinity. That is a sign of a "
            "leak, or of too few loans. Leave out such a feature."
        )
    fit = rows.with_both_outcomes(rows.x[separated], 0.5 * weight[separated] / loans).fit()
    return replace(fit, separated=loans, separating=features)


def fit_shrunk(woe: pd.DataFrame, is_bad: Array, weight: Array) -> Coefficients:
    """Coefficients that are shrunk towards 0, and so finite whatever the loans."""
    return _Rows.of(woe, is_bad, weight).with_prior(1).fit()
