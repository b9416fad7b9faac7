"""What every fitted model offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from .._inputs import checks as check
from .._inputs.checks import Array
from .._inputs.outcomes import statuses_in
from .._inputs.weights import as_counts
from .._results import Result
from .contract import Model
from .design import Design
from .fitting import CDF, DENSITY, null_deviance

#: From rows, outcomes and weights to a model's deviance and its number of parameters.
Refit = Callable[[Array, Array, Array], tuple[float, float]]


def normal_quantile(level: float) -> float:
    """The half-width of a normal interval of this level, in standard errors."""
    return float(-ndtri(check.tail(level)))


def coding(data: pd.DataFrame, outcome: str, bad: object, is_bad: Array) -> dict[str, Any]:
    """The fields of :class:`KnowsOutcome`, from the training rows."""
    return {
        "_outcome": outcome,
        "_bad": tuple(check.as_plain_list(bad, "bad")) if pd.api.types.is_list_like(bad) else bad,
        "_good": statuses_in(check.column(data, outcome)[~is_bad]),
    }


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class KnowsOutcome(Model):
    """A model that remembers its outcome and how that was coded."""

    _outcome: str
    _bad: object
    _good: tuple[Any, ...] | None = None

    @property
    def outcome(self) -> str:
        """The name of the column of outcomes that the model was fitted to."""
        return self._outcome

    @property
    def bad(self) -> object:
        """The outcome that marks a bad loan, a tuple of several, or None if it is 1 or True."""
        return self._bad

    @property
    def good(self) -> tuple[Any, ...] | None:
        """The outcomes that marked a good loan in fitting, or None if they were not recorded."""
        return self._good


class FromFormula(KnowsOutcome):
    """A model whose terms come from a formula."""

    _design: Design

    @property
    def variables(self) -> list[str]:
        """The columns that ``predict`` needs."""
        return self._design.variables

    @property
    def categorical(self) -> list[str]:
        """Those of the variables that are read as categories."""
        return [name for name in self.variables if self._design.categories(name)]

    @property
    def higher(self) -> str:
        """The direction of the score, which is always ``"riskier"``."""
        return "riskier"

    def _terms(self, data: pd.DataFrame) -> pd.DataFrame:
        """The terms of new applicants, under their own row labels."""
        data = check.frame(data)
        x = self._design.matrix(data)
        self._design.warn_if_unlike(data)
        return x.set_axis(data.index)


def design_of(model: FromFormula) -> Design:
    return model._design


@dataclass(frozen=True, repr=False, eq=False)
class FittedModel(FromFormula, Result):
    """A model of PD with coefficients ``params`` and their covariance matrix ``cov``."""

    params: pd.Series
    cov: pd.DataFrame
    link: str
    _design: Design

    @property
    def bse(self) -> pd.Series:
        """The standard errors of the coefficients."""
        return pd.Series(np.sqrt(np.diag(self.cov)), self.params.index)

    def predict(self, data: pd.DataFrame) -> pd.Series:
        """Each applicant's probability of default.

        Parameters
        ----------
        data
            One row per applicant, with the columns in ``variables``.

        Returns
        -------
        pandas.Series
            The PDs, with the row labels of ``data``.
        """
        return CDF[self.link](self.score(data)).rename("pd")

    def confint(self, level: float = 0.95) -> pd.DataFrame:
        """Normal confidence intervals for the coefficients.

        Parameters
        ----------
        level
            The confidence level.

        Returns
        -------
        pandas.DataFrame
            A row for each coefficient, with its ``estimate`` and ``lower`` and ``upper`` limits.
        """
        margin = normal_quantile(level) * self.bse
        lower, upper = self.params - margin, self.params + margin
        return pd.DataFrame({"estimate": self.params, "lower": lower, "upper": upper})

    def summary(self) -> pd.DataFrame:
        """The coefficient table."""
        return coefficient_table(self.params, self.bse)


def coefficient_table(
    estimate: pd.Series, se: pd.Series, name: str = "coefficient"
) -> pd.DataFrame:
    z = estimate / se
    return pd.DataFrame({name: estimate, "s.e.": se, "z": z, "p-value": 2 * ndtr(-abs(z))})


def labelled(params: Array, cov: Array, names: pd.Index) -> tuple[pd.Series, pd.DataFrame]:
    return pd.Series(params, names), pd.DataFrame(cov, names, names)


def linear_index(x: pd.DataFrame, params: pd.Series) -> Array:
    """x'β, added up term by term so that even the last digit is the same in any batch."""
    index = np.zeros(len(x))
    for (_, term), coefficient in zip(x.items(), params, strict=True):
        index += coefficient * term.to_numpy()
    return index


