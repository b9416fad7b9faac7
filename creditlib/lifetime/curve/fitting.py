"""The share of loans that default by each age, although some are still open and some repaid."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._errors import InputError, warn
from ..._inputs import checks as check
from ..._inputs import per_loan
from ..._inputs.checks import Array, Column
from ..._inputs.weights import whole
from ..._results import Result
from ..durations import DEFAULT, OPEN, REPAID, read_entry, read_months, read_status
from ..left_truncation import first_gap, sum_between
from ..limits import beta_quantile
from ..weights import Sizes, counts_and_amounts, variance_by_amount

#: A share for each month, and its variance.
Estimate = tuple[Array, Array]
#: For each of the table's shares, its event and the statuses that end a loan.
SHARES = {
    "defaulted": (DEFAULT, [DEFAULT, REPAID]),
    "repaid": (REPAID, [DEFAULT, REPAID]),
    "kaplan_meier": (DEFAULT, [DEFAULT]),
}
FROM_OPENING = "Every loan is taken to be watched from its opening. For bought loans, pass entry=."


@dataclass(frozen=True, repr=False, eq=False)
class DefaultCurve(Result):
    """The result of :func:`default_curve`. Its ``table`` has a row for each month, with:

    - ``at_risk``, the loans that began the month; their ``defaults`` and ``repayments`` in it; and
      the ``hazard``, which is defaults over loans at risk;
    - ``defaulted`` and ``repaid``, the shares that have ended so by the end of the month;
    - ``kaplan_meier``, the share that would have defaulted if nobody could repay and the hazards
      stayed as they are: one minus the Kaplan-Meier estimate of survival.

    Each of the three shares has a standard error and an interval, as in ``defaulted_se``,
    ``defaulted_lower`` and ``defaulted_upper``. An interval holds for one month, not for all at
    once. With ``amounts``, the counts are sums of amounts, and the shares are shares of the amount.
    """

    table: pd.DataFrame
    level: float
    _by_amount: bool = False
    _remarks: tuple[str, ...] = ()

    def summary(self) -> pd.DataFrame:
        """The main columns, for at most twelve months that are spread over the curve."""
        shares = ["defaulted", "defaulted_lower", "defaulted_upper", "repaid", "kaplan_meier"]
        rows = len(self.table)
        step = next((s for s in (1, 3, 6, 12) if rows <= 12 * s), -(-rows // 12))
        shown = sorted({*range(step - 1 + int(self.table.index[0] == 0), rows, step), rows - 1})
        table = self.table.iloc[shown][["at_risk", *shares]]
        return table.rename(columns={"defaulted_lower": "lower", "defaulted_upper": "upper"})

    def _title(self) -> str:
        if self._by_amount:
            return f"Default curve by amount, with {100 * self.level:g}% intervals"
        defaults, repayments = self.table.defaults.sum(), self.table.repayments.sum()
        return (
            f"Default curve from {defaults:,} defaults and {repayments:,} repayments, "
            f"with {100 * self.level:g}% intervals"
        )

    def _notes(self) -> list[str]:
        assumptions = (
            "The curve assumes independent loans, and hazards that depend on age but not on the "
            "vintage or the calendar. Kaplan-Meier also assumes that the repaid loans were as "
            "risky as the others."
        )
        return [*self._remarks, assumptions]


def _by_month(months: Array, status: Array, weight: Array | None) -> tuple[pd.Index, Array]:
    """The months, and for each status the loans that were last seen in each month."""
    if weight is not None:
        months, status, weight = months[weight > 0], status[weight > 0], weight[weight > 0]
    row = months.astype(int, copy=False)
    if (row == months).all():
        ages = np.arange(row.max() + 1)
    else:
        ages, row = np.unique(months, return_inverse=True)
    counts = np.bincount(3 * row + status, weight, 3 * len(ages)).reshape(-1, 3).T.astype(float)
    if ages[0] == 0 and not counts[[DEFAULT, REPAID], 0].any():  # nothing happens in month 0
        ages, counts = ages[1:], counts[:, 1:]
    if not len(ages):
        raise InputError("Every loan is open and 0 months old. A curve needs older loans.")
    return pd.Index(ages, name="month"), counts


def _before(terms: Array) -> Array:
    """For each month, the sum of the terms of the months before it."""
    return np.append(0, terms.cumsum()[:-1])


def _estimate(at_risk: Array, events: Array, exits: Array, extra: float = 0) -> Estimate:
    """The share that has met an event by each month t, had t seen ``extra`` more; and its variance.

    The variance is the delta method's. Luck in month s moves the share at t twice: by the events
    of s themselves, and by changing how many loans are left for the later ones.
    """
    alive = np.cumprod(np.append(1, 1 - exits / at_risk))[:-1]  # at the start of each month
    so_far = np.cumsum(alive * events / at_risk)
    share = np.minimum(so_far + alive * extra / at_risk, 1)

    def own(count: Array) -> Array:
        return np.asarray(alive**2 * count * (at_risk - count) / at_risk**3)

    def later(terms: Array) -> Array:
        """For each t, the sum over s < t of terms[s] times what the share gained after s."""
        return np.asarray(share * _before(terms) - _before(so_far * terms))

    stayers = at_risk - exits
    left = np.divide(exits, at_risk * stayers, out=np.zeros(len(share)), where=stayers > 0)
    of_events = _before(own(events)) + own(events + extra)
    of_stayers = share * later(left) - later(so_far * left)
    of_both = later(alive * events / at_risk**2)
    return share, np.maximum(of_events + of_stayers - 2 * of_both, 0)


def _if_early(at_risk: Array, events: Array, exits: Array, one_loan: float) -> tuple[Array, Array]:
    """How far each month's share would fall, or rise, if one more loan had ended when young.

    With delayed entry, an early month may have few loans at risk. Its endings count for much, and
    if it has none, the variance does not show that. So take the month in which one loan counts for
    most, and let that loan meet the other risk, or the event.
    """
    at_risk, row = at_risk + one_loan, np.arange(len(at_risk))
    alive = np.cumprod(np.append(1, 1 - exits / at_risk))[:-1]
    share = np.cumsum(alive * events / at_risk)
    grows_later = at_risk < np.maximum.accumulate(at_risk[::-1])[::-1]
    part = np.where(grows_later, one_loan / at_risk, 0)
    is_record = alive * part == np.maximum.accumulate(alive * part)
    thinnest = np.maximum.accumulate(np.where(is_record, row, 0))
    gained_since = share - share[thinnest]
    return part[thinnest] * gained_since, part[thinnest] * (alive[thinnest] - gained_since)


def _widened(estimates: list[Estimate], fall: Array, rise: Array) -> list[Estimate]:
    """Move the estimates behind the limits to those of :func:`_if_early`, if that is farther."""
    found, (spared, spared_variance), (hit, hit_variance) = estimates
    is_farther = spared + rise > hit
    if_spared = np.maximum(spared - fall, 0), spared_variance + fall**2
    hit = np.where(is_farther, np.minimum(spared + rise, 1), hit)
    return [found, if_spared, (hit, np.maximum(hit_variance, spared_variance + rise**2))]


def _columns(name: str, estimates: list[Estimate], tail: float) -> dict[str, Array]:
    """Each limit imagines one more loan that lasts until now. It is spared, or meets the event."""
    (share, variance), if_spared, if_hit = estimates
    return {
        name: share,
        f"{name}_se": np.sqrt(variance),
        f"{name}_lower": np.minimum(beta_quantile(*if_spared, tail), share),
        f"{name}_upper": np.maximum(beta_quantile(*if_hit, 1 - tail), share),
    }


def _by_number(at_risk: Array, counts: Array, event: int, exits: list[int]) -> list[Estimate]:
    """The share of the loans that has met an event, and the estimates behind its two limits."""
    events, exited = counts[event], counts[exits].sum(axis=0)
    return [
        _estimate(at_risk, events, exited),
        _estimate(at_risk + 1, events, exited),
        _estimate(at_risk + 1, events, exited, extra=1),
    ]


def _by_amount(
    at_risk: Array, sums: Array, event: int, exits: list[int], loans: Sizes
) -> list[Estimate]:
    """The same for the share of the amount. The imagined loan is as large as the largest."""
    events, exited = sums[event], sums[exits].sum(axis=0)
    variance, largest = variance_by_amount(at_risk, sums, event, exits, loans), loans.largest

    share, _ = _estimate(at_risk, events, exited)
    if_spared, _ = _estimate(at_risk + largest, events, exited)
    if_hit, _ = _estimate(at_risk + largest, events, exited, extra=largest)
    return [(each, variance + (each - share) ** 2) for each in (share, if_spared, if_hit)]


def _first_rows(ages: pd.Index, entry: Array) -> Array:
    """The row of the curve in which each loan is first at risk."""
    return np.where(entry > 0, np.searchsorted(ages, entry, side="right"), 0)


def _at_risk(ages: pd.Index, counts: Array, entry: Array, months: Array, size: Array) -> Array:
    """The loans that began each month, of those that had entered before it."""
    if not entry.any():
        return np.cumsum(counts.sum(axis=0)[::-1])[::-1]
    first, stop = _first_rows(ages, entry), np.searchsorted(ages, months, side="right")
    is_watched = sum_between(first, stop, np.ones(len(size)), len(ages)) > 0
    at_risk = sum_between(first, stop, size, len(ages))
    # Sums of fractions are rounded, and must not fall below the month's own endings.
    return np.where(is_watched, np.maximum(at_risk, counts.sum(axis=0)), 0)


def _gap_warning(start: float, end: float) -> str:
    message = (
        f"No loan was watched between the ages of {start:g} and {end:g} months, so the shares "
        f"after age {start:g} are unknown. For the curve of the loans that reach age {end:g}, keep "
        f"those with months > {end:g}, and pass months - {end:g} and "
        f"entry=(entry - {end:g}).clip(0)."
    )
    warn(message)
    return message


def default_curve(
    months: Column,
    status: Column,
    *,
    entry: Column | None = None,
    weights: Column | None = None,
    amounts: Column | None = None,
    level: float = 0.95,
) -> DefaultCurve:
    """Estimate the share of loans that default by each age, and the share that are repaid.

    In month t, of n loans at risk, d default and r are repaid. Aalen and Johansen's estimate is::

        alive(t)     = alive(t - 1) (1 - (d + r) / n)
        defaulted(t) = defaulted(t - 1) + alive(t - 1) d / n

    Kaplan and Meier's is the same with r = 0. The loans must be independent, and those that are
    still open must be like the older ones were at that age. The intervals are Clopper and Pearson's
    while no loan has left as open, and allow for the thinner evidence afterwards.

    Without ``entry``, every loan must have been watched from its opening. If loans were bought, or
    the records lack those that ended before some date, the curve is otherwise too low.

    Parameters
    ----------
    months
        The month of its life in which each loan ended or, if it is open, the months that it has
        completed. With fractions, the table has a row for each distinct value.
    status
        ``"default"``, ``"repaid"`` or ``"open"``.
    entry
        For delayed entry (left truncation): the months that each loan had completed when it was
        bought or the records began, and 0 if it was watched from its opening. It is at risk from
        the next month on, and must be as risky as the other loans of its age. ``months`` still
        counts from the opening. From the first age at which no loan was watched, the shares are
        missing.
    weights
        How many loans each row stands for. Weights that are clearly sums of money, with many
        different values that are large or have fractions, are read as ``amounts``, with a warning.
        ``amounts=1`` says that they are counts.
    amounts
        Each loan's amount at its opening, for shares of the amount lent. The intervals then allow
        for the loans' unequal sizes, and are wider than those by number. Any unit will do.
    level
        The level of the intervals.

    Examples
    --------
    One loan in four defaults in the first month, and then one of the two that are left:

    >>> import creditlib as cl
    >>> curve = cl.default_curve([1, 1, 2, 2], ["default", "repaid", "default", "open"])
    >>> curve.table[["at_risk", "defaulted", "repaid", "kaplan_meier"]]
           at_risk  defaulted  repaid  kaplan_meier
    month
    1            4       0.25    0.25         0.250
    2            2       0.50    0.25         0.625
    """
    optional = per_loan.columns(entry=entry, amounts=amounts)
    check.aligned(months=months, status=status, weights=weights, **optional)
    tail, lasted, ending = check.tail(level), read_months(months), read_status(status)
    weight, amount = counts_and_amounts(weights, amounts, lasted, ending)
    size = np.ones(len(lasted)) if weight is None else weight
    size = size if amount is None else size * amount
    entered = np.zeros(len(lasted)) if entry is None else read_entry(entry, lasted, ending)
    if entry is not None or amount is not None:
        used = (size > 0) & ((lasted > entered) | (ending != OPEN))
        if not used.any():
            raise InputError(
                "Every loan is open, and none was watched for a month. Add older loans."
            )
        lasted, ending, entered, size = lasted[used], ending[used], entered[used], size[used]
        amount = None if amount is None else amount[used]

    ages, counts = _by_month(lasted, ending, None if weight is amount is None else size)
    at_risk = _at_risk(ages, counts, entered, lasted, size)
    columns = {
        "at_risk": whole(at_risk),
        "defaults": whole(counts[DEFAULT]),
        "repayments": whole(counts[REPAID]),
        "hazard": counts[DEFAULT] / np.where(at_risk > 0, at_risk, np.nan),
    }
    at_risk = np.where(at_risk > 0, at_risk, 1)  # the shares of such months are removed below
    if amount is not None:
        rows = _first_rows(ages, entered), np.searchsorted(ages, lasted)
        sizes = Sizes(*rows, ending, size * amount, amount.max())
    shares: dict[str, Array] = {}
    for name, (event, exits) in SHARES.items():
        if amount is None:
            estimates, one_loan = _by_number(at_risk, counts, event, exits), 1.0
        else:
            estimates, one_loan = _by_amount(at_risk, counts, event, exits, sizes), sizes.largest
        if entered.any():
            fall, rise = _if_early(at_risk, counts[event], counts[exits].sum(axis=0), one_loan)
            has_other_risk = len(exits) > 1
            estimates = _widened(estimates, fall * has_other_risk, rise)
        shares |= _columns(name, estimates, tail)

    table, remarks = pd.DataFrame(columns | shares, ages), [FROM_OPENING] if entry is None else []
    if entered.any():
        remarks.append("Loans that entered late are taken to be as risky as others of their age.")
        if gap := first_gap(entered, lasted):
            table.loc[ages > gap[0], list(shares)] = np.nan
            remarks.append(_gap_warning(*gap))
    return DefaultCurve(table, float(level), amount is not None, tuple(remarks))
