"""Checks that a table has a row for each month in which a loan was at risk."""

import numpy as np
import pandas as pd

from ..._errors import InputError, listing, warn
from ..._inputs.checks import Array

#: A monthly hazard above this would end 72% of the loans within a year.
HIGHEST_HAZARD = 0.1
NEARLY_ALL = 0.95
#: Fewer steps from row to row than this may be equal by chance.
FEWEST_STEPS = 10
IF_INTENDED = (
    "If each row tells of its own month alone, as in a sample of monthly rows, nothing is wrong: "
    "pass allow_missing_months=True."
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


def _check_single_rows(loan: pd.Series, number: Array, age: Array, event_share: float) -> None:
    """One row for each loan may sum up its life, or be its row of one calendar month."""
    is_alone = np.bincount(number)[number] == 1
    starts_late = is_alone & (age > 1)
    are_all = is_alone.mean() >= NEARLY_ALL
    # A thin sample of rows leaves most loans one row too, but no more events than usual.
    if starts_late.sum() <= (number.max() + 1) / 2 or not (
        are_all or event_share > HIGHEST_HAZARD / 2
    ):
        return
    at = starts_late.argmax()
    fact = (
        f"{is_alone.sum():,} of {number.max() + 1:,} loans have only one row: loan "
        f"{listing([loan.iloc[at]])} has none for {_months(1, age[at] - 1)}."
    )
    advice = (
        "If a row tells how a loan ended, the hazard is far too high: give each loan's months and "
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
    size = after.max() + 1
    changes = np.bincount(before + 1, minlength=size) - np.bincount(after, minlength=size)
    skipping = changes.cumsum()
    share_kept = 1 / np.mean(after - before)
    is_unlikely = (1 - share_kept) ** skipping < 1e-9
    return np.setdiff1d(np.flatnonzero(is_unlikely), without_event)


def _check_steps(loan: pd.Series, number: Array, age: Array, is_bad: Array, name: str) -> None:
    """Gaps that follow a pattern may hide defaults. Gaps at random, as in a sample, do no harm."""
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
            f"No loan that goes on has a row where {name} is {listing(skipped.tolist())}. If the "
            "events of those months are in the table, the hazard is too high: add the missing "
            f"rows. {IF_INTENDED}"
        )


def check_missing_months(
    loan: pd.Series, number: Array, age: Array, is_bad: Array, weight: Array, name: str
) -> None:
    """Refuse rows that clearly cover several months each, and warn of those that may.

    The model reads each row as one month. If a row holds the defaults of three, the hazard comes
    out three times too high.
    """
    _check_single_rows(loan, number, age, float(np.average(is_bad, weights=weight)))
    _check_steps(loan, number, age, is_bad, name)
