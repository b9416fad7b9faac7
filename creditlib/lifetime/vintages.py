"""Dated loans, compared at the same age."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as check
from .. import _per_loan as per_loan
from .._checks import Array, Column
from .._counts import whole
from .._dates import MONTHS_IN, Dates
from .._errors import InputError, warn
from .._periods import periods
from .._results import Result
from .amounts import counts_and_amounts
from .dating import last_day, last_whole_month, read_together
from .endings import OPEN, STATUSES, read_status


@dataclass(frozen=True, repr=False, eq=False)
class Window(Result):
    """The result of :meth:`Vintages.within`.

    ``default`` is 1 for each loan that defaulted within ``months``, 0 for each that did not, and
    missing for the ``too_young`` loans that were opened too late to tell.
    """

    months: int
    default: pd.Series
    too_young: float
    _counts: dict[str, Any]

    def summary(self) -> pd.DataFrame:
        """The number of loans of each kind."""
        return pd.DataFrame({"loans": self._counts})

    def _title(self) -> str:
        return f"Outcomes within {self.months} months"


@dataclass(frozen=True, repr=False, eq=False)
class Vintages(Result):
    """The result of :func:`vintages`.

    ``table`` has a row for each vintage and a column for each age in months. It holds the share of
    the vintage that had defaulted by that age, and is empty where some of its loans are younger.
    ``loans`` has each loan's ``vintage``, its ``age`` had it stayed open, and the ``months`` and
    ``status`` that :func:`default_curve` takes. With ``amounts``, it has each loan's ``amount``
    too, and the shares and bad rates are those of the amount.
    """

    table: pd.DataFrame
    loans: pd.DataFrame
    _weight: Array
    _on_book: pd.Series
    _as_of: str

    def within(self, months: int) -> Window:
        """Each loan's outcome within so many months, for a scorecard.

        A loan that was repaid in the window, or defaulted after it, is good. A loan that was opened
        too late is left out even if it has already ended: to keep those would be to choose loans by
        their outcome.
        """
        months, loans = check.count(months, "months"), self.loans
        is_bad = ((loans.status == "default") & (loans.months <= months)).to_numpy()
        is_old = (loans.age >= months).to_numpy()
        if not is_old.any():
            raise InputError(
                f"No loan is {months} months old; the oldest is {loans.age.max()}. Shorten the "
                "window."
            )
        kinds = {
            "bad": is_old & is_bad,
            "good": is_old & ~is_bad,
            "too young": ~is_old,
            "of those, already in default": ~is_old & is_bad,
        }
        counts = {kind: whole(self._weight @ rows) for kind, rows in kinds.items()}
        default = np.full(len(self._on_book), np.nan)
        default[self._on_book.to_numpy()] = np.where(is_old, is_bad, np.nan)
        outcome = pd.Series(default, self._on_book.index, name="default")
        return Window(months, outcome, counts["too young"], counts)

    def summary(self) -> pd.DataFrame:
        """Each vintage's loans, its bad rate so far, and its bad rate at a few ages."""
        vintage, is_bad = self.loans.vintage.cat.codes, self.loans.status == "default"
        size = _sizes(self.loans, self._weight)
        total, defaulted = np.bincount(vintage, size), np.bincount(vintage, size * is_bad)
        so_far = {"loans": whole(np.bincount(vintage, self._weight))}
        if "amount" in self.loans:
            so_far["amount"] = whole(total)
        so_far["bad so far"] = defaulted / np.where(total > 0, total, np.nan)
        ages = [age for age in (6, 12, 24, 36) if age in self.table] or list(self.table)[-1:]
        at_ages = self.table[ages].rename(columns="by month {}".format)
        return pd.DataFrame(so_far, self.table.index).join(at_ages)

    def _title(self) -> str:
        measure = ", with bad rates by amount" if "amount" in self.loans else ""
        return f"Vintages at the end of {self._as_of}{measure}"


def _sizes(loans: pd.DataFrame, weight: Array) -> Array:
    """What each row counts for in a rate: its number of loans, or their amount."""
    return weight * loans["amount"].to_numpy() if "amount" in loans else weight


def _refuse_contradictions(start: Dates, end: Dates, status: Array, labels: pd.Index) -> None:
    unit = "M8[D]" if start.length == end.length == "day" else "M8[M]"
    faults = {
        "have no opening date. Fill it in": ~start.known,
        "are closed before they are opened. Correct the dates": (
            end.days.astype(unit) < start.days.astype(unit)
        ),
        "have defaulted or been repaid, but have no closing date. Fill it in": (
            (status != OPEN) & ~end.known
        ),
        "are open, but have a closing date. If it is only planned, make it missing": (
            (status == OPEN) & end.known
        ),
    }
    for fault, rows in faults.items():
        if rows.any():
            first = labels[rows.argmax()]
            raise InputError(f"{rows.sum():,} loans, the first in row {first}, {fault}.")


