"""A logit for default in one month, and the PDs over many months that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, stdtr, stdtrit

from ..._errors import InputError, listing, warn
from ..._inputs import checks as check
from ..._inputs import per_loan
from ..._inputs.checks import Array, Column
from ..._inputs.outcomes import rows_to_fit
from ..._inputs.weights import as_counts
from ...models.base import IndexModel, coding, labelled, linear_index
from ...models.design import build_design
from ...models.fitting import fit_glm
from ...models.formula import split_formula
from ..durations import horizons, loan_numbers, refuse_repeats, whole_months
from .cluster_robust import Rows
from .panel import check_missing_months, refuse_rows_after_event
from .standard_errors import clustered_errors, independent_errors, no_errors, read_cluster

#: With fewer events than this for each coefficient, clustered errors are too small.
EVENTS_PER_TERM = 10
#: More unsorted values than this are read as one term for each loan, and not as horizons.
MOST_HORIZONS = 60


@dataclass(frozen=True, repr=False, eq=False)
class HazardLogit(IndexModel):
    """The result of :func:`hazard_logit`.

    ``predict`` gives the hazard, which is the PD for a row's one month. ``cov`` is clustered by
    loan, or by ``cluster``. ``month`` names the column of ages.
    """

    month: str
    _ages: tuple[int, int]
    _counts: tuple[float, float, float]
    _time_varying: tuple[str, ...]
    _df: Array | None
    _remarks: tuple[str, ...]
    #: Whether some loans of the training data stood for more or less than one.
    weighted: bool = field(default=False, kw_only=True)

    def confint(self, level: float = 0.95) -> pd.DataFrame:
        """Confidence intervals for the coefficients: normal, or Student's t with ``cluster``.

        Parameters
        ----------
        level
            The confidence level.

        Returns
        -------
        pandas.DataFrame
            A row for each coefficient, with its ``estimate`` and the limits ``lower`` and
            ``upper``.
        """
        if self._df is None:
            return super().confint(level)
        half_width = -stdtrit(self._df, check.tail(level)) * self.bse
        lower, upper = self.params - half_width, self.params + half_width
        return pd.DataFrame({"estimate": self.params, "lower": lower, "upper": upper})

    def summary(self) -> pd.DataFrame:
        """The coefficient table. With ``cluster``, it has each t and its degrees of freedom."""
        table = super().summary()
        if self._df is None:
            return table
        table["p-value"] = 2 * stdtr(self._df, -table.z.abs())
        table.insert(3, "df", self._df)
        return table.rename(columns={"z": "t"})

    def _age(self, data: pd.DataFrame) -> Array:
        if self.month not in self.variables:
            return np.zeros(len(data), int)
        if self.month not in data:
            raise InputError(
                f"The hazard depends on age, and data has no column {self.month!r}. Add it, with "
                "the months that each loan has completed, and 0 for a new loan."
            )
        return whole_months(check.column(data, self.month), self.month)

    def _hazards(self, data: pd.DataFrame, scenario: pd.DataFrame, term: Array) -> Array:
        """Each loan's hazard in each month of the scenario, and 0 after the loan's term."""
        age = self._age(data)
        if self.month in self.variables and len(scenario):
            youngest, oldest = self._ages
            first, last = age[term > 0].min() + 1, (age + term)[term > 0].max()
            if first < youngest or last > oldest:
                warn(
                    f"The forecast covers months {first} to {last}, but the model has seen only "
                    f"{youngest} to {oldest}. Outside that range, the hazard is extrapolated. Ask "
                    "for fewer months, or check that the formula is plausible there."
                )
        if constant := [name for name in self._time_varying if name not in scenario]:
            warn(
                f"{listing(constant)} changed from month to month in training, but is constant in "
                "this forecast. Give its future values in scenario=. If it is computed from the "
                "age, compute it in the formula."
            )
        for name, known in self._design.ranges.items():
            source = scenario if name in scenario else data
            if name != self.month and len(source) and name not in self.categorical:
                values = check.numbers(check.column(source, name), name)
                if name in scenario:  # it may be untypical, so only its range is checked
                    values = np.array([values.min(), values.max()])
                known.warn_if_unlike(values, name)

        used = data[[name for name in self.variables if name in data]]
        hazards = np.zeros((len(data), len(scenario)))
        for ahead in range(len(scenario)):
            running = term > ahead
            rows = used[running].copy()
            rows[self.month] = age[running] + ahead + 1
            for name, path in scenario.items():
                rows[name] = path.iloc[ahead]
            hazards[running, ahead] = expit(linear_index(self._design.matrix(rows), self.params))
        return hazards

    def default_probability(
        self,
        data: pd.DataFrame,
        months: Any,
        *,
        repayment: Any,
        scenario: pd.DataFrame | None = None,
    ) -> Any:
        """Each loan's cumulative PD: its probability of default within the next so many months.

        With h the hazard of default, r that of repayment, and A the probability of survival::

            A(t)  = A(t - 1) (1 - h(t)) (1 - r(t))
            PD(t) = PD(t - 1) + A(t - 1) h(t)

        Ask for no more months than a loan has left. For each loan's lifetime PD, give the column of
        its remaining terms, as in ``model.default_probability(data, data.months_left, ...)``.

        Parameters
        ----------
        data
            One row per loan. If the hazard depends on age, the model's column of ages gives the
            months that each loan has completed, and is 0 for a new one.
        months
            One horizon for all loans, a list of different horizons, or a column of ``data`` with
            one for each loan. Other values that are as many as the loans are read as one for each
            loan if some repeat, or if there are over 60 and they are not sorted.
        repayment
            The prepayment hazard, which is the probability that a loan is repaid in a month in
            which it does not default: a number, one for each loan, or a :func:`hazard_logit` for
            repayment, fitted to the rows without a default. 0 gives the PD if no loan is repaid
            early, which is higher.
        scenario
            A row for each coming month, with the columns that change, such as macroeconomic
            variables. All other columns stay as they are in ``data``, with a warning if they
            changed in training.

        Returns
        -------
        pandas.Series or pandas.DataFrame
            Each loan's PD. A list of horizons gives a table, with a column for each.
        """
        data = check.frame(data)
        if one_each := _is_one_for_each_loan(data, months):
            check.aligned(data=data.index.to_series(), months=months)
            term = whole_months(months, "months")
        else:
            asked = horizons(months, "months", "For one PD per loan, give a column of data.")
            term = np.full(len(data), asked.max())
        models = [self, repayment] if isinstance(repayment, HazardLogit) else [self]
        path = _read_scenario(scenario, term.max(), models)
        hazard = self._hazards(data, path, term)
        if isinstance(repayment, HazardLogit):
            if repayment.outcome == self.outcome:
                raise InputError(
                    f"repayment is also a model of {self.outcome!r}. Fit it to 'repaid'."
                )
            prepayment = repayment._hazards(data, path, term)
        else:
            check.aligned(data=data.index.to_series(), **per_loan.columns(repayment=repayment))
            prepayment = per_loan.shares(repayment, "repayment").reshape(-1, 1)
        at_start = np.ones((len(data), 1))
        survival = np.cumprod(np.hstack([at_start, (1 - hazard) * (1 - prepayment)]), axis=1)
        incidence = np.cumsum(np.hstack([0 * at_start, survival[:, :-1] * hazard]), axis=1)
        incidence = np.minimum(incidence, 1)

        if one_each or not pd.api.types.is_list_like(months):
            return pd.Series(incidence[:, -1], data.index, name="pd")
        return pd.DataFrame(incidence[:, asked], data.index, pd.Index(asked, name="months"))

    def _title(self) -> str:
        loans, months, events = self._counts
        return f"Hazard of {self.outcome}: {events:,} in {months:,} months of {loans:,} loans"

    def _notes(self) -> list[str]:
        return list(self._remarks)


def _is_column_of(data: pd.DataFrame, months: Any) -> bool:
    name = getattr(months, "name", None)
    if list(data.columns).count(name) != 1:
        return False
    if isinstance(months, pd.Series):
        return months.equals(data[name])
    return bool(np.array_equal(months, data[name]))  # a column of polars has no labels


def _is_one_for_each_loan(data: pd.DataFrame, months: Any) -> bool:
    """Whether ``months`` clearly holds a term for each loan, and not horizons for all of them."""
    if np.ndim(months) != 1 or len(months) != len(data):
        return False
    values = check.series(months, "months")
    is_sorted = values.is_monotonic_increasing or values.is_monotonic_decreasing
    are_too_many = len(values) > MOST_HORIZONS and not is_sorted
    if _is_column_of(data, months) or not values.is_unique or are_too_many:
        return True
    if not isinstance(months, Sequence):
        warn(
            "months has as many values as data has rows. They are read as horizons for all loans, "
            "so the result is a table. If you want that, pass them as a list. If they are one for "
            "each loan, add them to data as a column, and pass that column."
        )
    return False


def _read_scenario(scenario: Any, months: int, models: list[HazardLogit]) -> pd.DataFrame:
    if scenario is None:
        return pd.DataFrame(index=range(months))
    scenario = check.frame(scenario, "scenario")
    used = {name for model in models for name in model.variables if name != model.month}
    if unused := [name for name in scenario if name not in used]:
        raise InputError(
            f"scenario has {listing(unused)}, which it cannot set. Keep only regressors, from "
            f"{listing(sorted(used))}."
        )
    if len(scenario) < months:
        raise InputError(
            f"scenario has {len(scenario)} rows. Give one for each of {months} months."
        )
    return scenario.iloc[:months]


def hazard_logit(
    formula: str,
    data: pd.DataFrame,
    *,
    loan: str = "loan",
    month: str = "month",
    cluster: Column | None = None,
    weights: Column | None = None,
    bad: object = None,
    allow_missing_months: bool = False,
) -> HazardLogit:
    """Fit the hazard: the probability of default in a month, given survival until that month.

    This discrete-time hazard model is a logit on one row per loan and month. The formula says how
    the hazard changes with age, as in ``"default ~ np.log(month) + score"``, and any column may
    change from row to row. Standard errors are clustered by loan, but never less than the ordinary
    ones. They need ten defaults for each coefficient, and assume independent loans unless you pass
    ``cluster``. There is a warning if the rows that share a value of a time-varying regressor also
    share shocks.

    Parameters
    ----------
    formula, bad
        As in :func:`logit`.
    data
        A row for each month that a loan was at risk, as from :func:`loan_months`. Its rows may
        begin at any age, and end with its default at the latest.
    loan, month
        The columns that name the loan, and that give its age in whole months from 1.
    cluster
        The groups of rows that may default together, such as the borrower or the calendar month:
        values, or the name of a column. There must be ten or more. The errors are then those of the
        cluster jackknife, and never less than without ``cluster``. Intervals and p-values use
        Student's t, with each coefficient's effective number of clusters as its degrees of freedom,
        so take them from ``confint`` and ``summary``. If the loans pass through the clusters in one
        order, as through calendar months, the errors also allow for shocks that are correlated from
        one period to the next. Each 95% interval is then the widest of three: by the jackknife, by
        an AR(1) model of one common shock, and by the equal-weighted cosine estimator, which has
        only three degrees of freedom. Without shocks, that makes it typically one and a half to two
        times as wide as necessary, and more at higher levels.
    weights
        How many loans each loan stands for: values, or the name of a column.
    allow_missing_months
        Pass True if each row describes only its own month, as the rows of one calendar month do.
        Otherwise, a table is refused if nearly all its ages are multiples of a step, such as 3, or
        if it has one row for each loan and over 10% of them are events. Other patterns of missing
        months give a warning, and a random sample of rows gives none. For quarterly rows, number
        the quarters 1, 2, 3 in ``month``; hazards and horizons then count quarters.

    Returns
    -------
    HazardLogit
        The coefficients ``params`` and their cluster-robust covariance ``cov``. ``predict`` gives
        the hazard of one month, and ``default_probability`` the PD over many.

    References
    ----------
    Section 10.3, "From the curve to the hazard".

    Section 10.7.1, "Loans that share their bad months".

    Shumway (2001), *Forecasting bankruptcy more accurately: a simple hazard model*.

    Examples
    --------
    There are 40 defaults in 200 months at risk, so the hazard is 0.2:

    >>> import creditlib as cl
    >>> import pandas as pd
    >>> loans = pd.DataFrame(
    ...     {"months": [1, 4] * 40, "status": ["default", "open"] * 40}
    ... )
    >>> model = cl.hazard_logit("default ~ 1", cl.loan_months(loans))
    >>> first = loans.head(1)
    >>> model.default_probability(first, [1, 2, 3], repayment=0).round(3)
    months    1     2      3
    0       0.2  0.36  0.488
    """
    data = check.frame(data)
    outcome, terms = split_formula(formula, data, [weights, loan, cluster])
    clusters = None if cluster is None else read_cluster(data, cluster, month)
    if clusters is not None and weights is not None:  # a row that stands for no loan is left out
        clusters = clusters[check.row_weights(data, weights) > 0]
    data, is_bad, weight = rows_to_fit(data, outcome, bad, weights)
    who, when = check.column(data, loan), check.column(data, month)
    number, age = loan_numbers(who, weight, loan), whole_months(when, month)
    if age.min() < 1:
        raise InputError(f"{month} starts at 0. Count a loan's first month at risk as 1.")
    refuse_repeats(who, age, when, "Keep one row for each loan and period.")
    refuse_rows_after_event(who, number, age, is_bad)
    if not allow_missing_months:
        check_missing_months(who, number, age, is_bad, weight, month)

    design, x = build_design(terms, data, weight)
    if ends := [name for name in ("default", "repaid") if name in design.variables]:
        raise InputError(f"{ends[0]!r} is known only when the month is over. Leave it out.")
    fit, events = fit_glm(x, is_bad, weight), as_counts(weight @ is_bad)
    hazard = expit(x.to_numpy() @ fit.params)
    residual, variance = weight * (is_bad - hazard), weight * hazard * (1 - hazard)
    rows = Rows(x.to_numpy(), residual, variance, weight, fit.cov)
    values_per_loan = data[[name for name in design.variables if name != month]].groupby(number)
    time_varying = [name for name, seen in values_per_loan.nunique().items() if seen.max() > 1]
    if events < EVENTS_PER_TERM * x.shape[1]:
        errors = no_errors(
            rows,
            f"{events:,} events are too few for the standard errors of {x.shape[1]} coefficients, "
            f"which need {EVENTS_PER_TERM} each. Use fewer terms, or more loans.",
        )
    elif clusters is None:
        errors = independent_errors(rows, number, data[time_varying])
    else:
        errors = clustered_errors(rows, number, age, clusters, data[time_varying], x.columns)
    params, cov = labelled(fit.params, errors.cov, x.columns)
    loans = weight[~who.duplicated().to_numpy()].sum()
    return HazardLogit(
        params=params,
        cov=cov,
        link="logit",
        month=month,
        _design=design,
        **coding(data, outcome, bad, is_bad),
        _ages=(int(age.min()), int(age.max())),
        _counts=(as_counts(loans), as_counts(weight.sum()), events),
        _time_varying=tuple(time_varying),
        weighted=bool((weight != 1).any()),
        _df=errors.df,
        _remarks=errors.notes,
    )
