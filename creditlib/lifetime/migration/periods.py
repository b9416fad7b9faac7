"""The periods of a history of states: numbered ones, or weeks, months, quarters and years."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, warn
from ..._inputs import checks as check
from ..._inputs.checks import Array
from ..._inputs.dates import FIRST_YEAR, MONTHS_IN, Dates
from ..dates import DAY, MONTH, last_day, last_whole_month, read_together

PERIODS = ("week", "month", "quarter", "year")
#: Weeks run from Monday to Sunday, and week 0 starts on this day.
MONDAY = np.datetime64("1970-01-05")


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each row's time as a count of some ``unit``: a "week", a "month" or the user's "number".

    Period k ends with unit ``origin + k * step``. ``moments`` order the rows within a period, and
    ``order`` is that of the day and the month, if the dates showed one.
    """

    unit: str
    units: Array
    moments: Array
    origin: int
    step: int
    order: str | None = None

    @property
    def periods(self) -> Array:
        """Each row's period, counted from 0."""
        return np.asarray(-((self.origin - self.units) // self.step))

    def ends(self, periods: Array) -> Array:
        """The last day of each of these periods, or its number."""
        units = self.origin + periods * self.step
        if self.unit == "week":
            return np.asarray(MONDAY + (7 * units + 6) * DAY)
        if self.unit == "month":
            return np.asarray((units.astype("M8[M]") + MONTH).astype("M8[D]") - DAY)
        return units

    def last_period(self, as_of: Any, dates: str | None) -> int:
        """The last period that is over at ``as_of``; without one, that of the latest row."""
        if as_of is None:
            self._warn_if_unfinished()
            return int(self.periods.max())
        if self.unit == "number":
            last_unit = check.count(as_of, "as_of", int(self.units.min()))
        elif self.unit == "week":
            last_unit = _weeks(last_day(as_of, dates, self.order) + DAY) - 1
        else:
            last_unit = last_whole_month(last_day(as_of, dates, self.order)).astype(int)
        return int((last_unit - self.origin) // self.step)

    def _warn_if_unfinished(self) -> None:
        places_in_period = (self.units - self.origin) % self.step
        if places_in_period[self.units.argmax()] and np.ptp(places_in_period):
            warn(
                f"The last period ends on {self.ends(self.periods.max(keepdims=True))[0]}, but the "
                f"rows end in {self.units.max().astype('M8[M]')}, so it may have too few moves. "
                "Give the last date that the file covers in as_of=."
            )


def _weeks(days: Any) -> Any:
    return (days - MONDAY).astype(int) // 7


def _longest_step(units: Array) -> int:
    return max(int(np.gcd.reduce(units - units.min())), 1)


def _is_weekly(days: Array, loan: Array) -> bool:
    """Whether loans have several rows in a month, and their rows are at most four weeks apart."""
    rows = pd.DataFrame({"loan": loan, "day": days.astype(int)}).drop_duplicates()
    rows["month"] = days[rows.index].astype("M8[M]").astype(int)
    if not rows.duplicated(["loan", "month"]).any():
        return False
    return bool(rows.sort_values("day").groupby("loan").day.diff().median() <= 28)


def _by_calendar(read: Dates, period: str | None, weekly: bool, order: str | None) -> Timeline:
    days = read.days.astype(int)
    if period is not None and MONTHS_IN.get(period, 0) < MONTHS_IN[read.length]:
        raise InputError(
            f'period="{period}" is too short, since {read.name} gives only the {read.length}. '
            f'Pass period="{read.length}".'
        )
    if weekly:
        weeks = _weeks(read.days)
        step = 1 if period else _longest_step(weeks)
        return Timeline("week", weeks, days, weeks.min(), step, order)
    # A quarter or a year stands for its last month.
    months = read.days.astype("M8[M]").astype(int) + max(MONTHS_IN[read.length] - 1, 0)
    if period is None:
        return Timeline("month", months, days, months.min(), _longest_step(months), order)
    step = MONTHS_IN[period]
    end_of_first = months.min() // step * step + step - 1
    return Timeline("month", months, days, end_of_first, step, order)


def read_timeline(
    time: pd.Series, loan: Array, dates: str | None, period: str | None, snapshots: bool
) -> Timeline:
    """Read numbers or dates. ``snapshots`` says that a loan has a row in every period."""
    name = str(time.name)
    if period is not None:
        check.choice(period, "period", PERIODS)
    if pd.api.types.is_string_dtype(time) and time.str.fullmatch(r"\d{1,3}").all():
        time = time.astype(int)
    if pd.api.types.is_numeric_dtype(time) and dates is None and time.max() < FIRST_YEAR:
        if (time % 1).any():
            raise InputError(f"{name} has fractions. Number the periods 1, 2, 3, or give dates.")
        if period is not None:
            raise InputError(f"period= needs dates, but {name} holds numbers. Leave period= out.")
        numbers = time.to_numpy(int)
        step = _longest_step(numbers) if snapshots else 1
        return Timeline("number", numbers, numbers, numbers.min(), step)
    (read,), order = read_together({name: time}, dates)
    check.complete(pd.Series(read.days, time.index), name)
    weekly = period == "week" or (period is None and snapshots and _is_weekly(read.days, loan))
    return _by_calendar(read, period, weekly, order)
