"""Checks that a table has a row for each month in which a loan was at risk."""

import numpy as np
import pandas as pd

from .._checks import Array
from .._errors import InputError, listing, warn

IF_INTENDED = (
    "If each row tells of its own month alone, as in a sample of monthly rows, pass "
    "allow_missing_months=True."
)


def refuse_rows_after_event(loan: pd.Series, number: Array, age: Array, is_bad: Array) -> None:
    """A loan is no longer at risk after its event."""
    last_age = pd.Series(age).groupby(number).transform("max").to_numpy()
    if (early := is_bad & (age < last_age)).any():
        raise InputError(
            f"Loan {listing([loan.iloc[early.argmax()]])} has rows after its event, in month "
            f"{age[early.argmax()]}. Keep each loan's rows up to its first event, and mark only "
            "the last."
        )


def _months(first: int, last: int) -> str:
    return f"month {first}" if first == last else f"months {first} to {last}"


def _refuse_one_row_per_loan(loan: pd.Series, number: Array, age: Array) -> None:
    rows_of_loan = np.bincount(number)
    is_alone = (rows_of_loan[number] == 1) & (age > 1)
    if is_alone.sum() > len(rows_of_loan) / 2:
        at = is_alone.argmax()
        raise InputError(
            f"{is_alone.sum():,} of {len(rows_of_loan):,} loans have only one row: loan "
            f"{listing([loan.iloc[at]])} has none for {_months(1, age[at] - 1)}. The hazard would "
            "be far too high. Give each loan's months and status to loan_months(), which makes a "
            f"row for each month at risk. {IF_INTENDED}"
        )


def check_missing_months(loan: pd.Series, number: Array, age: Array, name: str) -> None:
    """Refuse rows that seem to cover several months each, and warn of any other gap.

    The model reads each row as one month. If a row holds the defaults of three, the hazard comes
    out three times too high.
    """
    _refuse_one_row_per_loan(loan, number, age)
    order = np.lexsort([age, number])
    loan, number, age = loan.iloc[order], number[order], age[order]
    has_next = np.flatnonzero(np.diff(number) == 0)
    steps = age[has_next + 1] - age[has_next]
    if not (steps > 1).any():
        return
    at = has_next[(steps > 1).argmax()]
    missing = _months(age[at] + 1, age[at + 1] - 1)
    example = f"loan {listing([loan.iloc[at]])} has none for {missing}"
    usual = np.bincount(steps).argmax()
    if usual > 1 and (steps == usual).mean() > 0.5:
        raise InputError(
            f"The rows are {usual} months apart: {example}. The hazard would be about {usual} "
            f"times too high. Number the periods 1, 2, 3, with np.ceil(data[{name!r}] / {usual}); "
            f"hazards and horizons then count periods of {usual} months. {IF_INTENDED}"
        )
    warn(
        f"{(steps - 1).sum():,} months are missing between the loans' {len(age):,} rows: "
        f"{example}. If a default in a missing month is marked in a later row, the hazard is too "
        f"high. Add the missing rows. {IF_INTENDED}"
    )
