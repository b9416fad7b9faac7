"""A transition matrix, its PDs over many periods, and its matrix-weighted bandwidth."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, listing, warn
from ..._inputs import checks as check
from ..._inputs import per_loan
from ..._inputs.checks import Array
from ..._results import Result
from ...models.comparison import HypothesisTest
from ..durations import horizons

#: How far a published row may be from 1 through rounding.
ROUNDING = 0.01
PER_LOAN = (
    "For one PD per loan, ask for terms.unique(), and look the loans up with "
    ".stack().reindex(list(zip(grades, terms)))."
)


@dataclass(frozen=True, repr=False, eq=False)
class Transitions(Result):
    """The result of :func:`transitions` and of :func:`transition_matrix`.

    ``matrix`` has the probability of moving from each row's state to each column's in one period.
    A row is empty if no loan was seen to start there. ``counts`` has the numbers of moves, and
    ``lower`` and ``upper`` each cell's interval; all three are None for a published matrix.
    ``homogeneity`` is the test that all periods have the same matrix, or None without ``time``.
    """

    matrix: pd.DataFrame
    counts: pd.DataFrame | None
    lower: pd.DataFrame | None
    upper: pd.DataFrame | None
    _is_ordered: bool
    _remarks: tuple[str, ...]
    homogeneity: HypothesisTest | None = None

    @property
    def _is_absorbing(self) -> Array:
        """The states that no loan is known to leave."""
        return np.asarray(~(np.diag(self.matrix) < 1))

    def _warn_if_unordered(self) -> None:
        if not self._is_ordered:
            warn(
                f"The states have no order, and are taken as {listing(self.matrix.index, 12)}. "
                "List them in states=, from the best to default."
            )

    def _default(self, given: Any) -> Array:
        """Which state is default. Unless given, it is the last, if no other is absorbing."""
        states = self.matrix.index
        if given is not None:
            if np.ndim(given) or given not in states:
                raise InputError(f"default={given!r} must be one of {listing(states, 12)}.")
            return np.asarray(states == given)
        if self._is_absorbing[:-1].any():
            raise InputError(
                f"No loan leaves {listing(states[self._is_absorbing])}, so it is not clear which "
                "state is default. Name it in default=. For withdrawn ratings, pass withdrawn= to "
                "transition_matrix()."
            )
        self._warn_if_unordered()
        return np.asarray(states == states[-1])

    def default_probability(self, periods: Any, *, default: Any = None) -> Any:
        """The probability of reaching default within so many periods.

        A loan that reaches default counts, even if it recovers. So default is made an absorbing
        state, and the answer is its column of the matrix to the power of ``periods``.

        Parameters
        ----------
        periods
            One number of periods, or several.
        default
            The state of default, if it is not the last. You must name it if there is a second state
            that no loan leaves, such as repaid.

        Returns
        -------
        pandas.Series or pandas.DataFrame
            The PD from each state, with a column for each of several ``periods``. A PD that depends
            on an empty row is missing.
        """
        asked, states = horizons(periods, "periods", PER_LOAN), self.matrix.index
        is_default = self._default(default)
        step = self.matrix.to_numpy(float, copy=True)
        unknown = np.isnan(step[:, 0]) & ~is_default
        stays = unknown | is_default
        step[stays] = np.eye(len(states))[stays]

        distinct, position = np.unique(asked, return_inverse=True)
        pds = np.zeros((len(states), len(distinct)))
        for column, count in enumerate(distinct):
            if count:
                before_last = np.linalg.matrix_power(step, count - 1)
                is_unknown = before_last[:, unknown].any(axis=1)
                pds[:, column] = np.where(is_unknown, np.nan, before_last @ step @ is_default)
        table = pd.DataFrame(pds[:, position], states, pd.Index(asked, name="periods"))
        if table.isna().any(axis=None):
            warn(
                f"Nothing is known of what follows {listing(states[unknown])}, so the PDs that "
                "depend on it are missing. Merge it with another state, or name it in absorbing=."
            )
        table = table[~is_default].clip(upper=1)
        return table if pd.api.types.is_list_like(periods) else table.iloc[:, 0].rename("pd")

    def bandwidth(self, *, grades: Any = None, loans: Any = None) -> pd.Series:
        """The matrix-weighted bandwidths: how far the moves to worse and to better grades go.

        With N(i, j) loans moving from grade i to grade j of K, each is a sum over its moves::

            sum |i - j| N(i, j) / sum max(i - 1, K - i) N(i, j)

        Parameters
        ----------
        grades
            The states that count, from the best. They need no list if the last state, which is then
            left out as default, is the only one that no loan leaves.
        loans
            For a published matrix, the loans in each of those grades at the start.

        Returns
        -------
        pandas.Series
            The bandwidths ``worse`` and ``better``. Each is 1 if every move is as long as any from
            that grade can be, and missing without a move.
        """
        states = self.matrix.index
        if grades is None:
            if self._is_absorbing[:-1].any() or not self._is_absorbing[-1]:
                raise InputError(
                    f"It is not clear which of {listing(states, 12)} are grades. List them in "
                    "grades=, from the best, without default and repaid."
                )
            self._warn_if_unordered()
        chosen = list(states[:-1]) if grades is None else check.as_plain_list(grades, "grades")
        if len(set(chosen)) != len(chosen) or len(chosen) < 2 or not set(chosen) <= set(states):
            raise InputError(f"grades must name two or more of {listing(states, 12)}, each once.")
        if (loans is None) == (self.counts is None):
            raise InputError(
                "A published matrix needs loans=, the number of loans in each grade. For a matrix "
                "from transitions(), leave it out."
            )
        if self.counts is not None:
            moved = self.counts.loc[chosen, chosen].to_numpy()
        else:
            starts = pd.Series(loans).reindex(chosen) if hasattr(loans, "keys") else loans
            check.aligned(grades=chosen, loans=starts)
            shares = self.matrix.loc[chosen, chosen].to_numpy()
            moved = per_loan.amounts(starts, "loans")[:, None] * shares

        start, end = np.indices(moved.shape)
        farthest = np.maximum(start, len(chosen) - 1 - start)
        widths = {}
        for name, cells in {"worse": end > start, "better": end < start}.items():
            actual = (abs(end - start) * moved)[cells].sum()
            possible = (farthest * moved)[cells].sum()
            widths[name] = actual / possible if possible else np.nan
        return pd.Series(widths, name="bandwidth")

    def summary(self) -> pd.DataFrame:
        """The matrix, with the number of moves in each row if that is known."""
        if self.counts is None:
            return self.matrix.copy()
        return pd.concat([self.matrix, self.counts.sum(axis=1).rename("(moves)")], axis=1)

    def _title(self) -> str:
        return "The chance of each move in one period"

    def _notes(self) -> list[str]:
        return list(self._remarks)


def labelled_matrix(values: Array, states: list[Any]) -> pd.DataFrame:
    return pd.DataFrame(values, pd.Index(states, name="from"), pd.Index(states, name="to"))


def _refuse_wrong_sums(table: pd.DataFrame) -> None:
    sums = table.sum(axis=1)
    if (off := (sums - 1).abs() > ROUNDING + 1e-12).any():
        if np.allclose(sums, 100, atol=100 * ROUNDING):
            cure = "The values seem to be percentages: divide by 100."
        elif np.allclose(table.sum(), 1, atol=ROUNDING):
            cure = (
                "The columns sum to 1: transpose the table, so that each row is a starting state."
            )
        else:
            cure = "Look for a typing error, or a missing column such as the withdrawn ratings."
        raise InputError(
            f"Each row must sum to about 1, but {listing(sums.index[off][:1])} sums to "
            f"{sums[off].iloc[0]:g}. {cure}"
        )


def transition_matrix(table: Any, *, withdrawn: Any = None) -> Transitions:
    """Read a published transition matrix (rating migration matrix) for one period.

    The sum of a rounded row may differ from 1 by up to 0.01. Each row is scaled to sum to 1.

    Parameters
    ----------
    table
        Fractions, with a row for each state at the start and a column for each at the end, from
        the best to default. Default needs no row, since it is assumed to be absorbing.
    withdrawn
        The column of ratings that were withdrawn. Its share is spread over the rest of each row in
        proportion, which assumes that a withdrawal says nothing about the risk.

    Returns
    -------
    Transitions
        The scaled ``matrix``, without counts or intervals. Its ``default_probability`` gives the
        PDs over several periods.

    References
    ----------
    Section 10.6, "Ratings over many years".

    Jarrow, Lando and Turnbull (1997), *A Markov model for the term structure of credit risk
    spreads*.

    Examples
    --------
    Within two years, A defaults directly, after staying, or through B:

    >>> import creditlib as cl
    >>> import pandas as pd
    >>> rows = [[0.8, 0.1, 0.1], [0.2, 0.5, 0.3]]
    >>> table = pd.DataFrame(rows, ["A", "B"], ["A", "B", "D"])
    >>> cl.transition_matrix(table).default_probability(2).round(2).to_dict()
    {'A': 0.21, 'B': 0.47}
    """
    is_plain = isinstance(table, list | np.ndarray) and np.ndim(table) == 2
    table = check.frame(pd.DataFrame(table) if is_plain else table, "table")
    if not (table.index.is_unique and table.columns.is_unique):
        raise InputError("table names a state twice. Give each one row and one column.")
    if unknown := [state for state in table.index if state not in table.columns]:
        raise InputError(
            f"table has the rows {listing(unknown)}, but no such columns. Label its rows with "
            "the states, as with .set_index(), and spell them as the columns do."
        )
    columns = {state: per_loan.amounts(table[state], f"Column {state}") for state in table}
    table = pd.DataFrame(columns, table.index)
    _refuse_wrong_sums(table)
    remarks = []
    if (off := (table.sum(axis=1) - 1).abs().max()) > 1e-9:
        remarks.append(f"The rows missed 1 by up to {off:.2g}, and were scaled.")
    if withdrawn is not None:
        check.column(table, withdrawn)
        table = table.drop(columns=withdrawn).drop(index=withdrawn, errors="ignore")
        remarks.append(f"The share of {listing([withdrawn])} was spread over each row.")

    states = list(table.columns)
    without_row = [state for state in states[:-1] if state not in table.index]
    if len(states) < 2 or without_row or not table.sum(axis=1).all():
        raise InputError(
            f"table has no moves from {listing(without_row or states)}. Every state needs a row, "
            "except default, which comes last. Name a column of withdrawn ratings in withdrawn=."
        )
    if states[-1] not in table.index:
        table.loc[states[-1]] = np.eye(len(states))[-1]
    shares = table.div(table.sum(axis=1), axis=0).loc[states].to_numpy()
    return Transitions(labelled_matrix(shares, states), None, None, None, True, tuple(remarks))
