"""Grouping dated loans by month, quarter or year."""

import numpy as np

from .._errors import InputError, warn
from . import checks as check
from .checks import Array
from .dates import MONTHS_IN, Dates

PERIODS = ("month", "quarter", "year")
#: By default, the period is the shortest one that gives at most this many groups.
MOST_PERIODS = 24
UNDATED = "(no date)"


def warn_if_no_time(time: object, **options: object) -> None:
    """Options about dates are a mistake without a column of dates."""
    for name, value in options.items():
        if time is None and value is not None:
            warn(f"There is no column of dates, so {name}= does nothing. Name one with time=.")


def warn_if_several_years(dates: Dates, correlation: float) -> None:
    """A test under correlation allows for one year's variation. A mean of years varies less."""
    days = dates.days[dates.known]
    if correlation and len(days) and np.ptp(days) >= np.timedelta64(365 + 31, "D"):
        warn(
            f"correlation= treats the loans as one year's, but they run from {dates.span()}. The "
            "tests of the PDs' level then accept errors that are too large. Test each year "
            "separately."
        )


def periods(dates: Dates, period: str | None) -> tuple[Array, list[str]]:
    """Each row's period by number, and their names in calendar order. Undated rows come last."""
    months = dates.days[dates.known].astype("M8[M]").astype(int)
    possible = [each for each in PERIODS if MONTHS_IN[each] >= MONTHS_IN[dates.length]]
    if period is None:
        few = (p for p in possible if len(np.unique(months // MONTHS_IN[p])) <= MOST_PERIODS)
        period = next(few, "year")
    check.choice(period, "period", PERIODS)
    if period not in possible:
        raise InputError(
            f'period="{period}" is too short, since {dates.name} gives only the {dates.length}. '
            f'Pass period="{dates.length}".'
        )
    first_months, position = np.unique(months - months % MONTHS_IN[period], return_inverse=True)
    names = [dates.label(month, period) for month in first_months.astype("M8[M]")]
    group = np.full(len(dates.days), len(names))
    group[dates.known] = position
    return group, names if dates.known.all() else [*names, UNDATED]
