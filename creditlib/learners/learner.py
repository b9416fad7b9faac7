"""Any scikit-learn classifier as one of our models."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from .._errors import InputError, listing, warn
from .._inputs import checks as check
from .._inputs.checks import Array, Column
from .._inputs.outcomes import rows_to_fit
from .._inputs.weights import as_counts, one_loan
from .._results import Result
from ..models.base import FromFormula, coding
from ..models.design import Design, build_design
from ..models.fitting import INTERCEPT
from ..models.formula import split_formula, variables
from .missing_values import MissingValues, refuse_missing_value_terms


@dataclass(frozen=True, repr=False, eq=False)
class Learner(FromFormula, Result):
    """The result of :func:`learner`. ``estimator`` is the fitted copy of the classifier.

    Its columns are the formula's terms, as named in ``terms``, and its class 1 is a bad loan.
    """

    estimator: Any
    terms: list[str]
    _design: Design
    _missing: MissingValues
    _counts: tuple[float, float]
    #: Whether some rows of the training data stood for more or less than one loan.
    weighted: bool = field(default=False, kw_only=True)

    def predict(self, data: pd.DataFrame) -> pd.Series:
        """Each applicant's PD. A tree or a few neighbours may give exactly 0 or 1.

        Parameters
        ----------
        data
            One row per applicant, with the columns in ``variables``.

        Returns
        -------
        pandas.Series
            The PDs, with the row labels of ``data``.
        """
        data = check.frame(data)
        terms = self._terms(self._missing.filled(data))
        x = self._missing.restored(terms, data, self._design)
        with _explaining_missing_values(x):
            pds = np.asarray(self.estimator.predict_proba(x[self.terms]), float)[:, 1]
        if names := self._missing.newly_incomplete(data):
            warn(
                f"{listing(names)} has missing values, and had none in training, so the PDs of "
                "those rows are unreliable. Fill the values, or train on loans that also lack some."
            )
        return pd.Series(check.probabilities(pds, "The classifier's PD"), data.index, name="pd")

    def score(self, data: pd.DataFrame) -> pd.Series:
        """The PD itself, since not every classifier has log-odds. Higher is riskier.

        Parameters
        ----------
        data
            One row per applicant, with the columns in ``variables``.

        Returns
        -------
        pandas.Series
            The scores, with the row labels of ``data``.
        """
        return self.predict(data).rename("score")

    def summary(self) -> pd.DataFrame:
        """How each variable is read, and into how many of the classifier's columns it goes."""
        rows = {
            name: {
                "read_as": "category" if name in self.categorical else "number",
                "columns": len(self._design.positions(name)),
            }
            for name in self.variables
        }
        return pd.DataFrame(rows.values(), pd.Index(rows, name="variable"))

    def _title(self) -> str:
        loans, defaults = self._counts
        return f"{type(self.estimator).__name__} on {loans:,} loans, {defaults:,} of them bad"


def _unfitted_copy(estimator: Any, seed: int | None) -> Any:
    """An unfitted copy, in which nothing is left to NumPy's global random state."""
    if isinstance(estimator, type):
        raise InputError(f"estimator is a class. Give an instance, as in {estimator.__name__}().")
    if not hasattr(estimator, "get_params"):
        raise InputError(
            f"estimator is a {type(estimator).__name__}. Give a scikit-learn classifier first, "
            "and then the formula and the data."
        )
    if not hasattr(estimator, "predict_proba"):
        raise InputError(
            f"{type(estimator).__name__} gives no probabilities. Choose a classifier that has "
            "predict_proba, or wrap this one in sklearn.calibration.CalibratedClassifierCV."
        )
    copy, rng = clone(estimator), np.random.default_rng(seed)
    for name, value in copy.get_params().items():
        option = name.rpartition("__")[2]
        if option == "random_state" and value is None:
            copy.set_params(**{name: int(rng.integers(2**31))})
        elif option == "cv" and getattr(value, "random_state", 0) is None:
            value.random_state = int(rng.integers(2**31))
        elif option == "class_weight" and value is not None:
            warn(f"With {name}, the PDs are for another bad rate than the data has. Leave it out.")
    return copy


