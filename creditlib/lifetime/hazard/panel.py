"""The loan-month table (panel) of a hazard model: making it, and checking that it is complete."""

import numpy as np
import pandas as pd

from ..._errors import InputError, listing, warn
from ..._inputs import checks as check
from ..._inputs.arrays import repeated
from ..._inputs.checks import Array
from ..curve.risk_set import sum_between
from ..durations import DEFAULT, OPEN, REPAID, read_entry, read_status, whole_months

#: A monthly hazard above this would end 72% of the loans within a year.
HIGHEST_HAZARD = 0.1
NEARLY_ALL = 0.95
#: Fewer steps from row to row than this may be equal by chance.
FEWEST_STEPS = 10
IF_INTENDED = (
    "If each row describes only its own month, as in a sample of monthly rows, nothing is wrong: "
    "pass allow_missing_months=True."
)


def loan_months(
    data: pd.DataFrame, *, months: str = "months", status: str = "status", entry: str | None = None
) -> pd.DataFrame:
    """Give each loan a row for every month that it was at risk, as :func:`hazard_logit` needs.

    This is the person-period table of survival analysis. An open loan of 0 months has no row.

    Parameters
    ----------
    data
        One row per loan, each with its own row label.
    months, status
        The names of the columns that hold the values described in :func:`default_curve`. The months
        must be whole numbers.
    entry
        The name of a column with the months that each loan had completed when it was bought, or
        when the records began. Its rows then start with the next month, as in
        :func:`default_curve`.

    Returns
    -------
    pandas.DataFrame
        The columns ``loan``, the loan's row label; ``month``, its age from 1 on; and ``default``
        and ``repaid``, which are 1 in the month of that event. The loan's other columns follow,
        including any weights. ``months`` and ``status`` are left out, since they reveal the future.

    References
    ----------
    Section 10.3, "From the curve to the hazard".

    Examples
    --------
    >>> import creditlib as cl
    >>> import pandas as pd
    >>> columns = {"months": [2, 1], "status": ["default", "open"]}
    >>> cl.loan_months(pd.DataFrame(columns, index=["A", "B"]))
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
        raise InputError("The row labels identify the loans, but some repeat. Use .reset_index().")
    if ((length == 0) & (ending != OPEN)).any():
        raise InputError(f"Some loans end with {months} equal to 0. Count the first month as 1.")

    entry_age = np.zeros(len(data), int)
    if entry is not None:
        if np.ndim(entry):
            raise InputError('entry must name a column of data, as in entry="age_when_bought".')
        entry_age = read_entry(check.column(data, entry), length, ending, entry).astype(int)
    elif (rest.loc[:, rest.columns == "entry"].select_dtypes("number") > 0).any(axis=None):
        warn(
            "data has a column 'entry', but every loan gets rows from its opening. If it holds the "
            'ages at which the records began, pass entry="entry", or the hazards are too low.'
        )

    row = repeated(length - entry_age)
    months_left = (length - entry_age).cumsum()[row] - np.arange(len(row)) - 1
    month = length[row] - months_left
    is_last = month == length[row]
    added = {
        "loan": data.index.to_flat_index()[row],
        "month": month,
        "default": (is_last & (ending[row] == DEFAULT)).astype(int),
        "repaid": (is_last & (ending[row] == REPAID)).astype(int),
    }
    return pd.concat([pd.DataFrame(added), rest.iloc[row].reset_index(drop=True)], axis=1)


def refuse_rows_after_event(loan: pd.Series, number: Array, age: Array, is_bad: Array) -> None:
    """A loan is no longer at risk after its event."""
    last_age = pd.Series(age).groupby(number).transform("max").to_numpy()
    if (early := is_bad & (age < last_age)).any():
        raise InputError(
            f"Loan {listing([loan.iloc[early.argmax()]])} has rows after its event, in month "
            f"{age[early.argmax()]}. Keep each loan's rows up to its first event, and set the "
            "outcome to 1 only in the last of them."
        )


def _months(first: int, last: int) -> str:
    return f"month {first}" if first == last else f"months {first} to {last}"


def _check_single_rows(loan: pd.Series, number: Array, age: Array, event_share: float) -> None:
    """One row for each loan may summarise its life, or be its row of one calendar month."""
    is_alone = np.bincount(number)[number] == 1
    starts_late = is_alone & (age > 1)
    are_all = is_alone.mean() >= NEARLY_ALL
    # A small sample of rows leaves most loans one row too, but no more events than usual.
    is_suspect = are_all or event_share > HIGHEST_HAZARD / 2
    if starts_late.sum() <= (number.max() + 1) / 2 or not is_suspect:
        return
    at = starts_late.argmax()
    fact = (
        f"{is_alone.sum():,} of {number.max() + 1:,} loans have only one row: loan "
        f"{listing([loan.iloc[at]])} has none for {_months(1, age[at] - 1)}."
    )
    advice = (
        "If a row shows how a loan ended, the hazard is far too high: give each loan's months and "
        f"status to loan_months(), which makes a row for each month at risk. {IF_INTENDED}"
    )
    if are_all and event_share > HIGHEST_HAZARD:
        raise InputError(
            f"{fact} And {event_share:.0%} of the rows have the event, which is very many for one "
            f"month. {advice}"
        )
    warn(f"{fact} {advice}")


def _skipped_by_all(before: Array, after: Array, without_event: Array) -> Array:
    """The ages that only events have a row for, though a random sample would have kept others.

    ``before`` and ``after`` are the ages at the two ends of each step from a row to the next.
    """
    skipping = sum_between(before + 1, after, None, after.max() + 1)
    share_kept = 1 / np.mean(after - before)
    is_unlikely = (1 - share_kept) ** skipping < 1e-9
    return np.setdiff1d(np.flatnonzero(is_unlikely), without_event)


def _check_steps(loan: pd.Series, number: Array, age: Array, is_bad: Array, name: str) -> None:
    """Months that are missing in a pattern may hide defaults. Those missing at random do not."""
    order = np.lexsort([age, number])
    has_next = np.diff(number[order]) == 0
    rows, following = order[:-1][has_next], order[1:][has_next]
    before, after = age[rows], age[following]
    steps = after - before
    if len(steps) < FEWEST_STEPS or steps.max() == 1:
        return
    usual = np.bincount(steps).argmax()
    if usual > 1 and (steps == usual).mean() > 0.5:
        at = (steps == usual).argmax()
        message = (
            f"Most rows are {usual} months apart: loan {listing([loan.iloc[rows[at]]])} has none "
            f"for {_months(before[at] + 1, after[at] - 1)}. If a row holds the events of {usual} "
            f"months, the hazard is about {usual} times too high: number the periods 1, 2, 3, with "
            f"np.ceil(data[{name!r}] / {usual}), and hazards and horizons then count periods of "
            f"{usual} months. {IF_INTENDED}"
        )
        if np.mean(age[~is_bad] % usual == 0) >= NEARLY_ALL:
            raise InputError(message)
        warn(message)
    elif len(skipped := _skipped_by_all(before, after, age[~is_bad])):
        warn(
            f"No surviving loan has a row where {name} is {listing(skipped.tolist())}. If the "
            "events of those months are in the table, the hazard is too high: add the missing "
            f"rows. {IF_INTENDED}"
        )


def check_missing_months(
    loan: pd.Series, number: Array, age: Array, is_bad: Array, weight: Array, name: str
) -> None:
    """Refuse rows that clearly cover several months each, and warn of those that may.

    The model reads each row as one month. If a row holds the defaults of three, the estimated
    hazard is three times too high.
    """
    _check_single_rows(loan, number, age, float(np.average(is_bad, weights=weight)))
    _check_steps(loan, number, age, is_bad, name)
