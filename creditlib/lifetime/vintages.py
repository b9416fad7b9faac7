"""Vintage analysis: loans grouped by their opening date, and compared at the same age."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, listing, warn
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.checks import Array, Column
from .._inputs.dates import FIRST_YEAR, MONTHS_IN, Dates
from .._inputs.periods import periods
from .._inputs.weights import as_counts
from .._results import Result
from .curve.aalen_johansen import cumulative_incidence
from .curve.risk_set import sum_between
from .dates import last_day, last_whole_month, read_together
from .durations import OPEN, STATUSES, read_status, whole_months
from .left_truncation import first_unobserved_span, warn_if_truncated
from .weights import counts_and_amounts


@dataclass(frozen=True, repr=False, eq=False)
class Window(Result):
    """The result of :meth:`Vintages.within`.

    ``default`` is 1 for each loan that defaulted within ``months``, 0 for each that did not, and
    missing for the ``too_young`` loans that were opened too late to know. It is also missing
    for the loans that were not observed from their opening.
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
    too, and the shares and bad rates are those of the amount. With ``entry``, it has each loan's
    ``entry`` in months, which :func:`default_curve` needs too.
    """

    table: pd.DataFrame
    loans: pd.DataFrame
    _weight: Array
    _is_kept: pd.Series
    _as_of: str
    _remarks: tuple[str, ...] = ()

    def within(self, months: int) -> Window:
        """Each loan's outcome within a performance window, for a scorecard.

        A loan that was repaid in the window, or defaulted after it, is good. A loan that was opened
        too late is left out even if it has already ended: keeping such loans would select loans by
        their outcome. A loan that entered late is left out too, since only survivors could enter.

        Parameters
        ----------
        months
            The length of the window.

        Returns
        -------
        Window
            Its ``default`` is 1, 0 or missing for each row that was given to :func:`vintages`.
        """
        months, loans = check.count(months, "months"), self.loans
        is_bad = ((loans.status == "default") & (loans.months <= months)).to_numpy()
        is_old = (loans.age >= months).to_numpy()
        if not is_old.any():
            raise InputError(
                f"No loan is {months} months old; the oldest is {loans.age.max()}. Shorten the "
                "window."
            )
        is_known = is_old & (_entries(loans) == 0)
        if not is_known.any():
            raise InputError(
                f"No loan was watched for all of its first {months} months. Use hazard_logit() on "
                'the rows of loan_months(..., entry="entry").'
            )
        kinds = {
            "bad": is_known & is_bad,
            "good": is_known & ~is_bad,
            "too young": ~is_old,
            "of those, already in default": ~is_old & is_bad,
        }
        if "entry" in loans:
            kinds["old enough, but entered late"] = is_old & ~is_known
        counts = {kind: as_counts(self._weight @ rows) for kind, rows in kinds.items()}
        default = np.full(len(self._is_kept), np.nan)
        default[self._is_kept.to_numpy()] = np.where(is_known, is_bad, np.nan)
        outcome = pd.Series(default, self._is_kept.index, name="default")
        return Window(months, outcome, counts["too young"], counts)

    def summary(self) -> pd.DataFrame:
        """Each vintage's loans, its bad rate so far, and its bad rate at a few ages."""
        vintage, is_bad = self.loans.vintage.cat.codes, self.loans.status == "default"
        size = _sizes(self.loans, self._weight)
        total, defaulted = np.bincount(vintage, size), np.bincount(vintage, size * is_bad)
        so_far = {"loans": as_counts(np.bincount(vintage, self._weight))}
        if "amount" in self.loans:
            so_far["amount"] = as_counts(total)
        is_whole = np.bincount(vintage, _entries(self.loans)) == 0
        so_far["bad so far"] = defaulted / np.where(is_whole & (total > 0), total, np.nan)
        ages = [age for age in (6, 12, 24, 36) if age in self.table] or list(self.table)[-1:]
        at_ages = self.table[ages].rename(columns="by month {}".format)
        return pd.DataFrame(so_far, self.table.index).join(at_ages)

    def _title(self) -> str:
        measure = ", with bad rates by amount" if "amount" in self.loans else ""
        return f"Vintages at the end of {self._as_of}{measure}"

    def _notes(self) -> list[str]:
        return list(self._remarks)


def _entries(loans: pd.DataFrame) -> Array:
    """The months that each loan had completed at its entry."""
    return loans["entry"].to_numpy() if "entry" in loans else np.zeros(len(loans), int)


def _sizes(loans: pd.DataFrame, weight: Array) -> Array:
    """The weight of each row in a rate: its number of loans, or their amount."""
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
        "are open, but have a closing date. If that date is only planned, remove it": (
            (status == OPEN) & end.known
        ),
    }
    for fault, rows in faults.items():
        if rows.any():
            first = labels[rows.argmax()]
            raise InputError(f"{rows.sum():,} loans, the first in row {first}, {fault}.")


