"""Reading survival data: each loan's duration, its status at the end, and its age at entry.

An open loan is censored. Default and repayment (prepayment) are competing risks.
"""

import numpy as np
import pandas as pd

from .._errors import InputError, listing, warn
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.categories import distinct_values
from .._inputs.checks import Array, Column
from .._inputs.names import casefolded

STATUSES = ("default", "repaid", "open")
DEFAULT, REPAID, OPEN = range(3)
#: More than a century of days. Larger numbers are dates or amounts.
MAX_DURATION = 40_000


def read_status(status: Column, name: str = "status") -> Array:
    """Each loan's status as ``DEFAULT``, ``REPAID`` or ``OPEN``."""
    column = check.series(status, name)
    codes, values = distinct_values(column)
    if codes.min() < 0:
        check.complete(column, name)
    if unknown := [value for value in values if casefolded(value) not in STATUSES]:
        raise InputError(
            f"{name} holds {listing(unknown)}. Translate each value to 'default', 'repaid' or "
            "'open', as with .map({'Charged Off': 'default', 'Current': 'open', ...})."
        )
    return np.array([STATUSES.index(casefolded(value)) for value in values], np.int8).take(codes)


def read_months(months: Column, name: str = "months") -> Array:
    """Lengths of time, which may have fractions."""
    column = check.series(months, name)
    if column.dtype.kind in "mM":
        raise InputError(f"{name} must count months. vintages() counts them from dates.")
    is_whole = column.dtype == np.int64
    values = column.to_numpy() if is_whole else check.numbers(column, name)
    if values.min() < 0:
        raise InputError(
            f"{name} is negative in {(values < 0).sum():,} rows, so those loans end before they "
            "start. Correct their dates."
        )
    if values.max() > MAX_DURATION:
        raise InputError(f"{name} goes up to {values.max():,.0f}. Give each loan's age in months.")
    return values


def whole_months(months: Column, name: str) -> Array:
    """Durations without fractions, as integers."""
    values = read_months(months, name)
    if (values % 1).any():
        raise InputError(f"{name} holds {values[values % 1 > 0][0]:g}. Give whole numbers.")
    return values.astype(int)


def read_entry(entry: Column, months: Array, status: Array, name: str = "entry") -> Array:
    """The months that each loan had completed at its entry: one number, or a column."""
    if np.ndim(entry) == 0:
        entry = np.full(len(months), check.number(entry, name, 0))
    column = check.series(entry, name)
    if column.isna().any():
        raise InputError(f"{name} has missing values. Give 0 for a loan observed from its opening.")
    if pd.api.types.is_bool_dtype(column):
        raise InputError(f"{name} is True or False. Give each loan's age in months at its entry.")
    if column.dtype.kind in "mM":
        raise InputError(f"{name} must count months. vintages() counts them from dates.")
    ages = per_loan.amounts(entry, name)
    if (ages % 1).any() and not (months % 1).any():
        raise InputError(
            f"{name} has fractions, but the loans' months are whole. Round it up, and leave out "
            "the loans that ended by then."
        )
    is_too_early = (ages > months) | ((ages == months) & (ages > 0) & (status != OPEN))
    if is_too_early.any():
        at = is_too_early.argmax()
        raise InputError(
            f"{is_too_early.sum():,} loans end before they are watched, such as one with {name} "
            f"{ages[at]:g} that ends in month {months[at]:g}. Count both from the loan's opening, "
            f"with {name} as the months completed before the records began, and leave out "
            "the loans that ended by then."
        )
    return ages


def horizons(given: object, name: str, per_loan_cure: str) -> Array:
    """One number of periods, or several. Repeated values suggest one term for each loan."""
    values = given if pd.api.types.is_list_like(given) else [given]
    counts = [check.count(value, name, 0) for value in values]  # type: ignore[attr-defined]
    if not counts or max(counts) > MAX_DURATION:
        raise InputError(f"{name}={given!r} cannot be used. Give a number of periods, or a list.")
    if len(set(counts)) < len(counts):
        warn(
            f"{name} has {len(counts):,} values, of which some repeat. The result has a column for "
            f"each. {per_loan_cure}"
        )
    return np.array(counts)


def loan_numbers(loan: pd.Series, weight: Array, name: str) -> Array:
    """Each row's loan, numbered from 0. All of a loan's rows must have the same weight."""
    check.complete(loan, name)
    number = pd.factorize(loan)[0]
    if (pd.Series(weight).groupby(number).nunique() > 1).any():
        raise InputError("weights differ within a loan. Give all its rows the same weight.")
    return np.asarray(number)


def refuse_repeats(loan: pd.Series, period: Array, shown: pd.Series, cure: str) -> None:
    """A loan has one row in each period."""
    twice = pd.DataFrame({"loan": loan.to_numpy(), "period": period}).duplicated().to_numpy()
    if twice.any():
        at = twice.argmax()
        raise InputError(
            f"Loan {listing([loan.iloc[at]])} appears twice in one period ({shown.name} "
            f"{shown.iloc[at]}), and {twice.sum():,} rows are repeats in all. {cure}"
        )