def _weight_options(estimator: Any) -> list[str]:
    """The arguments of ``fit`` by which weights reach the classifier, and any steps before it."""
    if has_fit_parameter(estimator, "sample_weight"):
        return ["sample_weight"]
    if isinstance(estimator, Pipeline) and _weight_options(estimator[-1]):
        steps = [(name, step) for name, step in estimator.steps if hasattr(step, "fit")]
        return [f"{name}__{option}" for name, step in steps for option in _weight_options(step)]
    is_search = hasattr(estimator, "refit") and hasattr(estimator, "estimator")
    return _weight_options(estimator.estimator) if is_search else []


def _fit(estimator: Any, x: pd.DataFrame, is_bad: Array, weight: Array) -> None:
    """Rows are never repeated: their copies would be on both sides of the estimator's splits."""
    options = {}
    if (weight != 1).any():
        options = dict.fromkeys(_weight_options(estimator), weight / one_loan(weight))
        if not options:
            raise InputError(
                f"This {type(estimator).__name__} takes no weights. Choose a classifier that does, "
                "or fit without them and use correct_oversampling()."
            )
    with _explaining_missing_values(x):
        estimator.fit(x, is_bad.astype(int), **options)


@contextmanager
def _explaining_missing_values(x: pd.DataFrame) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        if "NaN" not in str(error) or not x.isna().any(axis=None):
            raise
        raise InputError(
            f"{listing(x.columns[x.isna().any()])} has missing values, which this classifier does "
            "not take. Fill them, or start a pipeline with sklearn.impute.SimpleImputer."
        ) from error


def learner(
    estimator: Any,
    formula: str,
    data: pd.DataFrame,
    *,
    weights: Column | None = None,
    bad: object = None,
    seed: int | None = None,
) -> Learner:
    """Fit a scikit-learn classifier, and return it as one of our models.

    The classifier gets the formula's terms without the intercept, as a DataFrame. A categorical
    variable becomes dummy variables, without a base level, and its missing values become a
    category. Missing numbers are passed on. Nothing is scaled, so start a pipeline with a scaler if
    the classifier needs one.

    Parameters
    ----------
    estimator
        Any classifier or pipeline that has ``predict_proba``. It is copied, and stays as it is.
    formula, data, bad
        As in :func:`logit`.
    weights
        How many loans each row stands for: values, or the name of a column. They are passed on as
        ``sample_weight``. That is not exactly the same as repeating the rows: a setting such as
        ``min_samples_leaf`` still counts rows.
    seed
        Sets each ``random_state`` that the estimator has left at None.

    Returns
    -------
    Learner
        A model whose ``predict`` gives PDs. Its ``estimator`` is the fitted copy of the classifier.

    References
    ----------
    Section 9.2, "Trees".

    Examples
    --------
    >>> import creditlib as cl
    >>> from sklearn.tree import DecisionTreeClassifier
    >>> loans = cl.datasets.german()
    >>> tree = DecisionTreeClassifier(max_depth=1)
    >>> model = cl.learner(tree, "default ~ duration + age", loans, seed=1)
    >>> model.predict(loans).round(2).value_counts().to_dict()
    {0.26: 830, 0.48: 170}
    """
    fitted, data = _unfitted_copy(estimator, seed), check.frame(data)
    outcome, terms = split_formula(formula, data, [weights])
    data, is_bad, weight = rows_to_fit(data, outcome, bad, weights)
    refuse_missing_value_terms(terms)
    missing = MissingValues.of(data, variables(terms, data))
    design, matrix = build_design(terms, missing.filled(data), weight)
    x = missing.restored(matrix, data, design).drop(columns=INTERCEPT, errors="ignore")
    if not x.shape[1]:
        raise InputError(f"{formula!r} has no term for the classifier. Add a column to it.")
    _fit(fitted, x, is_bad, weight)
    return Learner(
        estimator=fitted,
        terms=list(x.columns),
        _design=design,
        _missing=missing,
        **coding(data, outcome, bad, is_bad),
        _counts=(as_counts(weight.sum()), as_counts(weight @ is_bad)),
        weighted=bool((weight != 1).any()),
    )
