"""A first look at every column of a raw file."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, held_warnings, listing
from ..._inputs import checks as check
from ..._inputs.checks import Column
from ..._inputs.dates import Dates, read_dates
from ..._inputs.outcomes import format_counts, read_statuses
from ..._inputs.periods import warn_if_no_time
from ..._inputs.weights import as_counts
from ..._results import Result, progress
from ..binning.building import Rules
from ..binning.counts import count_by_value
from ..binning.woe import Binning
from ..fitting import Loans, with_outcomes
from .column_types import UNUSABLE, kind_of, likely_categories, likely_special, non_numeric_entries
from .leakage import Sign, find_leaks, sign_of_bad_group, strongest

#: A number gets a note if this share of the loans have it, and the column has many other values.
SPIKE_SHARE = 0.1
MANY_VALUES = 20


@dataclass(frozen=True, repr=False, eq=False)
class Screening(Result):
    """The result of :func:`screen`.

    ``table`` has a row for each column: its ``type``, the share ``missing``, the number of
    ``distinct`` values, the ``commonest`` and ``its_share``, the information value ``iv``, whether
    a ``leak`` is ``"likely"`` or ``"possible"``, and ``notes``.

    The rest are suggestions, in the form that :func:`scorecard` takes: the ``features`` that could
    be used, their likely ``special`` codes, and those whose numbers look ``categorical``.
    Check each against the file's description before you use it.
    """

    table: pd.DataFrame
    features: list[str]
    special: dict[str, list[float]]
    categorical: list[str]
    _loans: Any
    _defaults: Any
    _left_out: dict[Any, int]

    def summary(self) -> pd.DataFrame:
        """The table, without the columns that the notes put into words."""
        return self.table[["type", "missing", "distinct", "iv", "leak"]]

    def _title(self) -> str:
        columns = len(self.table)
        return f"{columns:,} columns on {self._loans:,} loans, {self._defaults:,} of them bad"

    def _notes(self) -> list[str]:
        notes = [f"{name}: {note}." for name, note in self.table["notes"].items() if note]
        if self._left_out:
            notes.append(f"Loans with no outcome were left out: {format_counts(self._left_out)}.")
        return notes


def _frequencies(column: pd.Series, loans: Loans) -> dict[str, Any]:
    """The share of missing values, the number of distinct ones, and the most common one."""
    shares = pd.Series(loans.weight / loans.weight.sum())
    try:
        codes, values = pd.factorize(column)
    except TypeError:  # cells that hold lists
        codes, values = pd.factorize(column.map(str, na_action="ignore"))
    by_value = shares[codes >= 0].groupby(codes[codes >= 0]).sum()
    row = {"missing": shares[codes < 0].sum(), "distinct": len(values)}
    if by_value.empty:
        return row
    return row | {"commonest": values[by_value.idxmax()], "its_share": by_value.max()}


def _dated_later(column: pd.Series, opened: Dates | None, dates: str | None) -> Sign | None:
    """A date that is later than the loan's own was not known when the loan was granted."""
    if opened is None or str(column.name) == opened.name:
        return None
    try:
        other = read_dates(column, "", dates)
    except InputError:
        return None
    both = other.known & opened.known
    later = (other.days > opened.days)[both].mean() if both.any() else 0
    if later <= 0.5:
        return None
    return Sign("likely", f"it is later than {opened.name!r} in {later:.0%} of loans")


def _notes(row: dict[str, Any], bins: Binning | None, codes: bool, sign: Sign | None) -> list[str]:
    notes = [f"a leak is {sign.strength}: {sign.evidence}"] if sign else []
    if bins is None:
        return [*notes, f"it is no feature, since {UNUSABLE[row['type']]}"]
    if bins.special:
        shown = ", ".join(f"{code:.15g}" for code in bins.special)
        notes.append(f"{shown} may be {'special codes' if bins.special[1:] else 'a special code'}")
    if codes:
        notes.append("its numbers may be the codes of categories")
    elif bins.shape not in ("monotone", None):
        notes.append(f"its risk has a {bins.shape}")
    is_spike = row["distinct"] > MANY_VALUES and row["its_share"] >= SPIKE_SHARE
    if row["type"] == "number" and is_spike and row["commonest"] not in bins.special:
        notes.append(f"{row['its_share']:.0%} of the loans have the value {row['commonest']:.15g}")
    return notes


def likely_codes(column: pd.Series, loans: Loans) -> tuple[list[float], bool]:
    """A numeric column's likely special codes, and whether the rest look like categories."""
    special = likely_special(
        count_by_value(column, str(column.name), loans.is_bad, loans.weight, [])
    )
    rest = count_by_value(column, str(column.name), loans.is_bad, loans.weight, special)
    return special, likely_categories(rest)


