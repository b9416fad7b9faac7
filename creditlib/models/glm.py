"""The logit, the probit and the piecewise-linear logit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import InputError
from .._inputs import checks as check
from .._inputs.checks import Array, Column
from .._inputs.outcomes import rows_to_fit
from .._inputs.weights import as_counts
from .base import IndexModel, Likelihood, Refit, coding, coefficient_table, labelled
from .design import build_design
from .fitting import CDF, DENSITY, fit_glm
from .formula import quoted, split_formula


@dataclass(frozen=True, repr=False, eq=False)
class GLM(Likelihood, IndexModel):
    """The result of :func:`logit`, :func:`probit` and :func:`piecewise_logit`.

    It has ``params``, ``cov``, ``deviance`` and ``df_resid``.
    """

    def marginal_effects(self) -> pd.DataFrame:
        """The average change in PD per unit of each variable, with delta-method errors.

        A category is compared with the base level, and a 0/1 variable at 1 with itself at 0.
        A variable that appears in several terms, such as age and its square, gets one effect.
        """
        rows = {}
        for name in self.variables:
            levels = self._design.categories(name)
            if levels is None and self._data[name].isin([0, 1]).all():
                rows[name] = self._mean_pd(name, 1) - self._mean_pd(name, 0)
            elif levels is None:
                rows[name] = self._mean_slope(name)
            else:
                base = self._mean_pd(name, levels[0])
                rows |= {f"{name}[T.{v}]": self._mean_pd(name, v) - base for v in levels[1:]}
        table = np.reshape(list(rows.values()), (len(rows), len(self.params) + 1))
        effect, gradient = table[:, 0], table[:, 1:]
        se = np.sqrt(np.einsum("ij,jk,ik->i", gradient, self.cov, gradient))
        return coefficient_table(pd.Series(effect, list(rows)), pd.Series(se, list(rows)), "effect")

    def _pds(self, name: str, values: object) -> Array:
        """Each loan's PD if a variable took these values, followed by its gradient in β."""
        changed = self._data.copy()
        changed[name] = values
        x = self._design.matrix(changed).to_numpy()
        index = x @ self.params.to_numpy()
        return np.column_stack([CDF[self.link](index), DENSITY[self.link](index)[:, None] * x])

    def _mean_pd(self, name: str, value: object) -> Array:
        return np.average(self._pds(name, value), axis=0, weights=self._weight)

    def _mean_slope(self, name: str) -> Array:
        values, slopes = check.numbers(self._data[name], name), []
        for size in (1e-5, 1e-6):
            step = size * (np.abs(values) + 1e-3 * values.std())
            up = np.minimum(values + step, values.max())
            down = np.maximum(values - step, values.min())
            change = (self._pds(name, up) - self._pds(name, down)) / (up - down)[:, None]
            slopes.append(np.average(change, axis=0, weights=self._weight))
        coarse, fine = slopes
        if not coarse.any() or not np.isclose(coarse[0], fine[0], rtol=0.01, atol=1e-9):
            raise InputError(
                f"{name} enters the formula through a jump or an infinitely steep curve, which "
                "has no slope. Put that term in a column of its own, and fit again."
            )
        return coarse

    def _refitter(self) -> Refit:
        x = self._design.matrix(self._data)

        def refit(rows: Array, is_bad: Array, weight: Array) -> tuple[float, float]:
            return fit_glm(x.iloc[rows], is_bad, weight, self.link).deviance, x.shape[1]

        return refit

    def _title(self) -> str:
        return f"{self.link.capitalize()} on {self.loans:,} loans, {self.defaults:,} of them bad"


def _fit(formula: str, data: pd.DataFrame, weights: Column | None, bad: object, link: str) -> GLM:
    data = check.frame(data)
    outcome, terms = split_formula(formula, data, [weights])
    data, is_bad, weight = rows_to_fit(data, outcome, bad, weights)
    design, x = build_design(terms, data, weight)
    fit = fit_glm(x, is_bad, weight, link)
    params, cov = labelled(fit.params, fit.cov, x.columns)
    return GLM(
        params=params,
        cov=cov,
        link=link,
        deviance=fit.deviance,
        df_resid=as_counts(weight.sum() - len(params)),
        _design=design,
        **coding(data, outcome, bad, is_bad),
        _is_bad=is_bad,
        _weight=weight,
        _fitted=CDF[link](x.to_numpy() @ fit.params),
        _data=check.columns(data, design.variables),
    )