def _entry_ages(entry: Column, date: Dates | None, start: Dates, end: Dates) -> Array:
    """Each loan's age at the end of the month of its entry, from a date or as given."""
    opened = start.days.astype("M8[M]")
    if date is None:
        if pd.api.types.is_bool_dtype(entry):
            raise InputError("entry is True or False. Give the date on which the records began.")
        ages = whole_months(check.series(entry, "entry").fillna(0), "entry")
    else:
        since_opening = (date.days.astype("M8[M]") - opened).astype(int)
        ages = np.where(date.known, np.maximum(since_opening, 0), 0)
    if (is_early := end.days.astype("M8[M]") < opened + ages.astype("m8[M]")).any():
        raise InputError(
            f"{is_early.sum():,} loans are closed before their entry. Correct the dates, or leave "
            "those loans out."
        )
    return ages


def _without_unobserved(is_kept: Array, entry: Array, months: Array, has_ended: Array) -> Array:
    """Leave out the loans that ended in the month of their entry, or entered after the last."""
    is_unobserved = is_kept & ((entry > months) | ((entry == months) & has_ended))
    if not (is_kept & (months > entry)).any():
        raise InputError("No loan was watched for a whole month after its entry. Check entry.")
    if is_unobserved.any():
        warn(
            f"{is_unobserved.sum():,} loans ended in the month of their entry, or entered after "
            "as_of, and are left out. Only whole months after the entry count. If the month of "
            "entry was observed in full, give the last day of the month before it."
        )
    return np.asarray(is_kept & ~is_unobserved)


def _truncated_incidence(members: pd.DataFrame, size: Array, ages: int) -> Array:
    """A vintage's cumulative incidence of default, up to the first age with an empty risk set."""
    entry, months = members.entry.to_numpy(), members.months.to_numpy()
    is_observed = sum_between(entry, months, 1.0 * (size > 0), ages) > 0
    at_risk = np.where(is_observed, sum_between(entry, months, size, ages), 1)
    defaults = np.bincount(months, size * (members.status == "default"), ages + 1)[1:]
    exits = np.bincount(months, size * (members.status != "open"), ages + 1)[1:]
    incidence = cumulative_incidence(at_risk, defaults, exits)
    if span := first_unobserved_span(entry[size > 0], months[size > 0]):
        incidence[int(span[0]) :] = np.nan
    return incidence if is_observed.any() else np.full(ages, np.nan)


def _entry_notes(loans: pd.DataFrame, weight: Array) -> tuple[str, ...]:
    """Name the vintages whose shares are missing, or are based on a small part of their loans."""
    incomplete, sparse = [], []
    for vintage, at in loans.groupby("vintage", observed=True).indices.items():
        entry, months = _entries(loans)[at], loans.months.to_numpy()[at]
        if first_unobserved_span(entry, months):
            incomplete.append(vintage)
        elif weight[at] @ (entry == 0) < weight[at].sum() / 2:
            sparse.append(vintage)
    notes = [
        "A vintage with loans that entered late has no bad rate so far, and its shares are "
        "estimates. For intervals, pass the months, status and entry of .loans to default_curve()."
    ]
    if sparse:
        notes.append(f"The first months of {listing(sparse)} rest on under half of the loans.")
    if incomplete:
        notes.append(
            f"At some age no loan of {listing(incomplete)} was watched, so the later shares are "
            "missing. default_curve() can take that age from the other vintages."
        )
    return tuple(notes)


def _vintage_table(loans: pd.DataFrame, weight: Array) -> pd.DataFrame:
    ages = pd.RangeIndex(1, loans.age.max() + 1, name="month")
    rows, size = {}, _sizes(loans, weight)
    for vintage, at in loans.groupby("vintage", observed=True).indices.items():
        members = loans.iloc[at]
        bad, total = size[at] * (members.status == "default"), size[at].sum() or np.nan
        so_far = np.bincount(members.months, bad, len(ages) + 1).cumsum()[1:] / total
        if _entries(members).any():
            so_far = _truncated_incidence(members, size[at], len(ages))
        rows[vintage] = np.where(ages <= members.age.min(), so_far, np.nan)
    table = pd.DataFrame(rows, ages).T.reindex(loans.vintage.cat.categories)
    return table.rename_axis("vintage").dropna(axis=1, how="all")


