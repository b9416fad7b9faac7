"""Dates in their usual formats, and the months, quarters or years that they fall in."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, listing
from . import checks as check
from .categories import distinct_values
from .checks import Array

#: The first day of each program's count of days. Excel's is right from March 1900 on.
EPOCHS = {"excel": date(1899, 12, 30), "sas": date(1960, 1, 1)}
#: The smallest count that is a date: an empty cell often comes as Excel's day 0.
FIRST_DAYS = {"excel": 61, "sas": -21_914, None: 29_221}
ORDERS = ("dmy", "mdy", "ymd")
READINGS = (*ORDERS, *EPOCHS)
#: The lengths of time that a date may stand for, from the shortest, and their length in months.
MONTHS_IN = {"day": 0, "month": 1, "quarter": 3, "year": 12}
FIRST_YEAR, LAST_YEAR = 1900, 2100
_NAMES = "january february march april may june july august september october november december"
_MONTH = {
    name[:size]: number for number, name in enumerate(_NAMES.split(), 1) for size in (3, 4, 9)
}

#: 10:15:30.000 pm; with Oracle's and Db2's dots; or without marks, as ISO 8601 allows.
_TIME = r"(?:\d\d?[:.]\d\d(?:[:.]\d\d(?:[.,:]\d+)?)?(?: ?[ap]\.?m\.?)?|\d{6}(?:[.,]\d+)?)"
#: +01, +0100 or +01:00; then CET or Europe/Paris; and the long name that Java or JavaScript adds.
_OFFSET, _ZONE_NAME = r"[-+]\d\d?(?::?\d\d){0,2}", r"(?:z|[a-z]{2,5}|[a-z]+/[-+/\w]+)"
_ZONE = rf"(?: ?(?:gmt|utc)?{_OFFSET})?(?: ?{_ZONE_NAME})?(?: ?[(\[].+[)\]])?"
#: What may follow a day, and is ignored. XML gives a zone without a time.
_TIME_SUFFIX = rf"(?:(?:[-t:_ ]|, | at ){_TIME}{_ZONE}|t\d{{4}}{_ZONE}|z|[-+]\d\d:\d\d)?"
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? ")
_YEAR, _WORD = r"(?P<year>\d{4}|\d\d)", r"(?P<month>[a-z]{3,9})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
#: Each format, in lower case. ``first`` and ``second`` are a day and a month in some order.
_FORMATS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME_SUFFIX}",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?{_YEAR}{_TIME_SUFFIX}",
        rf"{_DAY}\.?[-/ ]?{_WORD},?[-/ ]?{_YEAR}{_TIME_SUFFIX}",
        rf"{_WORD}[-/ ]{_DAY},?[-/ ]{_YEAR}{_TIME_SUFFIX}",
        rf"{_WORD} {_DAY} {_TIME}{_ZONE} (?P<year>\d{{4}}){_ZONE}",
        rf"(?P<year>\d{{4}})[-/ ]{_WORD}[-/ ]{_DAY}{_TIME_SUFFIX}",
        rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d)(?=[-t_ ]){_TIME_SUFFIX}",
        rf"{_WORD},?[-/ ]?{_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]?{_WORD}",
        r"(?P<year>\d{4})[-/m](?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/.](?P<year>\d{4})",
        r"(?P<year>\d{4})[-/ ]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[-/ ]?(?P<year>\d{4})",
    )
]
#: Whole numbers that spell a date: 2024, 202401, 20240131, and that with a time, 20240131101530.
_DIGITS = re.compile(
    r"(?P<year>\d{4})(?:(?P<month>\d\d)(?:(?P<day>\d\d)(?:[0-2]\d(?:[0-5]\d){2})?)?)?"
)
#: What systems write where there is no date: infinity, or a day in the year 9999, 0001 or 0000.
_PLACEHOLDER = re.compile(
    r"(?i)[-+]?infinity|(?:9999|000[01])[-/.].+|\d.+\D(?:9999|000[01])(?:[ :].+)?"
)
#: A column with this many different dates does not hold bands or codes.
MANY_DATES = 10


class _NotADate(ValueError):
    """One value cannot be read; the caller knows the column and says so."""


def _in_range(day: date) -> date:
    """Systems write a day such as 9999-12-31 where there is none."""
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise _NotADate
    return day


def _from_parts(parts: dict[str, str | None], order: str | None) -> tuple[date, str]:
    """The first day of the time that a date's parts describe, and the length of that time."""
    day, month, digits = parts.get("day"), parts.get("month"), parts["year"] or ""
    if parts.get("first"):
        in_order = dict(zip(order or "dmy", (parts["first"], parts["second"], digits), strict=True))
        day, month, digits = in_order["d"], in_order["m"], in_order["y"] or ""
    year = int(digits)
    if len(digits) == 2:  # the rule of POSIX
        year += 1900 if year >= 69 else 2000
    length = "day" if day else "month" if month else "quarter" if parts.get("quarter") else "year"
    number = 3 * int(parts.get("quarter") or 1) - 2
    if month:
        number = int(month) if month.isdigit() else _MONTH.get(month, 0)
    try:
        return _in_range(date(year, number, int(day or 1))), length
    except ValueError:
        raise _NotADate from None