@dataclass(frozen=True, repr=False, eq=False)
class IndexModel(FittedModel):
    """A model with PD = F(x'β)."""

    def score(self, data: pd.DataFrame) -> pd.Series:
        """x'β: the log-odds of default in a logit. Higher is riskier.

        Parameters
        ----------
        data
            One row per applicant, with the columns in ``variables``.

        Returns
        -------
        pandas.Series
            The scores, with the row labels of ``data``.
        """
        x = self._terms(data)
        return pd.Series(linear_index(x, self.params), x.index, name="score")

    def predict_se(self, data: pd.DataFrame) -> pd.Series:
        """The standard error of each PD by the delta method: f(x'β) √(x'Vx).

        Parameters
        ----------
        data
            One row per applicant, with the columns in ``variables``.

        Returns
        -------
        pandas.Series
            The standard errors, with the row labels of ``data``.
        """
        terms = self._terms(data)
        x = terms.to_numpy()
        index_se = np.sqrt(np.einsum("ij,ij->i", x @ self.cov.to_numpy(), x))
        slope = DENSITY[self.link](x @ self.params.to_numpy())
        return pd.Series(slope * index_se, terms.index, name="se")


@dataclass(frozen=True, repr=False, eq=False)
class Likelihood(ABC):
    """The measures of fit of a model estimated from a complete sample."""

    deviance: float
    df_resid: float
    _data: pd.DataFrame
    _is_bad: Array
    _weight: Array
    _fitted: Array

    @property
    def weighted(self) -> bool:
        """Whether some rows of the training data stood for more or less than one loan."""
        return bool((self._weight != 1).any())

    @property
    def loans(self) -> float:
        """The number of loans in the training sample."""
        return as_counts(self._weight.sum())

    @property
    def defaults(self) -> float:
        """The number of bad loans in the training sample."""
        return as_counts(self._weight @ self._is_bad)

    @property
    def df_model(self) -> float:
        """The number of parameters; for a GPLM, the effective number."""
        return self.loans - self.df_resid

    @property
    def aic(self) -> float:
        """Akaike's criterion, the deviance plus twice the number of parameters."""
        return self.deviance + 2 * self.df_model

    @property
    def pseudo_r2(self) -> float:
        """McFadden's measure, the share of the null model's deviance that is explained."""
        return 1 - self.deviance / null_deviance(self.loans, self.defaults)

    @abstractmethod
    def _refitter(self) -> Refit:
        """A function that fits the same model again, and returns its deviance and parameters.

        It takes some training rows by number, their new outcomes and their weights.
        """

    def _notes(self) -> list[str]:
        return [
            f"Deviance {self.deviance:,.2f} with {round(self.df_model, 2):g} parameters; "
            f"AIC {self.aic:,.2f}; pseudo R² {self.pseudo_r2:.1%}."
        ]


class Training(NamedTuple):
    """The loans that a model was fitted to, its PDs for them, and how to fit it again."""

    data: pd.DataFrame
    is_bad: Array
    weight: Array
    fitted: Array
    refitter: Callable[[], Refit]


def training_of(model: Likelihood) -> Training:
    return Training(model._data, model._is_bad, model._weight, model._fitted, model._refitter)