def vintages(
    opened: Column,
    closed: Column,
    status: Column,
    *,
    as_of: Any,
    entry: Column | None = None,
    period: str | None = None,
    dates: str | None = None,
    weights: Column | None = None,
    amounts: Column | None = None,
) -> Vintages:
    """Group loans by when they were opened, and follow each group's defaults as it ages.

    Ages count calendar months: a loan that is opened on any day of January is 12 months old at the
    end of the next January. One that ends in the month of its opening counts in month 1.

    Without ``entry``, the vintages must be complete. There is a warning if the file seems to lack
    over three quarters of the loans that ended before some date. A smaller loss is not detected.

    Parameters
    ----------
    opened, closed
        Each loan's dates, by day or by month. ``closed`` is the date of default or of repayment,
        and is missing for an open loan.
    status
        ``"default"``, ``"repaid"`` or ``"open"``.
    as_of
        The last day or month that the file covers. Only whole months are used. Whatever happened
        later is ignored, with a warning, so an earlier date shows the portfolio as it was then.
    entry
        For left truncation (delayed entry): the date on which each loan was bought or the records
        began, or one date for all. It may be missing for a loan that was observed from its opening.
        A loan is at risk from the month after its entry; if it ends sooner, it is left out with a
        warning. Small numbers are read as ages in months, as in :func:`default_curve`. A vintage's
        shares are missing from the first age at which none of its loans was observed.
    period
        ``"month"``, ``"quarter"`` or ``"year"``. Unless given, it is the shortest of them that
        makes at most 24 vintages.
    dates
        How to read ambiguous dates, as in :func:`split`. If only one of the columns shows whether
        the day or the month comes first, the others are read in the same order.
    weights
        How many loans each row stands for. Weights that are clearly sums of money are read as
        ``amounts``, with a warning, as in :func:`default_curve`.
    amounts
        Each loan's amount at its opening, for bad rates by amount. For their intervals, pass
        ``loans.amount`` of the result to :func:`default_curve` as its ``amounts``.

    Returns
    -------
    Vintages
        Its ``table`` has the share of each vintage that had defaulted by each age, and its
        ``loans`` have each loan's months and status. ``within`` gives the outcomes in a performance
        window.

    References
    ----------
    Section 10.1, "Why the youngest vintage always looks best".

    Examples
    --------
    >>> import creditlib as cl
    >>> opened = ["2024-01", "2024-01", "2024-02", "2024-02"]
    >>> closed = ["2024-03", None, "2024-03", None]
    >>> status = ["default", "open", "default", "open"]
    >>> portfolio = cl.vintages(opened, closed, status, as_of="2024-03")
    >>> portfolio.table
    month      1    2
    vintage
    2024-01  0.0  0.5
    2024-02  0.5  NaN
    >>> portfolio.within(2).default.tolist()
    [1.0, 0.0, nan, nan]
    """
    sizes = per_loan.columns(entry=entry, amounts=amounts)
    check.aligned(opened=opened, closed=closed, status=status, weights=weights, **sizes)
    given = per_loan.labels(opened, closed, status)
    labels = pd.RangeIndex(len(opened)) if given is None else given
    dated = {"opened": opened, "closed": closed}
    if entry is not None:
        entry = check.series(entry if np.ndim(entry) else [entry] * len(labels), "entry")
        if not (pd.api.types.is_numeric_dtype(entry) and entry.max() < FIRST_YEAR):
            dated["entry"] = entry
    (start, end, *entry_date), order = read_together(dated, dates)
    for read in (start, end, *entry_date):
        if MONTHS_IN[read.length] > 1:
            raise InputError(
                f"{read.name} gives only the {read.length}. Ages need the month or the day."
            )
    ending = read_status(status)
    _refuse_contradictions(start, end, ending, labels)

    last = last_whole_month(last_day(as_of, dates, order))
    first = start.days.astype("M8[M]")
    age = (last - first).astype(int)
    duration = np.maximum((end.days.astype("M8[M]") - first).astype(int), 1)
    has_ended = end.known & (duration <= age)
    months = np.where(has_ended, duration, age)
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

    is_kept = (age >= 0) & (weight > 0)
    entered = np.zeros(len(labels), int)
    if entry is not None:
        entered = _entry_ages(entry, next(iter(entry_date), None), start, end)
        is_kept = _without_unobserved(is_kept, entered, months, has_ended)
    warn_if_truncated(*(each[is_kept] for each in (first, entered, months, has_ended, weight)))
    vintage, names = periods(start.rows(is_kept), period)
    columns = {
        "vintage": pd.Categorical.from_codes(vintage, names, ordered=True),
        "age": age[is_kept],
        "months": months[is_kept],
        "status": np.array(STATUSES)[np.where(has_ended, ending, OPEN)[is_kept]],
    }
    if entry is not None:
        columns["entry"] = entered[is_kept]
    if amount is not None:
        columns["amount"] = amount[is_kept]
    loans, weight = pd.DataFrame(columns, labels[is_kept]), weight[is_kept]
    notes = _entry_notes(loans, weight) if _entries(loans).any() else ()
    table = _vintage_table(loans, weight)
    return Vintages(table, loans, weight, pd.Series(is_kept, labels), str(last), notes)