def _parts(text: str) -> dict[str, str | None] | None:
    text = _WEEKDAY.sub("", " ".join(text.lower().split()))
    return next((m.groupdict() for s in _FORMATS if (m := s.fullmatch(text))), None)


def _year_may_come_first(dates: list[dict[str, str | None]]) -> bool:
    """Whether dates like 23-01-31 can be read so, and then have fewer years than the other way."""
    first, second, last = ({each[at] or "" for each in dates} for at in ("first", "second", "year"))
    two_digits = all(len(number) == 2 for number in first | last)
    in_range = max(map(int, second)) <= 12 and all(1 <= int(number) <= 31 for number in last)
    return two_digits and in_range and len(first) < len(last)


def _order(parsed: dict[Any, dict[str, str | None]], name: str, given: str | None) -> str | None:
    """Whether the day or the month comes first: as given, or as the dates themselves prove."""
    ambiguous = {value: parts for value, parts in parsed.items() if parts.get("first")}
    if given in ORDERS or not ambiguous:
        return given if given in ORDERS else None
    if _year_may_come_first(list(ambiguous.values())):
        raise InputError(
            f"{name} holds dates such as {next(iter(ambiguous))!r}, and the year may come first or "
            'last. Say which with dates="ymd", dates="dmy" or dates="mdy".'
        )
    day_first = [value for value, parts in ambiguous.items() if int(parts["first"] or 0) > 12]
    month_first = [value for value, parts in ambiguous.items() if int(parts["second"] or 0) > 12]
    if day_first and month_first:
        raise InputError(
            f"{name} holds both {day_first[0]!r} and {month_first[0]!r}, with the day first in "
            "one and the month in the other. Export the column again, as in 2024-01-31."
        )
    if day_first or month_first:
        return "dmy" if day_first else "mdy"
    unclear = [v for v, p in ambiguous.items() if p["mark"] != "." and p["first"] != p["second"]]
    if unclear:
        raise InputError(
            f"{name} holds dates such as {unclear[0]!r}, and none shows which number is the day. "
            'Pass dates="dmy" if the day comes first, or dates="mdy" if the month does.'
        )
    return "dmy"


def _number(value: Any) -> float | None:
    if isinstance(value, str):
        return float(value) if re.fullmatch(r"\s*\d+(\.\d+)?\s*", value, re.ASCII) else None
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else None


