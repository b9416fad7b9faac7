"""Repayment schedules, and the expected loss over twelve months and over a lifetime."""

from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, warn
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.checks import Array
from .durations import whole_months


def _yearly_rate(rate: Any) -> Array:
    values = per_loan.amounts(rate, "rate")
    if values.max() >= 1:
        warn(
            f"rate={values.max():g} is {values.max():.0%} a year. If it is in per cent, divide it."
        )
    return values


def repayment_schedule(amount: Any, *, rate: Any, months: Any) -> pd.DataFrame:
    """What each loan owes when each of its equal monthly instalments is due.

    That is the exposure at default: the balance, with the month's interest. With i = rate / 12 and
    a term of T months::

        owed(t) = amount (1 + i) (1 - (1 + i)^(t - 1 - T)) / (1 - (1 + i)^-T)

    Parameters
    ----------
    amount, rate, months
        The balance now, the yearly rate of interest as a fraction, and the instalments that are
        left. Each is one number or a column.

    Returns
    -------
    pandas.DataFrame
        The amount owed, with a row for each loan and a column for each month. It is 0 after a
        loan's term.

    References
    ----------
    Section 10.4, "Twelve months, or a lifetime?".

    Examples
    --------
    >>> import creditlib as cl
    >>> cl.repayment_schedule(1000, rate=0.12, months=3).round(2)
    month       1       2       3
    0      1010.0  676.68  340.02
    """
    check.aligned(**per_loan.columns(amount=amount, rate=rate, months=months))
    term = whole_months(months if np.ndim(months) else [months], "months")
    if term.min() < 1:
        raise InputError("months must be at least 1. Leave out the loans whose term has ended.")
    balance = per_loan.amounts(amount, "amount").reshape(-1, 1)
    interest = _yearly_rate(rate).reshape(-1, 1) / 12
    term = term.reshape(-1, 1)
    month = pd.RangeIndex(1, term.max() + 1, name="month")
    instalments_left = np.maximum(term - month.to_numpy() + 1, 0)

    def annuity_factor(instalments: Array) -> Array:
        """Proportional to the present value of so many instalments."""
        return np.where(interest > 0, -np.expm1(-instalments * np.log1p(interest)), instalments)

    owed = balance * (1 + interest) * annuity_factor(instalments_left) / annuity_factor(term)
    return pd.DataFrame(owed, per_loan.labels(amount, rate, months), month)


def _by_period(values: Any, name: str) -> Array:
    """A row for each loan, or one for all, and a column for each period from 1."""
    if isinstance(values, pd.Series | pd.DataFrame):
        periods = values.index if values.ndim == 1 else values.columns
        if list(periods) != list(range(1, len(periods) + 1)):
            raise InputError(
                f"{name} must be labelled with every period from 1 on, as when you ask for "
                "range(1, 37). A Series is one curve, and a table has a column for each period."
            )
    if np.ndim(values) not in (1, 2):
        raise InputError(f"{name} must have a value for each period. Give a curve or a table.")
    table = np.atleast_2d(values)
    return per_loan.amounts(table.ravel(), name).reshape(table.shape)


def _exposure_table(exposure: Any, periods: int) -> Array:
    """What is owed, by loan and period. One row or one column stands for all."""
    if np.ndim(exposure) < 2:
        if isinstance(exposure, pd.Series) and exposure.index.name in ("month", "months"):
            raise InputError("exposure is one loan's curve. Make it a row, with .to_frame().T.")
        return per_loan.amounts(exposure, "exposure").reshape(-1, 1)
    owed = _by_period(exposure, "exposure")
    is_schedule = isinstance(exposure, pd.DataFrame)  # whose loans may end sooner than the PDs
    if owed[:, periods:].any() or (owed.shape[1] < periods and not is_schedule):
        raise InputError(
            f"exposure has {owed.shape[1]} periods, and probability has {periods}. Give both "
            "for the loans' whole life."
        )
    return np.pad(owed[:, :periods], [(0, 0), (0, max(periods - owed.shape[1], 0))])


def _periods_in_year(per_year: int | None, probability: Any) -> int:
    if per_year is not None:
        return check.count(per_year, "per_year")
    if isinstance(probability, pd.Series | pd.DataFrame) and probability.axes[-1].name == "periods":
        raise InputError(
            "probability comes from a transition matrix, whose period may have any length. Give "
            "per_year, such as 1 for years or 12 for months."
        )
    return 12


def _loan_labels(**arguments: Any) -> pd.Index | None:
    """The loans' labels, on which the tables and the columns must agree."""
    rows = {}
    for name, values in arguments.items():
        if np.ndim(values) == 1 and name != "probability":
            rows[name] = values
        elif np.ndim(values) == 2 and len(values) > 1:
            is_table = isinstance(values, pd.DataFrame)
            rows[name] = values.iloc[:, 0] if is_table else np.asarray(values)[:, 0]
    check.aligned(**rows)
    if not rows and isinstance(alone := arguments["probability"], pd.DataFrame):
        return alone.index
    return per_loan.labels(*rows.values())


def lifetime_loss(
    probability: Any, *, exposure: Any, lgd: Any, rate: Any, per_year: int | None = None
) -> pd.DataFrame:
    """Each loan's expected loss from the defaults of the next twelve months, and of its lifetime.

    Both are sums over the periods t, discounted to today::

        (PD(t) - PD(t - 1)) exposure(t) lgd / (1 + rate / per_year)^t

    Parameters
    ----------
    probability
        The cumulative PD, which is the probability of default *by* each period from 1 on: a table
        with a row for each loan, as from ``default_probability``, or one curve for all.
    exposure
        What is owed in each period: a table as from :func:`repayment_schedule`, with a row for each
        loan or one for all. The PDs must cover all its periods. One number, or a column with one
        for each loan, is owed in every period that has a PD.
    lgd, rate
        The loss given default, valued at the time of default, and the yearly rate of discount. Each
        is a fraction, or a column of them.
    per_year
        The periods in a year. They are months unless you say otherwise, but PDs from a transition
        matrix need it: 1 for yearly ratings.

    Returns
    -------
    pandas.DataFrame
        A row for each loan, with the columns ``twelve_months`` and ``lifetime``.

    References
    ----------
    Section 10.4, "Twelve months, or a lifetime?".

    Examples
    --------
    In each of two years, a default has a probability of 10% and costs 50:

    >>> import creditlib as cl
    >>> pds = [0.1, 0.2]
    >>> cl.lifetime_loss(pds, exposure=100, lgd=0.5, rate=0.25, per_year=1)
       twelve_months  lifetime
    0            4.0       7.2
    """
    cumulative_pd = _by_period(probability, "probability")
    check.probabilities(cumulative_pd.ravel(), "probability")
    marginal_pd = np.diff(cumulative_pd, prepend=0)
    if (marginal_pd < -1e-12).any():
        raise InputError(
            "probability falls from one period to the next. Give the cumulative PD up to each "
            "period, not the hazard in it."
        )
    periods = cumulative_pd.shape[1]
    owed, per_year = _exposure_table(exposure, periods), _periods_in_year(per_year, probability)
    labels = _loan_labels(probability=probability, exposure=exposure, lgd=lgd, rate=rate)

    discount = (1 + _yearly_rate(rate).reshape(-1, 1) / per_year) ** -np.arange(1.0, periods + 1)
    loss = marginal_pd * owed * per_loan.shares(lgd, "lgd").reshape(-1, 1) * discount
    sums = {"twelve_months": loss[:, :per_year].sum(axis=1), "lifetime": loss.sum(axis=1)}
    return pd.DataFrame(sums, labels)
