"""The several dates of one file, read with the day and the month in one order."""

from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, warn
from .._inputs import checks as check
from .._inputs.checks import Column
from .._inputs.dates import MONTHS_IN, Dates, read_dates

ORDERS = {"dmy": "the day first", "mdy": "the month first"}
DAY, MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")


def _read_or_none(column: pd.Series, name: str, order: str | None) -> Dates | None:
    """The dates in this order, if they can be read so."""
    try:
        return read_dates(column, name, order)
    except InputError:
        return None


def _proven_order(column: pd.Series, name: str) -> str | None:
    """The order that a column's own dates prove, as 25/03/2024 does."""
    distinct = column.drop_duplicates()
    possible = [order for order in ORDERS if _read_or_none(distinct, name, order)]
    return possible[0] if len(possible) == 1 and _read_or_none(distinct, name, None) else None


def _read_like(column: pd.Series, name: str, order: str, source: str) -> Dates:
    """Read a column that proves no order in that of another column."""
    alone, alike = _read_or_none(column, name, None), read_dates(column, name, order)
    if alone and not np.array_equal(alone.days, alike.days, equal_nan=True):
        warn(
            f"{name} is read with {ORDERS[order]}, like {source}, although dates with dots mostly "
            f'have the day first. Pass dates="{order}" if that is right, or convert {name} with '
            "pd.to_datetime()."
        )
    return alike


def read_together(given: dict[str, Column], dates: str | None) -> tuple[list[Dates], str | None]:
    """Read columns of dates, which may be empty, and say which order they have shown."""
    columns = {name: check.series(values, name) for name, values in given.items()}
    filled = {
        name: column
        for name, column in columns.items()
        if column.drop_duplicates().dropna().astype(str).str.strip().any()
    }
    proven = {}
    if dates is None:
        proven = {name: order for name in filled if (order := _proven_order(filled[name], name))}
    if len(set(proven.values())) > 1:
        each = " and ".join(f"{name} has {ORDERS[order]}" for name, order in proven.items())
        warn(
            f"{each}. Each is read in its own order, but one file seldom has two. A spreadsheet "
            "may have swapped days and months: check some loans, or export the dates again, as in "
            "2024-01-31."
        )
    source = next(iter(proven)) if len(set(proven.values())) == 1 else None

    def read(name: str) -> Dates:
        if name not in filled:
            return Dates(name, np.full(len(columns[name]), "NaT", "M8[D]"), "day")
        if source is None or name in proven:
            return read_dates(columns[name], name, dates)
        return _read_like(columns[name], name, proven[source], source)

    return [read(name) for name in columns], None if source is None else proven[source]


def last_day(as_of: Any, dates: str | None, order: str | None = None) -> Any:
    """The last day of ``as_of``, a day, month, quarter or year. ``order`` is for unclear dates."""
    if np.ndim(as_of):
        raise InputError("as_of must be one date: the last that the file covers.")
    given = pd.Series([as_of], dtype=object)
    end = _read_or_none(given, "as_of", dates) or read_dates(given, "as_of", dates or order)
    if end.length == "day":
        return end.days[0]
    return (end.days[0].astype("M8[M]") + MONTHS_IN[end.length] * MONTH).astype("M8[D]") - DAY


def last_whole_month(day: Any) -> Any:
    """The last month that is over at the end of this day."""
    return (day + DAY).astype("M8[M]") - MONTH