def _dotted_month(number: float) -> dict[str, str | None] | None:
    """The parts of 2024.10 or 10.2020, which as numbers have lost their last zeros.

    >>> _dotted_month(2024.1), _dotted_month(10.202)
    ({'year': '2024', 'month': '10'}, {'year': '2020', 'month': '10'})
    """
    if FIRST_YEAR < number < LAST_YEAR + 1 and number % 1 and round(number, 2) == number:
        year, month = f"{number:.2f}".split(".")
    elif 1 < number < 13 and round(number, 4) == number:
        month, year = f"{number:.4f}".split(".")
    else:
        return None
    return {"year": year, "month": month}


def _refuse_ambiguous_october(values: list[Any], name: str) -> None:
    """2024.1 is October if months have two digits, as 2024.09 shows, or if November follows."""
    numbers = {value: _number(value) or 0 for value in values}
    months = {
        value: divmod(round(100 * number), 100)
        for value, number in numbers.items()
        if FIRST_YEAR < number < LAST_YEAR + 1
    }
    texts = [value.strip() for value in months if isinstance(value, str)]
    short, full = ([text for text in texts if text.endswith(end)] for end in (".1", ".10"))
    if short and full:
        raise InputError(
            f"{name} holds both {short[0]!r} and {full[0]!r}, so the first may be January or "
            f"October. Write every month with two digits, as in {short[0][:-2]}.01."
        )
    if any(1 <= month <= 9 for _, month in months.values()):
        return
    for value, (year, month) in months.items():
        if month == 10 and str(value).strip().endswith(".1") and (year, 11) not in months.values():
            raise InputError(
                f"{name} holds {value}, which may be January or October. If it was written "
                f"{year}.10, keep it as text: when you read the file, list the column in text=. "
                f"Otherwise write the months as in {year}-01."
            )


def _from_number(number: float, name: str, given: str | None) -> tuple[date, str]:
    """A count of days, or digits that spell a date. The ranges of the two do not overlap."""
    digits = _DIGITS.fullmatch(f"{number:.0f}") if number % 1 == 0 else None
    if given not in EPOCHS:
        if digits and FIRST_YEAR <= int(digits["year"]) <= LAST_YEAR:
            return _from_parts(digits.groupdict(), None)
        if name and (month := _dotted_month(number)):
            return _from_parts(month, None)
        # Excel's days before 1980 are SAS's days before 2040.
        if LAST_YEAR < number < FIRST_DAYS[None]:
            raise InputError(
                f"{name} holds numbers such as {number:g}. If they count days, say from when: "
                'dates="sas" for SAS and Stata, which start in 1960, or dates="excel".'
            )
    epoch = given if given in EPOCHS else "excel"
    if not (FIRST_DAYS[given if given in EPOCHS else None] <= number < 100_000):
        raise _NotADate
    return _in_range(EPOCHS[epoch] + timedelta(int(number))), "day"


def _from_object(value: Any) -> tuple[date, str]:
    if isinstance(value, pd.Period):
        length = {"M": "month", "Q": "quarter", "Y": "year"}.get(value.freqstr[0], "day")
        return value.start_time.date(), length
    if isinstance(value, date | np.datetime64):
        return _in_range(pd.Timestamp(value).date()), "day"
    raise _NotADate


@dataclass(frozen=True, eq=False)
class Dates:
    """Each row's day, or NaT. A date such as "Jan-2024" is its first day, and has a ``length``."""

    name: str
    days: Array
    length: str

    @property
    def known(self) -> Array:
        return ~np.isnat(self.days)

    def rows(self, used: Array) -> "Dates":
        return Dates(self.name, self.days[used], self.length)

    def label(self, day: Any, length: str | None = None) -> str:
        """A day, or the month, quarter or year that it is in."""
        frequency = (length or self.length)[0].upper()
        return str(pd.Timestamp(day).to_period(frequency))

    def span(self) -> str:
        """The first and the last date."""
        if not len(days := self.days[self.known]):
            return "no dates"
        return " to ".join(dict.fromkeys(map(self.label, (days.min(), days.max()))))


