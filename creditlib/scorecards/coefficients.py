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
    #: The number of loans whose outcome the bins predict perfectly, and the features of those bins.
    separated: float = 0
    separating: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class _Sample:
    """What a logit is fitted to. The first column of ``x`` is the intercept's."""

    x: Array
    is_bad: Array
    weight: Array
    names: list[str]

    @classmethod
    def of(cls, woe: pd.DataFrame, is_bad: Array, weight: Array) -> "_Sample":
        x = np.column_stack([np.ones(len(woe)), woe.to_numpy()])
        return cls(x, is_bad, weight, [INTERCEPT, *woe.columns])

    def with_both_outcomes(self, x: Array, weight: Array) -> "_Sample":
        """These rows, and a good and a bad pseudo-observation at each row of ``x``."""
        is_bad = np.append(self.is_bad, np.repeat([True, False], len(x)))
        weights = np.concatenate([self.weight, weight, weight])
        return _Sample(np.vstack([self.x, x, x]), is_bad, weights, self.names)

    def with_prior(self, loans: float) -> "_Sample":
        """Add this many good and bad pseudo-observations for each coefficient, to shrink it."""
        size = len(self.names)
        return self.with_both_outcomes(np.eye(size), np.full(size, loans * one_loan(self.weight)))

    def params(self) -> Array:
        x = pd.DataFrame(self.x, columns=self.names, copy=False)
        return newton(x, self.is_bad, self.weight)

    def fit(self) -> Coefficients:
        params = self.params()
        bse = np.sqrt(np.diag(covariance(self.x, params, self.weight)))
        return Coefficients(pd.Series(params, self.names), pd.Series(bse, self.names))


def _separation(sample: _Sample) -> tuple[Array, tuple[str, ...]]:
    """The separated loans, and the features that separate them.

    As the weight of a prior goes to 0, only their log-odds and coefficients do not converge.
    """
    weak, weaker = (sample.with_prior(loans).params() for loans in (1e-2, 1e-4))
    change = weaker - weak
    separated = np.where(sample.is_bad, 1, -1) * (sample.x @ change) > 1
    effect = pd.Series(np.abs(change) * np.ptp(sample.x, axis=0), sample.names)
    return separated, tuple(effect.index[effect > 0.1 * effect.max()])


def fit_logit(woe: pd.DataFrame, is_bad: Array, weight: Array) -> Coefficients:
    """Maximum likelihood, with the half-count correction if some loans are separated.

    A bin with one class has a finite WoE, because half a loan was added to both its counts. Its
    coefficient may still be infinite. So the separated loans get the same correction here.

    Separation stays an error if it includes many of the bad loans, as it does with a leak.
    """
    sample = _Sample.of(woe, is_bad, weight)
    refuse_collinear(sample.x, sample.names)
    try:
        return sample.fit()
    except FitError:
        separated, features = _separation(sample)
        if not separated.any():
            raise
    counts = weight / one_loan(weight)
    loans, bad, all_bad = (counts[each].sum() for each in (separated, separated & is_bad, is_bad))
    if bad > all_bad / 2 or bad >= max(FEWEST, 0.05 * all_bad):
        raise FitError(
            f"Separation: some bins of {listing(features)} hold {bad:,.0f} of the {all_bad:,.0f} "
            "bad loans and no good one, so the coefficients are infinite. That is a sign of a "
            "leak, or of too few loans. Leave out such a feature."
        )
    fit = sample.with_both_outcomes(sample.x[separated], 0.5 * weight[separated] / loans).fit()
    return replace(fit, separated=loans, separating=features)


def fit_shrunk(woe: pd.DataFrame, is_bad: Array, weight: Array) -> Coefficients:
    """Coefficients that are shrunk towards 0, and so are finite for any loans."""
    return _Sample.of(woe, is_bad, weight).with_prior(1).fit()