def screen(
    data: pd.DataFrame,
    *,
    default: str,
    bad: object = None,
    good: object = None,
    time: str | None = None,
    dates: str | None = None,
    weights: str | Column | None = None,
) -> Screening:
    """Show each column's type, its information value, and any signs of data leakage.

    Rows without an outcome are left out and counted. The information value is that of
    :func:`binning` with ``shape="auto"`` and with the suggested ``special`` codes and
    ``categorical`` columns.

    A leak is a column that was filled in after the outcome was known. It is called *likely* if

    - the column alone has a Gini of 0.9;
    - its ratio to another column has a Gini of 0.9, or of 0.7 and 0.2 more than either column;
    - 98% of the loans are bad where it is filled in, missing, unusual or of one value (90%, if
      those loans include most bad loans). If they are under 5% of the bad loans, the column must
      also be constant elsewhere; or
    - its dates are mostly later than ``time``.

    It is called *possible* if 90% of such loans are bad, if a ratio has a Gini of 0.5 and 0.15 more
    than either column, or if the information value is well above 1. A leak may show none of these
    signs, so no data can prove that there is none.

    Parameters
    ----------
    data, default
        The loans, and the name of the outcome column.
    bad, good
        The statuses of bad and of good loans, as in :func:`outcome`, unless they are 1 and 0.
    time, dates
        The column that says when each loan was granted, and how to read it; see :func:`split`.
    weights
        How many loans each row stands for: a column or its name.

    Returns
    -------
    Screening
        A ``table`` with a row for each column, and suggestions for the arguments ``features``,
        ``special`` and ``categorical`` of :func:`scorecard`.

    References
    ----------
    Section 8.2, "A first look at every column".

    Kaufman, Rosset and Perlich (2011), *Leakage in data mining: formulation, detection, and
    avoidance*.

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> loans["recovered"] = loans.default * loans.amount / 3
    >>> found = cl.screen(loans, default="default")
    >>> found.table.leak["recovered"], "recovered" in found.features
    ('likely', False)
    """
    data = check.frame(data)
    warn_if_no_time(time, dates=dates)
    weight = check.row_weights(data, weights)
    statuses = read_statuses(check.column(data, default), str(default), bad, good, weight=weight)
    loans = with_outcomes(data, statuses, weight, str(default))
    opened = None if time is None else read_dates(check.column(loans.data, time), str(time), dates)
    roles = [default, weights] if isinstance(weights, str) else [default]
    if not (names := [name for name in data.columns if name not in roles]):
        raise InputError(f"data has no column besides {default!r}. Give the whole table.")

    rows = {}
    binnings = {}
    coded = []
    signs = {}
    for name in progress(names, "Screening"):
        column = check.column(loans.data, name)
        kind = "date" if name == time else kind_of(column)
        rows[name] = {"type": kind} | _frequencies(column, loans)
        if kind == "date":
            of_rows = sign_of_bad_group(column, loans.is_bad, loans.weight)
            signs[name] = strongest(of_rows, _dated_later(column, opened, dates))
        if kind in UNUSABLE:
            continue
        special, is_coded = likely_codes(column, loans) if kind == "number" else ([], False)
        if is_coded:
            coded.append(name)
        rules = Rules(special=special, shape="auto", categorical=is_coded)
        with held_warnings():  # the notes say the same
            binnings[name] = loans.bins(name, rules)
    signs |= find_leaks(loans.data[list(binnings)], loans.is_bad, loans.weight, binnings)

    for name, row in rows.items():
        bins = binnings.get(name)
        sign = signs.get(name)
        notes = _notes(row, bins, name in coded, sign)
        if row["type"] == "numbers as text" and (entries := non_numeric_entries(data[name])):
            notes.append(f"it holds {listing(entries, 3)}")
        row["iv"] = bins.information_value if bins else np.nan
        row |= {"leak": sign.strength if sign else "", "notes": "; ".join(notes)}
    columns = ["type", "missing", "distinct", "commonest", "its_share", "iv", "leak", "notes"]
    table = pd.DataFrame(rows.values(), pd.Index(names, name="column"), columns)
    features = [name for name in binnings if rows[name]["leak"] != "likely"]
    return Screening(
        table,
        features,
        {name: list(binnings[name].special) for name in features if binnings[name].special},
        [name for name in features if name in coded],
        as_counts(loans.weight.sum()),
        as_counts(loans.weight @ loans.is_bad),
        statuses.left_out,
    )
