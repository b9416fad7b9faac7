"""The scorecard as a scikit-learn estimator, for pipelines, searches and cross-validation."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import expit, logit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import (
    assert_all_finite,
    check_array,
    check_consistent_length,
    check_is_fitted,
    column_or_1d,
    validate_data,
)

from .._errors import InputError, warn
from .._inputs import checks as check
from .._inputs.arrays import Array, as_frame
from .._inputs.outcomes import rows_to_fit
from .binning.building import Rules
from .building import points_scale, record_reference, rules_by_feature
from .fitting import LEAK, Loans, NothingToScore, fit_all, fit_selected
from .scorecard import Scorecard
from .screening.column_types import UNUSABLE
from .selection import SEPARATES

#: The labels that leave no doubt about being those of the bad loans.
MEANS_BAD = ("1", "true", "yes", "y", "bad", "default")


def _warn_of_exclusions(dropped: dict[str, str]) -> None:
    """Name the features that selection left out although they may predict well.

    Inside a pipeline or a search, nobody reads ``card_.dropped``.
    """
    kinds = tuple(UNUSABLE[kind] for kind in ("identifier", "date", "mixed"))
    for name, reason in dropped.items():
        if reason.startswith((LEAK, SEPARATES)):
            warn(
                f"Left out {name!r}: {reason}. If it is known on the day of the decision, pass "
                "select=False to use it."
            )
        elif reason.startswith(kinds):
            warn(f"Left out {name!r}: {reason}.")


class ScorecardClassifier(ClassifierMixin, BaseEstimator):
    """:func:`scorecard` as a scikit-learn classifier, so that each fold bins and selects afresh.

    The options are those of :func:`scorecard`. Features are known by their names in a DataFrame,
    and as ``"x0"``, ``"x1"`` and so on in an array. Text and missing values need no preparing.

    As everywhere in scikit-learn, the positive class is the one that sorts last. It is taken for
    the bad loans, so code those as 1 or True.

    A search must not stop at an awkward fold, so three errors of :func:`scorecard` are warnings
    here. Unseen values are neutral by default. Under separation or with collinear features the
    coefficients are shrunk towards 0. And if no feature earns points, every loan gets the bad rate.
    With ``select``, a warning names each feature that is left out as a likely leak, an identifier
    or a date.

    Attributes
    ----------
    card_
        The fitted :class:`Scorecard`, or None if no feature earned points.
    classes_
        The good and the bad class.

    Examples
    --------
    >>> import creditlib as cl
    >>> from sklearn.model_selection import cross_val_score
    >>> loans = cl.datasets.german()
    >>> X, y = loans[["checking", "duration", "history"]], loans.default
    >>> areas = cross_val_score(cl.ScorecardClassifier(), X, y, scoring="roc_auc")
    >>> print(f"Gini {2 * areas.mean() - 1:.1f}")
    Gini 0.5
    """

    def __init__(
        self,
        *,
        select: bool | int = False,
        max_bins: int = 8,
        min_share: float = 0.05,
        rare_share: float = 0.01,
        higher: Mapping[str, str] | None = None,
        edges: Mapping[str, Any] | None = None,
        groups: Mapping[str, Any] | None = None,
        special: Mapping[str, Any] | None = None,
        shape: str | Mapping[str, str] = "monotone",
        categorical: str | Iterable[str] = (),
        unseen: str = "neutral",
        wrong_sign: str = "warn",
        base_score: float = 600,
        base_odds: float = 50,
        points_to_double: float = 20,
        rounded: bool = False,
    ) -> None:
        self.select = select
        self.max_bins = max_bins
        self.min_share = min_share
        self.rare_share = rare_share
        self.higher = higher
        self.edges = edges
        self.groups = groups
        self.special = special
        self.shape = shape
        self.categorical = categorical
        self.unseen = unseen
        self.wrong_sign = wrong_sign
        self.base_score = base_score
        self.base_odds = base_odds
        self.points_to_double = points_to_double
        self.rounded = rounded

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.input_tags.allow_nan = tags.input_tags.string = True
        return tags

    def _table(self, X: Any, *, reset: bool) -> pd.DataFrame:
        """The features as a DataFrame in which each column keeps its own type."""
        table = as_frame(X)
        if not isinstance(table, pd.DataFrame):
            rows = np.array(X, dtype=object) if isinstance(X, list | tuple) else X
            table = pd.DataFrame(check_array(rows, dtype=None, ensure_all_finite=False))
            table = table.infer_objects()
        validate_data(self, table, reset=reset, skip_check_array=True)
        numbered = [f"x{number}" for number in range(table.shape[1])]
        return table.set_axis(list(getattr(self, "feature_names_in_", numbered)), axis=1)

    def _loans(self, X: Any, y: Any, sample_weight: Any) -> Loans:
        if y is None:
            raise InputError("This classifier requires y to be passed, but the target y is None.")
        data, y = self._table(X, reset=True), column_or_1d(y, warn=True)
        check_consistent_length(data, y)
        if y.dtype == object:
            check.complete(pd.Series(y), "y")
        assert_all_finite(y, input_name="y")
        check_classification_targets(y)
        self.classes_, position = np.unique(y, return_inverse=True)
        if len(self.classes_) > 2:
            raise InputError("Only binary classification is supported. Code y as 1 for a default.")
        if isinstance(last := self.classes_[-1], str) and last.lower() not in MEANS_BAD:
            warn(
                f"{str(last)!r} sorts last, so it is taken to mark the bad loans. If that is "
                "wrong, code them as 1."
            )
        weights = None if sample_weight is None else np.asarray(sample_weight)
        outcome = pd.DataFrame({"y": position})
        kept, is_bad, weight = rows_to_fit(outcome, "y", None, weights)
        return Loans(data.iloc[kept.index], is_bad, weight)

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Bin, select and fit. ``sample_weight`` says how many loans each row stands for."""
        loans = self._loans(X, y, sample_weight)
        check.choice(self.wrong_sign, "wrong_sign", ("warn", "keep", "drop"))
        scale = points_scale(self.base_score, self.base_odds, self.points_to_double)
        shared = Rules(self.max_bins, self.min_share, self.rare_share, self.unseen)
        options = ("higher", "edges", "groups", "special", "shape", "categorical")
        own = {option: getattr(self, option) for option in options}
        rules = rules_by_feature(loans.data, list(loans.data.columns), shared, **own)
        self._bad_rate = float(np.average(loans.is_bad, weights=loans.weight))
        try:
            if self.select:
                fit = fit_selected(loans, rules, self.select, warn_of_ratios=False)
                _warn_of_exclusions(fit.dropped)
            else:
                fit = fit_all(loans, rules, self.wrong_sign, insist=True)
        except NothingToScore as error:
            warn(f"{error} Every loan gets the overall bad rate as its PD.")
            self.card_ = None
            return self
        good, bad = check.several(self.classes_, "y")
        card = Scorecard(
            *(fit.params, fit.bse, fit.binnings, fit.dropped, *scale, bool(self.rounded)),
            outcome=getattr(y, "name", None),
            bad=None if bad == 1 else bad,
            weighted=bool((loans.weight != 1).any()),
            good=(good,),
            _bad_statuses=(bad,),
        )
        self.card_ = replace(card, _reference=record_reference(card, fit, loans))
        return self

    def decision_function(self, X: Any) -> Array:
        """Each loan's log-odds of default. For points, use ``card_.score``."""
        check_is_fitted(self)
        data, card = self._table(X, reset=False), self.card_
        if card is None:
            return np.full(len(data), logit(self._bad_rate))
        return np.asarray((card.offset - card.score(data).to_numpy(float)) / card.factor)

    def predict_proba(self, X: Any) -> Array:
        """A row for each loan: its probability of being good, and its PD."""
        log_odds = self.decision_function(X)
        return np.column_stack([expit(-log_odds), expit(log_odds)])

    def predict(self, X: Any) -> Array:
        """The likelier class. A lender's cut-off is seldom at a PD of a half: see chapter 6."""
        is_bad = self.decision_function(X) > 0
        return np.asarray(self.classes_[is_bad.astype(int)])