def logit(
    formula: str, data: pd.DataFrame, *, weights: Column | None = None, bad: object = None
) -> GLM:
    """Logistic regression: fit PD = F(x'β) by maximum likelihood, with F the logistic function.

    Parameters
    ----------
    formula
        Such as ``"default ~ age + I(age**2) + np.log(amount) + purpose"``, in the language of
        formulaic. Text and categorical columns become dummies, one for each category except the
        base level.
    data
        One row per loan. A missing value in a column that is used is an error.
    weights
        How many loans each row stands for: values, or the name of a column.
    bad
        The outcome that marks a bad loan, if it is not 1 or True: a value or a list, in any letter
        case. All other loans must share one status, which the model remembers as ``good``.

    Returns
    -------
    GLM
        The fitted model, with the coefficients ``params``, their standard errors ``bse``, and the
        methods ``predict`` and ``score``.

    References
    ----------
    Section 2.1, "The logit".

    McCullagh and Nelder (1989), *Generalized Linear Models*.

    Examples
    --------
    The odds of default are 1 : 3 at x = 0 and 3 : 1 at x = 1, so the slope is ln 9:

    >>> import creditlib as cl
    >>> import pandas as pd
    >>> loans = pd.DataFrame({"x": [0, 0, 0, 0, 1, 1, 1, 1]})
    >>> loans["default"] = [1, 0, 0, 0, 1, 1, 1, 0]
    >>> model = cl.logit("default ~ x", loans)
    >>> model.params.round(4).to_dict()
    {'Intercept': -1.0986, 'x': 2.1972}
    >>> model.predict(pd.DataFrame({"x": [0, 1]})).round(2).tolist()
    [0.25, 0.75]
    """
    return _fit(formula, data, weights, bad, "logit")


def probit(
    formula: str, data: pd.DataFrame, *, weights: Column | None = None, bad: object = None
) -> GLM:
    """Fit PD = F(x'β) by maximum likelihood, with F the standard normal distribution function.

    Parameters
    ----------
    formula, data, weights, bad
        As in :func:`logit`.

    Returns
    -------
    GLM
        The fitted model, with the coefficients ``params``, their standard errors ``bse``, and the
        methods ``predict`` and ``score``.

    References
    ----------
    Section 2.1, "The logit".

    McCullagh and Nelder (1989), *Generalized Linear Models*.

    Examples
    --------
    The coefficients are smaller than the logit's, but the PDs are nearly the same:

    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> probit = cl.probit("default ~ duration", loans)
    >>> logit = cl.logit("default ~ duration", loans)
    >>> (logit.params / probit.params).round(1).to_dict()
    {'Intercept': 1.6, 'duration': 1.6}
    >>> round(float((logit.predict(loans) - probit.predict(loans)).abs().max()), 3)
    0.004
    """
    return _fit(formula, data, weights, bad, "probit")


def piecewise_logit(
    formula: str,
    data: pd.DataFrame,
    *,
    knots: Mapping[str, Sequence[float]],
    weights: Column | None = None,
    bad: object = None,
) -> GLM:
    """A logit whose log-odds are piecewise linear in some variables.

    Parameters
    ----------
    formula, data, weights, bad
        As in :func:`logit`.
    knots
        The values at which the slope may change, by column. ``{"age": [25, 40]}`` adds the terms
        ``age``, ``hinge(age, 25)`` and ``hinge(age, 40)`` to the formula.

    Returns
    -------
    GLM
        The fitted logit. The coefficient of a hinge is the change of slope at its knot.

    References
    ----------
    Section 2.5.1, "Back to a formula".

    Examples
    --------
    The log-odds fall with age up to 35, and are nearly flat from there on:

    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> knots = {"age": [35]}
    >>> model = cl.piecewise_logit("default ~ duration", loans, knots=knots)
    >>> model.params[["age", "hinge(age, 35)"]].round(3).to_dict()
    {'age': -0.066, 'hinge(age, 35)': 0.073}
    """
    data = check.frame(data)
    outcome, terms = split_formula(formula, data, [weights])
    if not isinstance(knots, Mapping):
        raise InputError(f"knots is {knots!r}. Give them by column, as in {{'age': [25, 40]}}.")
    for name, places in knots.items():
        values = check.numbers(check.column(data, name), name)
        terms += f" + {quoted(name)}"
        for knot in sorted(np.atleast_1d(places).tolist()):
            check.number(knot, f"A knot of {name}", values.min(), values.max(), ends=False)
            knot = knot if isinstance(knot, int) else check.numbers([knot], name).item()
            terms += f" + hinge({quoted(name)}, {knot!r})"
    return _fit(f"{quoted(outcome)} ~ {terms}", data, weights, bad, "logit")
