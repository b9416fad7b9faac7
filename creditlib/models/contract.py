"""What every fitted model offers, and all that a function which takes a model may rely on."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, listing, warn
from .._inputs import checks as check
from .._inputs.checks import Array, Column
from .._inputs.outcomes import (
    Statuses,
    among,
    are_lists,
    format_counts,
    read_defaults,
    read_statuses,
)


class Model(ABC):
    """A fitted model of PD: a logit, a GPLM, a scorecard or any other."""

    @property
    @abstractmethod
    def higher(self) -> str:
        """Whether a higher ``score`` is ``"riskier"`` or ``"safer"``."""

    @property
    @abstractmethod
    def outcome(self) -> Any:
        """The name of the column of outcomes that the model was fitted to."""

    @property
    @abstractmethod
    def bad(self) -> object:
        """The outcome that marks a bad loan, a tuple of several, or None if it is 1 or True."""

    @property
    def good(self) -> tuple[Any, ...] | None:
        """The outcomes that marked a good loan in fitting, or None if they were not recorded."""
        return None

    @property
    def weighted(self) -> bool:
        """Whether some rows of the training data stood for more or less than one loan."""
        return False

    @property
    @abstractmethod
    def variables(self) -> list[str]:
        """The columns that ``predict`` and ``score`` need."""

    @property
    @abstractmethod
    def categorical(self) -> list[str]:
        """Those of the variables that are read as categories, even if they hold numbers."""

    @abstractmethod
    def score(self, data: pd.DataFrame) -> pd.Series:
        """Each applicant's score, which depends on that applicant's row alone."""

    @abstractmethod
    def predict(self, data: pd.DataFrame) -> pd.Series:
        """Each applicant's probability of default."""


def by_name(given: Any) -> dict[Any, Any]:
    """Check that the models are given as a dict of fitted models."""
    if not isinstance(given, Mapping) or not given:
        raise InputError("models must be a dict of fitted models, as in {'logit': model}.")
    for name, model in given.items():
        if not (hasattr(model, "predict") and hasattr(model, "variables")):
            raise InputError(
                f"models[{name!r}] is a {type(model).__name__}. Give a model fitted by creditlib."
            )
    return dict(given)


def _outcome_column(model: Any, data: pd.DataFrame) -> Any:
    own = getattr(model, "outcome", None)
    if own is not None and own not in data.columns and "default" in data.columns:
        warn(f"There is no column {own!r}, the model's outcome, so 'default' is used instead.")
        return "default"
    if own is None and "default" not in data.columns:
        raise InputError(
            "The model does not record its outcome. Add a column 'default', 1 for a bad loan."
        )
    return "default" if own is None else own


def _refuse_rejects(model: Any, data: pd.DataFrame, outcome: pd.Series) -> None:
    """A reject has no outcome, and a zero that was filled in would be read as a good loan."""
    marker = getattr(model, "accepted_column", None)
    if marker is None or marker not in data.columns:
        return
    of_rejects = outcome[~check.flags(data[marker], marker)]
    cure = f"Pass data[data[{marker!r}] == 1]; the default rates are then those of accepted loans."
    if of_rejects.hasnans or of_rejects.nunique() == 1:
        raise InputError(f"data includes rejects, who have no outcome. {cure}")
    if len(of_rejects):
        warn(f"data includes {len(of_rejects):,} rejects, whose outcomes are taken as true. {cure}")


def warn_if_unweighted(model: Any, weights: Column | None) -> None:
    if weights is None and getattr(model, "weighted", False):
        warn("The model was fitted with weights, but these rows count once each. Pass weights=.")


def _good_statuses(model: Any, outcome: pd.Series, bad: object) -> tuple[Any, ...] | None:
    """The statuses that were good in fitting, unless this column has a coding of its own."""
    good = getattr(model, "good", None)
    if bad is None or not good:
        return None
    name, named = str(outcome.name), check.as_plain_list(bad, "bad")
    fitted_bad = check.as_plain_list(getattr(model, "bad", None), "bad")
    if named == fitted_bad and outcome.name == model.outcome:
        return tuple(good)
    if among(list(good), named, name).any():  # the coding is reversed
        return None
    # Another column may use the same number in another code, but seldom the same word.
    words = [status for status in named if isinstance(status, str)]
    shares_bad = among(fitted_bad, words, name).any()
    holds_good = among(outcome.dropna().unique().tolist(), list(good), name).any()
    return tuple(good) if shares_bad or (holds_good and outcome.name == model.outcome) else None


def _report_unknown_outcomes(statuses: Statuses, name: str) -> None:
    """Warn of the loans without an outcome, and a class that their absence leaves empty."""
    cure = (
        f"A bad loan is {listing(statuses.bad)} and a good one {listing(statuses.good)}. If other "
        f"statuses mean the same, replace them with these in {name}."
    )
    if not statuses.known.any():
        raise InputError(
            f"No loan has an outcome: {name} is {format_counts(statuses.left_out)}. {cure}"
        )
    statuses.warn_if_left_out(name)
    is_bad = statuses.is_bad[statuses.known]
    if statuses.left_out and (is_bad.all() or not is_bad.any()):
        warn(f"All the loans that have an outcome are {'bad' if is_bad.any() else 'good'}. {cure}")


def loans_for(
    model: Any, data: pd.DataFrame, weights: Column | None, default: Any = None, bad: object = None
) -> tuple[pd.DataFrame, Array, Array]:
    """The rows to test a model on, whether each is bad, and how many loans it stands for.

    The outcome is read as it was in fitting, unless ``default`` or ``bad`` say otherwise. A status
    that was neither bad nor good then is not an outcome, nor is a missing value. Such loans are
    left out with a warning.
    """
    data = check.frame(data)
    warn_if_unweighted(model, weights)
    weight = check.row_weights(data, weights)
    data, weight = data[weight > 0], weight[weight > 0]
    name = _outcome_column(model, data) if default is None else default
    outcome = check.column(data, name)
    if bad is None and name == getattr(model, "outcome", None):
        bad = getattr(model, "bad", None)
    _refuse_rejects(model, data, outcome)
    good = _good_statuses(model, outcome, bad)
    if not are_lists(bad, good):
        # This also refuses a second good status, and a column in which every value is missing.
        present = outcome.dropna() if outcome.notna().any() else outcome
        is_bad = read_defaults(present, bad, str(name), both=False)
        if len(present) == len(outcome):
            return data, is_bad, weight
    statuses = read_statuses(outcome, str(name), bad, good, strict=False)
    _report_unknown_outcomes(statuses, str(name))
    known = statuses.known
    return data[known], statuses.is_bad[known], weight[known]


def warn_if_backwards(is_bad: Array, probability: Array, weight: Array | None = None) -> None:
    """Warn if bad loans have the lower PDs, by over three standard errors of the correlation."""
    weight = np.ones(len(is_bad)) if weight is None else weight
    (of_outcome, covariance), (_, of_pd) = np.cov(is_bad, probability, aweights=weight, bias=True)
    if of_pd > 1e-20 and covariance < -3 * np.sqrt(of_outcome * of_pd / weight.sum()):
        warn(
            "The loans read as bad have lower PDs than those read as good. Check that the "
            "outcome is coded as it was when the model was fitted."
        )
