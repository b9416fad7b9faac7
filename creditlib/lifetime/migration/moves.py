"""From a history of states to the moves from one period to the next."""

from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, listing, warn
from ..._inputs import checks as check
from ..._inputs.arrays import repeated
from ..._inputs.checks import Array
from ..durations import refuse_repeats
from .periods import read_timeline

IF_CHANGES = "If a loan has a row only when its state changes, pass carry_forward=True."


def _carried_forward(loan: Array, period: Array, moment: Array, last: int) -> tuple[Array, Array]:
    """For each loan and each period from its first to ``last``, the row valid at the end."""
    order = np.lexsort([moment, loan])
    order = order[period[order] <= last]
    if not (period < last).any():
        raise InputError("No loan has a state before the last period. Check as_of and period.")
    if late := len(loan) - len(order):
        warn(f"{late:,} rows are later than the last whole period before as_of, and are not used.")

    # A row is valid until the loan's next one. One that is replaced in its period lasts for 0.
    start = period[order]
    has_next = np.append(np.diff(loan[order]) == 0, False)
    lasts = np.where(has_next, np.roll(start, -1), last + 1) - start
    copy_of = repeated(lasts)
    periods_since = np.arange(len(copy_of)) - (lasts.cumsum() - lasts)[copy_of]
    return order[copy_of], start[copy_of] + periods_since


def _neighbours(loan: Array, period: Array, step: int) -> Array:
    """The position of the same loan's row so many periods later, or -1."""
    rows = pd.MultiIndex.from_arrays([loan, period])
    return np.asarray(rows.get_indexer(pd.MultiIndex.from_arrays([loan, period + step])))


def _warn_of_missing_periods(
    who: pd.Series, where: pd.Series, period: Array, following: Array
) -> None:
    """Warn of loans whose rows stop in a state in which other loans have a next row."""
    moving, state = following >= 0, pd.factorize(where)[0]
    is_transient = np.isin(state, state[moving])  # unlike a default, which ends a history
    lost = ~moving & is_transient & (period < period.max())
    if not lost.any():
        return
    fact = (
        f"{lost.sum():,} times a loan has no row in the next period, such as "
        f"{listing([who.iloc[lost.argmax()]])}."
    )
    if (state[moving] == state[following[moving]]).any():
        warn(
            f"{fact} The moves describe only the loans that stay. If those were closed, give them "
            f"a last row with a state that says so. {IF_CHANGES}"
        )
    else:
        warn(f"{fact} And no loan keeps its state from one period to the next. {IF_CHANGES}")


def moves(
    data: pd.DataFrame,
    *,
    loan: str,
    time: str,
    state: str,
    dates: str | None = None,
    period: str | None = None,
    carry_forward: bool = False,
    as_of: Any = None,
) -> pd.DataFrame:
    """Pair each loan's state in one period with its state in the next.

    No move is made across a missing period in a loan's history, unless you pass ``carry_forward``.

    Parameters
    ----------
    data
        One row per loan and period, in any order; with ``carry_forward``, one per change of state.
    loan, time, state
        The names of three columns. The times are numbers or dates.
    dates
        How to read ambiguous dates, as in :func:`split`.
    period
        For dates: ``"week"`` (Monday to Sunday), ``"month"``, ``"quarter"`` or ``"year"``. Unless
        given, it is the longest step that fits all the times, such as a week or a quarter. With
        ``carry_forward``, that step is a month or more, and numbers count single periods.
    carry_forward
        Whether a state holds until the loan's next row, as in a history of ratings. The moves then
        compare the states at the ends of the periods, which is the cohort method, and the result's
        times are those ends. A loan that has left needs a last row with a state such as "closed".
    as_of
        With ``carry_forward``, the last date or number that the file covers. Only whole periods are
        used. Unless given, the last period is that of the latest row.

    Returns
    -------
    pandas.DataFrame
        A row for each move: the loan, the time at its start, and the states ``before`` and
        ``after`` it, for :func:`transitions`. ``earlier`` is the state one period before that, if
        it is known, for :func:`markov_test`. The rows keep the labels of their starts, so that
        weights and other columns can be joined to them.

    References
    ----------
    Section 10.5.1, "Roll rates".

    Examples
    --------
    >>> import creditlib as cl
    >>> import pandas as pd
    >>> history = pd.DataFrame(
    ...     {"id": 7, "month": [1, 2, 3], "grade": ["A", "B", "A"]}
    ... )
    >>> cl.moves(history, loan="id", time="month", state="grade")
       id  month earlier before after
    0   7      1     NaN      A     B
    1   7      2       A      B     A

    A rating that changed once, in 2023:

    >>> days = ["2021-05-17", "2023-02-01"]
    >>> changes = pd.DataFrame({"id": 7, "day": days, "grade": ["A", "B"]})
    >>> cl.moves(
    ...     changes, loan="id", time="day", state="grade",
    ...     carry_forward=True, period="year", as_of="2024-12-31",
    ... )
       id        day earlier before after
    0   7 2021-12-31     NaN      A     A
    0   7 2022-12-31       A      A     B
    1   7 2023-12-31       A      B     B
    """
    data = check.frame(data)
    check.names([loan, time, state], "loan, time and state")
    if taken := {loan, time} & {"earlier", "before", "after"}:
        raise InputError(f"The result needs the name {listing(taken)}. Rename that column.")
    if as_of is not None and not carry_forward:
        raise InputError(
            "as_of= needs carry_forward=True. Otherwise, remove the later rows from data."
        )
    who, when, where = (check.column(data, name) for name in (loan, time, state))
    for name, column in {loan: who, time: when, state: where}.items():
        check.complete(column, name)
    number = pd.factorize(who)[0]
    timeline = read_timeline(when, number, dates, period, snapshots=not carry_forward)

    table, periods = data[[loan, time]], timeline.periods
    if carry_forward:
        refuse_repeats(who, timeline.moments, when, "Keep the last row of each loan and time.")
        last = timeline.last_period(as_of, dates)
        rows, periods = _carried_forward(number, periods, timeline.moments, last)
        table, number, where = table.iloc[rows].copy(), number[rows], where.iloc[rows]
        table[time] = timeline.ends(periods)
    else:
        cure = "Keep one row for each loan and period, or pass carry_forward=True to use the last."
        refuse_repeats(who, periods, when, cure)

    previous, following = _neighbours(number, periods, -1), _neighbours(number, periods, 1)
    moving = following >= 0
    if not moving.any():
        raise InputError(
            f"No loan has rows in two consecutive periods. Check {loan} and {time}. If yearly "
            f'reviews fall in different months, pass period="year". {IF_CHANGES}'
        )
    _warn_of_missing_periods(table[loan], where, periods, following)
    table = table[moving].copy()
    table["earlier"] = where.array.take(previous[moving], allow_fill=True)
    table["before"], table["after"] = where.array[moving], where.array[following[moving]]
    return table
