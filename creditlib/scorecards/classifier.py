"""The scorecard as a scikit-learn estimator, for pipelines, searches and cross-validation."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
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
from .building import build, points_scale, rules_by_feature
from .fitting import LEAK, Loans, NothingToScore
from .scorecard import Scorecard, record_outcome
from .screening.column_types import UNUSABLE
from .selection import SEPARATES

#: The labels that clearly mean a bad loan.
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


@dataclass(kw_only=True, repr=False, eq=False)
class ScorecardClassifier(ClassifierMixin, BaseEstimator):
    """:func:`scorecard` as a scikit-learn classifier, which bins and selects in each fold.

    Features are known by their names in a DataFrame, and as ``"x0"``, ``"x1"`` and so on in an
    array. Text and missing values need no preprocessing.

    A search must not stop because of one fold, so three errors of :func:`scorecard` are warnings
    here. The first is an unseen value. The second is separation or collinear features: the
    coefficients are then shrunk towards 0. The third is that no feature gets points: every loan's
    PD is then the overall bad rate.

    Parameters
    ----------
    select
        As in :func:`scorecard`. A warning names each feature that is left out as a likely leak,
        an identifier, a date or a column of mixed types.
    max_bins, min_share, rare_share, higher, edges, groups, special, shape, categorical
        How each feature is binned, as in :func:`scorecard`.
    unseen
        As in :func:`scorecard`, but ``"neutral"`` by default.
    wrong_sign
        What to do with a positive coefficient, as in :func:`scorecard`.
    base_score, base_odds, points_to_double, rounded
        The scale of the points, as in :func:`scorecard`.

    Attributes
    ----------
    card_
        The fitted :class:`Scorecard`, or None if no feature got points.
    classes_
        The good and the bad class.

    References
    ----------
    Section 8.4.1, "How many features, on real loans?".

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

    select: bool | int = False
    max_bins: int = 8
    min_share: float = 0.05
    rare_share: float = 0.01
    higher: Mapping[str, str] | None = None
    edges: Mapping[str, Any] | None = None
    groups: Mapping[str, Any] | None = None
    special: Mapping[str, Any] | None = None
    shape: str | Mapping[str, str] = "monotone"
    categorical: str | Iterable[str] = ()
    unseen: str = "neutral"
    wrong_sign: str = "warn"
    base_score: float = 600
    base_odds: float = 50
    points_to_double: float = 20
    rounded: bool = False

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
                f"{str(last)!r} sorts last, so it is used as the class of the bad loans. If that "
                "is wrong, code the bad loans as 1."
            )
        weights = None if sample_weight is None else np.asarray(sample_weight)
        outcome = pd.DataFrame({"y": position})
        kept, is_bad, weight = rows_to_fit(outcome, "y", None, weights)
        return Loans(data.iloc[kept.index], is_bad, weight)

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Bin the features, select among them, and fit the scorecard.

        Parameters
        ----------
        X
            The features: a DataFrame or an array, with a row for each loan.
        y
            Each loan's class. As everywhere in scikit-learn, the positive class is the one that
            sorts last. It is used for the bad loans, so code those as 1 or True.
        sample_weight
            How many loans each row stands for.

        Returns
        -------
        ScorecardClassifier
            This classifier, fitted.
        """
        loans = self._loans(X, y, sample_weight)
        scale = points_scale(self.base_score, self.base_odds, self.points_to_double)
        shared = Rules(self.max_bins, self.min_share, self.rare_share, self.unseen)
        options = ("higher", "edges", "groups", "special", "shape", "categorical")
        own = {option: getattr(self, option) for option in options}
        rules = rules_by_feature(loans.data, list(loans.data.columns), shared, **own)
        self._bad_rate = float(np.average(loans.is_bad, weights=loans.weight))
        try:
            card = build(
                loans, rules, scale, self.select, self.wrong_sign, self.rounded, in_pipeline=True
            )
        except NothingToScore as error:
            warn(f"{error} Every loan gets the overall bad rate as its PD.")
            self.card_: Scorecard | None = None
            return self
        if self.select:
            _warn_of_exclusions(card.dropped)
        good, bad = check.as_plain_list(self.classes_, "y")
        column = getattr(y, "name", None)
        self.card_ = record_outcome(card, column, None if bad == 1 else bad, (bad,), (good,), {})
        return self

    def decision_function(self, X: Any) -> Array:
        """Each loan's log-odds of default. For points, use ``card_.score``.

        Parameters
        ----------
        X
            The loans, with the same columns as in :meth:`fit`.

        Returns
        -------
        numpy.ndarray
            ln(PD / (1 - PD)) for each loan.
        """
        check_is_fitted(self)
        data, card = self._table(X, reset=False), self.card_
        if card is None:
            return np.full(len(data), logit(self._bad_rate))
        return np.asarray((card.offset - card.score(data).to_numpy(float)) / card.factor)

    def predict_proba(self, X: Any) -> Array:
        """Each loan's probability of each class.

        Parameters
        ----------
        X
            The loans, with the same columns as in :meth:`fit`.

        Returns
        -------
        numpy.ndarray
            A row for each loan: its probability of being good, and its PD.
        """
        log_odds = self.decision_function(X)
        return np.column_stack([expit(-log_odds), expit(log_odds)])

    def predict(self, X: Any) -> Array:
        """The more likely class. A lender's cut-off is seldom at a PD of 0.5: see chapter 6.

        Parameters
        ----------
        X
            The loans, with the same columns as in :meth:`fit`.

        Returns
        -------
        numpy.ndarray
            For each loan, one of ``classes_``.
        """
        is_bad = self.decision_function(X) > 0
        return np.asarray(self.classes_[is_bad.astype(int)])