def read_dates(column: pd.Series, name: str, dates: str | None = None) -> Dates:
    """Read a column of dates. ``dates`` decides what the column itself cannot show.

    Give no ``name`` to try a column that the user has not called dates. A decimal such as 2024.01
    is then a number, not a month.
    """
    if dates is not None:
        check.choice(dates, "dates", READINGS)
    if column.dtype.kind == "M":  # the day on the local calendar, whatever the zone
        column = column.dt.tz_localize(None).dt.normalize()
    codes, values = distinct_values(column)
    parsed = {v: parts for v in values if isinstance(v, str) and (parts := _parts(v))}
    order, read = _order(parsed, name, dates), {}
    if dates not in EPOCHS:
        _refuse_ambiguous_october([value for value in values if value not in parsed], name)
    for value in values:
        try:
            if value in parsed:
                read[value] = _from_parts(parsed[value], order)
            elif (number := _number(value)) is not None:
                read[value] = _from_number(number, name, dates)
            elif str(value).strip():
                read[value] = _from_object(value)
        except _NotADate:
            raise InputError(
                f"{name} holds {listing([value])}, which is no date from {FIRST_YEAR} to "
                f"{LAST_YEAR}{f' in the order {order}' if order else ''}. Correct "
                "it, or make it a missing value. Dates may be written as in 2024-01-31, "
                "31.01.2024, Jan-2024, 202401 or 2024Q1."
            ) from None
    example = {length: value for value, (_, length) in read.items()}
    if len(example) != 1:
        held = f"mixes dates such as {listing(example.values())}" if example else "has no dates"
        raise InputError(f"{name} {held}. Give days, months, quarters or years throughout.")
    days = [read[value][0] if value in read else None for value in values]
    return Dates(name, np.array([*days, None], "M8[D]")[codes], next(iter(example)))


def _is_date(value: Any, order: str) -> bool:
    parts = _parts(value) if isinstance(value, str) else None
    try:
        _from_parts(parts, order) if parts else _from_object(value)
    except _NotADate:
        return False
    return True


def _month_count(value: Any) -> int | None:
    """The months since the year 0, if the value may be a month like 2024.01."""
    number = _number(value) or 0
    parts = _dotted_month(number) if number > FIRST_YEAR else None
    if parts is None or not 1 <= (month := int(parts["month"] or 0)) <= 12:
        return None
    return 12 * int(number) + month


def are_dotted_months(values: list[Any]) -> bool:
    """Whether values like 2024.01 are clearly months: six or more, filling half their span.

    >>> are_dotted_months([2023.08, 2023.09, 2023.1, 2023.11, 2023.12, 2024.01])
    True
    >>> are_dotted_months([2010.01, 2020.05, 2030.1, 2040.11, 2050.02, 2060.03])
    False
    """
    counts = set(map(_month_count, values))
    months = sorted(filter(None, counts))
    return None not in counts and len(months) >= 6 and 2 * len(months) > months[-1] - months[0]


def are_dates(column: pd.Series) -> bool:
    """Whether a column that does not hold numbers clearly holds dates, in any order.

    A few bands or codes can look like dates, as 2006-10 and 1.2.10 do. So beside placeholders such
    as 9999-12-31, other values may occur only in very few rows, or among many different dates.
    """
    if column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype):
        return True
    commonest = column.value_counts().head(200)
    rows = {v: n for v, n in commonest.items() if n and not _PLACEHOLDER.fullmatch(str(v).strip())}
    dates = max(([value for value in rows if _is_date(value, order)] for order in ORDERS), key=len)
    if are_dotted_months(dotted := [value for value in rows if _month_count(value)]):
        dates += dotted
    in_nearly_all_rows = sum(rows[value] for value in dates) > 0.995 * sum(rows.values())
    return in_nearly_all_rows or len(dates) >= max(MANY_DATES, 0.8 * len(rows))
