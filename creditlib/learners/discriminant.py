"""Fisher's linear discriminant: the weighted sum that best separates bad from good loans."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import expit

from .._errors import FitError, InputError, listing
from .._inputs import checks as check
from .._inputs.checks import Array, Column
from .._inputs.outcomes import rows_to_fit
from .._inputs.weights import as_counts, one_loan
from .._results import Result
from ..models.base import FromFormula, coding, linear_index
from ..models.design import Design, build_design
from ..models.fitting import INTERCEPT, column_sizes, refuse_collinear
from ..models.formula import split_formula


@dataclass(frozen=True, repr=False, eq=False)
class Discriminant(FromFormula, Result):
    """The result of :func:`discriminant`.

    ``params`` holds the intercept and Fisher's weights, and ``distance`` the Mahalanobis distance D
    between the classes. ``means`` has each term's mean among ``good`` and ``bad`` loans, and
    ``pooled`` is the covariance matrix within the classes. There are no standard errors, since
    those would hold only for normal terms.
    """

    params: pd.Series
    distance: float
    means: pd.DataFrame
    pooled: pd.DataFrame
    _design: Design
    _counts: tuple[float, float]
    #: Whether some rows of the training data stood for more or less than one loan.
    weighted: bool = field(default=False, kw_only=True)

    def score(self, data: pd.DataFrame) -> pd.Series:
        """The log-odds of default, if both classes are normal with one covariance matrix.

        Parameters
        ----------
        data
            One row per applicant, with the columns in ``variables``.

        Returns
        -------
        pandas.Series
            Each applicant's score. Higher is riskier.
        """
        x = self._terms(data)
        return pd.Series(linear_index(x, self.params), x.index, name="score")

    def predict(self, data: pd.DataFrame) -> pd.Series:
        """Each applicant's PD. It depends on normality far more than the ranking does.

        Parameters
        ----------
        data
            One row per applicant, with the columns in ``variables``.

        Returns
        -------
        pandas.Series
            The PDs, with the row labels of ``data``.
        """
        return expit(self.score(data)).rename("pd")

    def summary(self) -> pd.DataFrame:
        """Each term's mean in both classes, and its weight."""
        return self.means.add_prefix("mean_").reindex(self.params.index).assign(weight=self.params)

    def _title(self) -> str:
        loans, defaults = self._counts
        return f"Discriminant on {loans:,} loans, {defaults:,} of them bad: D = {self.distance:.4f}"


def _refuse_separation(within: Array, size: Array, names: pd.Index) -> None:
    """If a sum of terms never varies within a class, its weight is infinite."""
    _, singular_values, directions = np.linalg.svd(np.linalg.qr(within / size, mode="r"))
    if singular_values[-1] < 1e-10 * np.sqrt(len(within)):
        raise FitError(
            f"Separation: {listing(names[np.abs(directions[-1]) > 1e-6])} separates the bad "
            "from the good loans perfectly, so its weight is infinite. Leave it out, or use more "
            "loans."
        )


def discriminant(
    formula: str, data: pd.DataFrame, *, weights: Column | None = None, bad: object = None
) -> Discriminant:
    """Fit Fisher's linear discriminant (linear discriminant analysis, LDA).

    With m_B and m_G the mean terms of the bad and the good loans, S their pooled covariance
    matrix on n - 2 degrees of freedom, and p the bad rate::

        w         = S⁻¹ (m_B - m_G)
        D         = sqrt(w' (m_B - m_G))
        intercept = ln(p / (1 - p)) - w' (m_B + m_G) / 2

    No other weights put the classes' mean scores more standard deviations apart.

    Parameters
    ----------
    formula
        The outcome and the terms, as in :func:`logit`. It needs an intercept and at least one term.
    data
        One row per loan.
    weights
        How many loans each row stands for: values, or the name of a column.
    bad
        The outcome that marks a bad loan, or a list of several, if it is not 1 or True.

    Returns
    -------
    Discriminant
        The intercept and the weights w in ``params``, and D in ``distance``. ``score`` gives the
        log-odds of default, and ``predict`` the PD.

    References
    ----------
    Section 9.1, "Fisher's discriminant".

    Fisher (1936), *The use of multiple measurements in taxonomic problems*.

    Examples
    --------
    The means are 4 apart and the pooled variance is 2, so the weight is 2:

    >>> import creditlib as cl
    >>> import pandas as pd
    >>> loans = pd.DataFrame({"x": [0, 2, 4, 6], "default": [0, 0, 1, 1]})
    >>> model = cl.discriminant("default ~ x", loans)
    >>> model.params.round(4).to_dict(), round(model.distance, 4)
    ({'Intercept': -6.0, 'x': 2.0}, 2.8284)
    """
    data = check.frame(data)
    outcome, terms = split_formula(formula, data, [weights])
    data, is_bad, weight = rows_to_fit(data, outcome, bad, weights)
    design, matrix = build_design(terms, data, weight)
    if INTERCEPT not in matrix or matrix.shape[1] == 1:
        raise InputError(
            f"A discriminant needs an intercept and a term, but the formula is {formula!r}. Write "
            "it as in 'default ~ age'."
        )
    refuse_collinear(matrix.to_numpy(), list(matrix.columns))
    names = matrix.columns.drop(INTERCEPT)
    x, loans = matrix[names].to_numpy(), weight / one_loan(weight)

    mean_good = np.average(x[~is_bad], axis=0, weights=loans[~is_bad])
    mean_bad = np.average(x[is_bad], axis=0, weights=loans[is_bad])
    within = x - np.where(is_bad[:, None], mean_bad, mean_good)
    size = column_sizes(x - x.mean(axis=0))
    _refuse_separation(within, size, names)
    pooled = (within.T * loans) @ within / (loans.sum() - 2)

    # Each term is scaled by its spread, so that terms of very different sizes lose no precision.
    difference = mean_bad - mean_good
    w = np.linalg.solve(pooled / np.outer(size, size), difference / size) / size
    prior_odds = loans[is_bad].sum() / loans[~is_bad].sum()
    intercept = np.log(prior_odds) - w @ (mean_bad + mean_good) / 2
    return Discriminant(
        params=pd.Series({INTERCEPT: intercept} | dict(zip(names, w, strict=True)))[matrix.columns],
        distance=float(np.sqrt(max(w @ difference, 0))),
        means=pd.DataFrame({"good": mean_good, "bad": mean_bad}, names),
        pooled=pd.DataFrame(pooled, names, names),
        _design=design,
        **coding(data, outcome, bad, is_bad),
        _counts=(as_counts(weight.sum()), as_counts(weight @ is_bad)),
        weighted=bool((weight != 1).any()),
    )