def _triangle(loans: pd.DataFrame, weight: Array) -> pd.DataFrame:
    ages = pd.RangeIndex(1, loans.age.max() + 1, name="month")
    rows, size = {}, _sizes(loans, weight)
    for vintage, at in loans.groupby("vintage", observed=True).indices.items():
        members = loans.iloc[at]
        bad, total = size[at] * (members.status == "default"), size[at].sum() or np.nan
        so_far = np.bincount(members.months, bad, len(ages) + 1).cumsum()[1:] / total
        rows[vintage] = np.where(ages <= members.age.min(), so_far, np.nan)
    table = pd.DataFrame(rows, ages).T.reindex(loans.vintage.cat.categories)
    return table.rename_axis("vintage").dropna(axis=1, how="all")


def vintages(
    opened: Column,
    closed: Column,
    status: Column,
    *,
    as_of: Any,
    period: str | None = None,
    dates: str | None = None,
    weights: Column | None = None,
    amounts: Column | None = None,
) -> Vintages:
    """Group loans by when they were opened, and follow each group's defaults as it ages.

    Ages count calendar months: a loan that is opened on any day of January is 12 months old at the
    end of the next January. One that ends in the month of its opening counts in month 1.

    The vintages must be whole. If the records lack the loans that ended before some date, keep only
    those opened since.

    Parameters
    ----------
    opened, closed
        Each loan's dates, by day or by month. ``closed`` is the date of default or of repayment,
        and is missing for an open loan.
    status
        ``"default"``, ``"repaid"`` or ``"open"``.
    as_of
        The last day or month that the file covers. Only whole months are used. Whatever happened
        later is set aside with a warning, so an earlier date shows the book as it looked then.
    period
        ``"month"``, ``"quarter"`` or ``"year"``. Unless given, it is the shortest of them that
        makes at most 24 vintages.
    dates
        How to read dates that are in doubt, as in :func:`split`. If only one of the two columns
        shows whether the day or the month comes first, the other is read in the same order.
    weights
        How many loans each row stands for. Weights that are clearly sums of money are read as
        ``amounts``, with a warning, as in :func:`default_curve`.
    amounts
        Each loan's amount at its opening, for bad rates by amount. For their intervals, pass
        ``loans.amount`` of the result to :func:`default_curve` as its ``amounts``.

    Examples
    --------
    >>> import creditlib as cl
    >>> opened = ["2024-01", "2024-01", "2024-02", "2024-02"]
    >>> closed = ["2024-03", None, "2024-03", None]
    >>> book = cl.vintages(opened, closed, ["default", "open"] * 2, as_of="2024-03")
    >>> book.table
    month      1    2
    vintage
    2024-01  0.0  0.5
    2024-02  0.5  NaN
    >>> book.within(2).default.tolist()
    [1.0, 0.0, nan, nan]
    """
    sizes = per_loan.columns(amounts=amounts)
    check.aligned(opened=opened, closed=closed, status=status, weights=weights, **sizes)
    given = per_loan.labels(opened, closed, status)
    labels = pd.RangeIndex(len(opened)) if given is None else given
    (start, end), order = read_together({"opened": opened, "closed": closed}, dates)
    for read in (start, end):
        if MONTHS_IN[read.length] > 1:
            raise InputError(
                f"{read.name} gives only the {read.length}. Ages need the month or the day."
            )
    ending = read_status(status)
    _refuse_contradictions(start, end, ending, labels)

    last = last_whole_month(last_day(as_of, dates, order))
    first = start.days.astype("M8[M]")
    age = (last - first).astype(int)
    lasted = np.maximum((end.days.astype("M8[M]") - first).astype(int), 1)
    has_ended = end.known & (lasted <= age)
    months = np.where(has_ended, lasted, age)
    counts, amount = counts_and_amounts(weights, amounts, months, ending)
    weight = np.ones(len(labels)) if counts is None else counts
    if not (age[weight > 0] > 0).any():
        raise InputError(f"No loan is a month old at the end of {last}. Check as_of.")
    closed_later = (age >= 0) & (end.days.astype("M8[M]") > last)
    if (age < 0).any() or closed_later.any():
        warn(
            f"The last whole month is {last}. The {(age < 0).sum():,} loans that were opened later "
            f"are left out, and the {closed_later.sum():,} that closed later count as open."
        )

    on_book = (age >= 0) & (weight > 0)
    vintage, names = periods(start.rows(on_book), period)
    columns = {
        "vintage": pd.Categorical.from_codes(vintage, names, ordered=True),
        "age": age[on_book],
        "months": months[on_book],
        "status": np.array(STATUSES)[np.where(has_ended, ending, OPEN)[on_book]],
    }
    if amount is not None:
        columns["amount"] = amount[on_book]
    loans, weight = pd.DataFrame(columns, labels[on_book]), weight[on_book]
    return Vintages(_triangle(loans, weight), loans, weight, pd.Series(on_book, labels), str(last))
