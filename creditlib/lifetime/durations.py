"""How long each loan was watched, and how the watching ended."""

import numpy as np
import pandas as pd

from .._errors import InputError, listing, warn
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.arrays import repeated
from .._inputs.categories import distinct_values
from .._inputs.checks import Array, Column
from .._inputs.names import folded

STATUSES = ("default", "repaid", "open")
DEFAULT, REPAID, OPEN = range(3)
#: More than a century of days. Larger numbers are dates or amounts.
LONGEST = 40_000


def read_status(status: Column, name: str = "status") -> Array:
    """Each loan's status as ``DEFAULT``, ``REPAID`` or ``OPEN``."""
    column = check.series(status, name)
    codes, values = distinct_values(column)
    if codes.min() < 0:
        check.complete(column, name)
    if unknown := [value for value in values if folded(value) not in STATUSES]:
        raise InputError(
            f"{name} holds {listing(unknown)}. Translate each value to 'default', 'repaid' or "
            "'open', as with .map({'Charged Off': 'default', 'Current': 'open', ...})."
        )
    return np.array([STATUSES.index(folded(value)) for value in values], np.int8).take(codes)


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
    if values.max() > LONGEST:
        raise InputError(f"{name} goes up to {values.max():,.0f}. Give each loan's age in months.")
    return values


def whole_months(months: Column, name: str) -> Array:
    values = read_months(months, name)
    if (values % 1).any():
        raise InputError(f"{name} must hold whole numbers, unlike {values[values % 1 > 0][0]:g}.")
    return values.astype(int)


def read_entry(entry: Column, months: Array, status: Array, name: str = "entry") -> Array:
    """The months that each loan had completed when the watching began: one number, or a column."""
    if np.ndim(entry) == 0:
        entry = np.full(len(months), check.number(entry, name, 0))
    elif check.series(entry, name).isna().any():
        raise InputError(f"{name} has missing values. Give 0 for a loan watched from its opening.")
    if pd.api.types.is_bool_dtype(check.series(entry, name)):
        raise InputError(f"{name} is True or False. Give each loan's age when the watching began.")
    if check.series(entry, name).dtype.kind in "mM":
        raise InputError(f"{name} must count months. vintages() counts them from dates.")
    ages = per_loan.amounts(entry, name)
    if (ages % 1).any() and not (months % 1).any():
        raise InputError(
            f"{name} has fractions, but the loans' months are whole. Round it up, and leave out "
            "the loans that ended by then."
        )
    is_unseen = (ages > months) | ((ages == months) & (ages > 0) & (status != OPEN))
    if is_unseen.any():
        at = is_unseen.argmax()
        raise InputError(
            f"{is_unseen.sum():,} loans end before they are watched, such as one with {name} "
            f"{ages[at]:g} that ends in month {months[at]:g}. Count both from the loan's opening, "
            f"with {name} as the months completed before the watching began, and leave out the "
            "loans that ended by then."
        )
    return ages


def horizons(given: object, name: str, per_loan_cure: str) -> Array:
    """One number of periods, or several. Repeats are a sign of one term for each loan."""
    values = given if pd.api.types.is_list_like(given) else [given]
    counts = [check.count(value, name, 0) for value in values]  # type: ignore[attr-defined]
    if not counts or max(counts) > LONGEST:
        raise InputError(f"{name}={given!r} cannot be used. Give a number of periods, or a list.")
    if len(set(counts)) < len(counts):
        warn(
            f"{name} has {len(counts):,} values, of which some repeat. The result has a column for "
            f"each. {per_loan_cure}"
        )
    return np.array(counts)


def loan_numbers(loan: pd.Series, weight: Array, name: str) -> Array:
    """Each row's loan, numbered from 0. All of a loan's rows must stand for as many loans."""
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
            f"Loan {listing([loan.iloc[at]])} is there twice in one period ({shown.name} "
            f"{shown.iloc[at]}), and {twice.sum():,} rows are repeats in all. {cure}"
        )


def loan_months(
    data: pd.DataFrame, *, months: str = "months", status: str = "status", entry: str | None = None
) -> pd.DataFrame:
    """Give each loan a row for every month that it was at risk, as :func:`hazard_logit` needs.

    The rows keep the loan's other columns, a column of weights among them. In the place of
    ``months`` and ``status``, which tell the future, they get four: ``loan``, the loan's row label;
    ``month``, from 1 on; and ``default`` and ``repaid``, which are 1 in the month of that event.
    An open loan of 0 months has no row.

    ``entry`` names a column with the months that each loan had completed when it was bought, or
    when the records began. Its rows then start with the next month, as in :func:`default_curve`.

    Examples
    --------
    >>> import creditlib as cl
    >>> import pandas as pd
    >>> loans = pd.DataFrame({"months": [2, 1], "status": ["default", "open"]}, ["A", "B"])
    >>> cl.loan_months(loans)
      loan  month  default  repaid
    0    A      1        0       0
    1    A      2        1       0
    2    B      1        0       0
    """
    data = check.frame(data)
    length = whole_months(check.column(data, months), months)
    ending = read_status(check.column(data, status), status)
    rest = data.drop(columns=[months, status])
    if taken := [name for name in ("loan", "month", "default", "repaid") if name in rest]:
        raise InputError(f"data already has {listing(taken)}. Rename or drop those columns.")
    if not data.index.is_unique:
        raise InputError("The row labels name the loans, and some repeat. Use .reset_index().")
    if ((length == 0) & (ending != OPEN)).any():
        raise InputError(f"Some loans close in month 0. Count the first of the {months} as 1.")

    unseen = np.zeros(len(data), int)
    if entry is not None:
        if np.ndim(entry):
            raise InputError('entry must name a column of data, as in entry="age_when_bought".')
        unseen = read_entry(check.column(data, entry), length, ending, entry).astype(int)
    elif (rest.loc[:, rest.columns == "entry"].select_dtypes("number") > 0).any(axis=None):
        warn(
            "data has a column 'entry', but every loan gets rows from its opening. If it holds the "
            'ages at which the watching began, pass entry="entry", or the hazards are too low.'
        )

    row = repeated(length - unseen)
    months_left = (length - unseen).cumsum()[row] - np.arange(len(row)) - 1
    month = length[row] - months_left
    is_last = month == length[row]
    added = {
        "loan": data.index.to_flat_index()[row],
        "month": month,
        "default": (is_last & (ending[row] == DEFAULT)).astype(int),
        "repaid": (is_last & (ending[row] == REPAID)).astype(int),
    }
    return pd.concat([pd.DataFrame(added), rest.iloc[row].reset_index(drop=True)], axis=1)
