"""Splitting loans into a training set and a test set: at random, or out of time."""

from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, warn
from .._inputs import checks as check
from .._inputs.checks import Array
from .._inputs.dates import MONTHS_IN, Dates, read_dates
from .._inputs.periods import warn_if_no_time
from .clusters import warn_of_dependent_rows

IF_COPIES = (
    "some loans are in both samples, and a model will look too good. Give each loan once, and "
    "oversample only after the split. If borrowers have several rows, split the borrowers."
)
IF_CLUSTERS = (
    "Then split a table with one row for each borrower, and put each borrower's other rows in the "
    "same sample."
)


def _first_held_out(loans: Dates, at: Any, dates: str | None) -> Any:
    """The day that ``at`` stands for, which must not cut through a month or a year of the loans."""
    try:
        day = read_dates(pd.Series([at], dtype=object), "at").days[0]
    except InputError:
        if dates is None or np.ndim(at):
            raise
        day = read_dates(pd.Series([at], dtype=object), "at", dates).days[0]
    month = day.astype("M8[M]")
    if loans.length != "day" and (day != month or month.astype(int) % MONTHS_IN[loans.length]):
        raise InputError(
            f"at={at!r} lies inside a {loans.length}, but {loans.name} gives no exact days. "
            f"Give the start of a {loans.length}, such as {loans.label(day)!r}."
        )
    return day


def _latest(loans: Dates, share: float) -> Any:
    """The date from which on the loans are nearest to this share of all."""
    days, counts = np.unique(loans.days, return_counts=True)
    from_then_on = counts[::-1].cumsum()[::-1] / counts.sum()
    return days[1:][np.abs(from_then_on[1:] - share).argmin()] if len(days) > 1 else days[0]


def _out_of_time(column: pd.Series, at: Any, dates: str | None, share: float) -> Array:
    name = str(column.name)
    loans = read_dates(column, name, dates)
    check.complete(pd.Series(loans.days, column.index), name)
    first = _latest(loans, share) if at is None else _first_held_out(loans, at, dates)
    held = loans.days >= first
    if held.all() or not held.any():
        raise InputError(
            f"A split at {loans.label(first)} leaves a sample empty, since {name} covers "
            f"{loans.span()}. Choose a date in between with at=, or split at random."
        )
    return held


def _outcome_if_any(data: pd.DataFrame) -> Array | None:
    """Whether each loan is bad, if the table has a 0/1 column ``default``."""
    if list(data.columns).count("default") == 1 and data["default"].dropna().isin([0, 1]).all():
        return data["default"].isin([1]).to_numpy(bool)
    return None


def split(
    data: pd.DataFrame,
    *,
    holdout: float = 0.3,
    seed: int | None = None,
    time: str | None = None,
    at: Any = None,
    dates: str | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Divide the loans into a training set and a test set, at random or by date.

    There is no ``weights``, because a row goes to one sample whole, with any weight that it has. A
    random split warns if rows seem to be copies or to belong to the same borrowers.

    Parameters
    ----------
    data
        One row per loan. The warnings are more sensitive if the outcome is a 0/1 column
        ``default``.
    holdout, seed
        The share of the rows that goes to the second sample, and the seed of a random split.
    time
        A column of dates, for an out-of-time split: the latest loans are held out, as near to
        ``holdout`` as whole dates allow. Dates may be written as in 2024-01-31, 31.01.2024,
        1/31/2024, 31JAN2024, Jan-2024, 202401, 2024Q1 or 2024, or be Excel's day numbers.
    at
        The first date to hold out, in the place of ``holdout``.
    dates
        Only where an error asks for it: ``"dmy"`` or ``"mdy"`` for dates like 03/04/2024,
        ``"ymd"`` for 24-03-04, and ``"excel"`` or ``"sas"`` for day numbers.

    Returns
    -------
    tuple of two pandas.DataFrame
        The training set and the test set, also called the estimation and the validation sample.
        Both keep their row labels and order.

    References
    ----------
    Section 2.2, "A logit on real loans".

    Examples
    --------
    >>> import creditlib as cl
    >>> training, validation = cl.split(cl.datasets.german(), seed=1)
    >>> len(training), len(validation)
    (700, 300)

    >>> import pandas as pd
    >>> loans = pd.DataFrame({"opened": ["Feb-2015", "Dec-2014", "Jan-2015"]})
    >>> earlier, later = cl.split(loans, time="opened", at="2015-01-01")
    >>> earlier.opened.tolist(), later.opened.tolist()
    (['Dec-2014'], ['Feb-2015', 'Jan-2015'])
    """
    data = check.frame(data)
    share = check.number(holdout, "holdout", 0, 1, ends=False)
    if time is None:
        if at is not None:
            raise InputError(f"at={at!r} needs a column of dates. Name one with time=.")
        warn_if_no_time(time, dates=dates)
        if (size := round(share * len(data))) in (0, len(data)):
            raise InputError(
                f"holdout={holdout} of {len(data)} rows leaves a sample empty. Use a share "
                "nearer 0.5, or more rows."
            )
        warn_of_dependent_rows(data, _outcome_if_any(data), IF_COPIES, IF_CLUSTERS)
        held = np.random.default_rng(seed).permutation(len(data)) < size
    else:
        if seed is not None:
            warn("A split by date is not random, so seed= does nothing. Leave it out.")
        if at is not None and holdout != 0.3:
            warn("at= decides the split, so holdout= does nothing. Leave it out.")
        held = _out_of_time(check.column(data, time), at, dates, share)
    return data[~held].copy(), data[held].copy()
