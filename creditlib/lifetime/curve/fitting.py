"""From a table of loans to a default curve: read the loans, count them, and estimate."""

import numpy as np
import pandas as pd

from ..._errors import InputError, warn
from ..._inputs import checks as check
from ..._inputs import per_loan
from ..._inputs.checks import Array, Column
from ..._inputs.weights import as_counts
from ..durations import DEFAULT, OPEN, REPAID, read_entry, read_months, read_status
from ..left_truncation import first_unobserved_span
from ..weights import counts_and_amounts
from .by_amount import variance_by_amount
from .intervals import beta_quantile, effect_of_early_exit, estimates_for_limits, widened
from .result import DefaultCurve
from .risk_set import Loans, count_at_risk, count_by_month

#: For each of the table's curves, its event and its exits. Any other status is censored.
CURVES = {
    "defaulted": (DEFAULT, [DEFAULT, REPAID]),
    "repaid": (REPAID, [DEFAULT, REPAID]),
    "kaplan_meier": (DEFAULT, [DEFAULT]),
}
FROM_OPENING = "Every loan is taken to be watched from its opening. For bought loans, pass entry=."


def _read_loans(
    months: Column, status: Column, entry: Column, weights: Column, amounts: Column
) -> Loans:
    """The loans, without those that add nothing to any risk set."""
    months = read_months(months)
    status = read_status(status)
    size, amount = counts_and_amounts(weights, amounts, months, status)
    if amount is not None:
        size = amount if size is None else size * amount
    entry_age = np.zeros(len(months)) if entry is None else read_entry(entry, months, status)
    loans = Loans(entry_age, months, status, size, amount)
    if size is not None:
        loans = loans.rows(size > 0)
    if entry is None and amount is None:
        return loans
    is_observed = (loans.months > loans.entry) | (loans.status != OPEN)
    if not is_observed.any():
        raise InputError("Every loan is open, and none was observed for a month. Add older loans.")
    return loans.rows(is_observed)


def _curves(
    loans: Loans, ages: pd.Index, at_risk: Array, counts: Array, tail: float
) -> dict[str, Array]:
    """The columns of the three curves, each with its standard error and its limits."""
    n = np.where(at_risk > 0, at_risk, 1)  # the caller removes the months after an empty risk set
    largest_loan = 1.0 if loans.amount is None else loans.amount.max()
    columns = {}
    for name, (event, exits) in CURVES.items():
        d = counts[event]
        e = counts[exits].sum(axis=0)
        variance = variance_by_amount(n, d, e, loans, ages, event, exits)
        estimate, lower, upper = estimates_for_limits(n, d, e, largest_loan, variance)
        if loans.entry.any():
            fall, rise = effect_of_early_exit(n, d, e, largest_loan)
            has_competing_risk = len(exits) > 1
            lower, upper = widened(lower, upper, fall * has_competing_risk, rise)
        columns[name] = estimate.incidence
        columns[f"{name}_se"] = np.sqrt(estimate.variance)
        columns[f"{name}_lower"] = np.minimum(beta_quantile(lower, tail), estimate.incidence)
        columns[f"{name}_upper"] = np.maximum(beta_quantile(upper, 1 - tail), estimate.incidence)
    return columns


def _warn_of_unobserved_span(start: float, end: float) -> str:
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
    """Estimate the cumulative incidence of default and of repayment, by the age of the loans.

    The cumulative incidence is the share of the loans that has ended in that way by each age. Open
    loans are censored, and repayment (prepayment) is a competing risk. In month t, of n loans at
    risk, d default and r are repaid. With A the share that is still alive, Aalen and Johansen's
    estimate of the cumulative incidence F of default is::

        A(t) = A(t - 1) (1 - (d + r) / n)
        F(t) = F(t - 1) + A(t - 1) d / n

    Kaplan and Meier's is the same with r = 0. The loans must be independent, and those that are
    still open must be like the older ones were at that age (independent censoring). The intervals
    are Clopper and Pearson's until the first loan is censored. After that, they allow for the
    smaller risk set.

    Parameters
    ----------
    months
        The month of its life in which each loan ended or, if it is open, the months that it has
        completed. With fractions, the table has a row for each distinct value.
    status
        ``"default"``, ``"repaid"`` or ``"open"``.
    entry
        For left truncation (delayed entry): the months that each loan had completed when it was
        bought or the records began, and 0 if it was observed from its opening. It is at risk from
        the next month on, and must be as risky as the other loans of its age. ``months`` still
        counts from the opening. From the first age at which no loan was observed, the shares are
        missing. Without ``entry``, the curve is too low if loans were bought, or if the records
        lack those that ended before some date.
    weights
        How many loans each row stands for. Weights that are clearly sums of money, with many
        different values that are large or have fractions, are read as ``amounts``, with a warning.
        ``amounts=1`` says that they are counts.
    amounts
        Each loan's amount at its opening, in any unit, for shares of the amount lent. The intervals
        then allow for the loans' unequal sizes, and are wider than those by number.
    level
        The confidence level of the intervals.

    Returns
    -------
    DefaultCurve
        Its ``table`` has, for each month, the risk set, the hazard, and the curves ``defaulted``,
        ``repaid`` and ``kaplan_meier`` with their standard errors and intervals.

    References
    ----------
    Section 10.2, "From ten loans to a curve".

    Aalen and Johansen (1978), *An empirical transition matrix for non-homogeneous Markov chains
    based on censored observations*.

    Kaplan and Meier (1958), *Nonparametric estimation from incomplete observations*.

    Examples
    --------
    One loan in four defaults in the first month, and then one of the two that are left:

    >>> import creditlib as cl
    >>> status = ["default", "repaid", "default", "open"]
    >>> curve = cl.default_curve([1, 1, 2, 2], status)
    >>> curve.table[["at_risk", "defaulted", "repaid", "kaplan_meier"]]
           at_risk  defaulted  repaid  kaplan_meier
    month
    1            4       0.25    0.25         0.250
    2            2       0.50    0.25         0.625
    """
    optional = per_loan.columns(entry=entry, amounts=amounts)
    check.aligned(months=months, status=status, weights=weights, **optional)
    tail = check.tail(level)
    loans = _read_loans(months, status, entry, weights, amounts)

    ages, counts = count_by_month(loans)
    at_risk = count_at_risk(loans, ages, counts)
    life_table = {
        "at_risk": as_counts(at_risk),
        "defaults": as_counts(counts[DEFAULT]),
        "repayments": as_counts(counts[REPAID]),
        "hazard": counts[DEFAULT] / np.where(at_risk > 0, at_risk, np.nan),
    }
    curves = _curves(loans, ages, at_risk, counts, tail)
    table = pd.DataFrame(life_table | curves, ages)

    remarks = [FROM_OPENING] if entry is None else []
    if loans.entry.any():
        remarks.append("Loans that entered late are taken to be as risky as others of their age.")
        if span := first_unobserved_span(loans.entry, loans.months):
            table.loc[ages > span[0], list(curves)] = np.nan
            remarks.append(_warn_of_unobserved_span(*span))
    return DefaultCurve(table, float(level), loans.amount is not None, tuple(remarks))
