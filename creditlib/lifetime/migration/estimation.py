"""Estimating a matrix of moves from data, and testing whether one matrix tells the whole story."""

from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, listing, warn
from ..._inputs import checks as check
from ..._inputs.checks import Array, Column
from ..._inputs.weights import whole
from ...models.comparison import HypothesisTest
from ..durations import loan_numbers
from ..limits import count_interval
from ..pearson import comparable, pearson_test
from ..weights import warn_if_moves_by_amount
from .markov_tests import ONE_MATRIX, compare_periods
from .matrix import Transitions, square
from .states import list_states, numbered


def _columns(**given: Column) -> dict[str, pd.Series]:
    columns = {name: check.series(values, name) for name, values in given.items()}
    for name in ("before", "after"):
        check.complete(columns[name], name)
    return columns


def _count(codes: list[Array], weight: Array, states: int) -> Array:
    """The moves in each cell of a table with one axis for each column of states."""
    shape = (states,) * len(codes)
    cells = np.ravel_multi_index(codes, shape)
    return np.bincount(cells, weight, states ** len(codes)).reshape(shape)


def _worth(start: Array, end: Array, weight: Array, loan: pd.Series, counts: Array) -> Array:
    """For each cell, what a move is worth as evidence, if a loan's moves may resemble each other.

    That is the variance of independent moves over the variance clustered by loan, and at most 1.
    """
    number, worth = loan_numbers(loan, weight, "loan"), np.ones(counts.shape)
    for state in np.flatnonzero(counts.sum(axis=1)):
        rows = (start == state) & (weight > 0)
        _, first, who = np.unique(number[rows], return_index=True, return_inverse=True)
        own, copies = np.zeros((len(first), len(counts))), weight[rows][first]
        np.add.at(own, (who, end[rows]), 1)
        moves, share = own.sum(axis=1), counts[state] / counts[state].sum()
        independent = counts[state] * (1 - share)
        clustered = copies @ (own - np.outer(moves, share)) ** 2
        at_worst = counts[state].sum() / (copies @ moves**2)  # if a loan always does the same
        seen = np.divide(independent, clustered, out=np.ones(len(share)), where=clustered > 0)
        loans_on_thin_side = np.minimum(copies @ (own > 0), copies @ (own < moves[:, None]))
        worth[state] = np.where(loans_on_thin_side < 10, at_worst, np.clip(seen, at_worst, 1))
    return worth


def _flag_dead_ends(counts: Array, states: list[Any], expected: Array) -> list[str]:
    """Point out the states that no loan starts from, and those in which all stay."""
    names, starts = pd.Index(states), counts.sum(axis=1)
    empty, kept = starts == 0, (starts > 0) & (np.diag(counts) == starts)
    if (empty & ~expected).any():
        warn(
            f"No move starts from {listing(names[empty & ~expected])}, so its row is empty. If it "
            "has no way out, name it in absorbing=. If it is rare, merge it with a neighbour."
        )
    flags = {"No move starts from": empty, "No loan was seen to leave": kept}
    return [f"{words} {listing(names[rows], 12)}." for words, rows in flags.items() if rows.any()]


def transitions(
    before: Column,
    after: Column,
    *,
    states: Any = None,
    absorbing: Any = None,
    loan: Column | None = None,
    time: Column | None = None,
    weights: Column | None = None,
    level: float = 0.95,
) -> Transitions:
    """Estimate the chance of each move as its share of the moves from that state.

    The intervals are Clopper and Pearson's. They are for the average chance over the periods in the
    data. If the chances change with the economy, they do not hold for any one period, or for the
    future. Pass ``time`` to test that.

    Parameters
    ----------
    before, after
        The state at the start and at the end of each move, as from :func:`moves`.
    states
        All the states, from the best to default. Numbers and ordered categories need no list.
    absorbing
        The states that have no way out by definition, such as repaid and default. A state from
        which no move starts is otherwise left empty, with a warning unless it is the last of an
        order that you gave.
    loan
        Whose move each is. Give it if a loan has several: the intervals then widen as far as its
        moves resemble each other. If a borrower has several loans, give the borrower.
    time
        The period of each move, such as its month, and not its day. The result's ``homogeneity``
        then tests that all periods have the same matrix (Anderson and Goodman 1957), and a note
        names the move that varies most. If the test needs random tables, as in :func:`markov_test`,
        they are the same on every call.
    weights
        How many loans each row stands for.
    level
        The level of the intervals.

    Examples
    --------
    >>> import creditlib as cl
    >>> before, after = list("AAAABB"), list("AAABAD")
    >>> cl.transitions(before, after, states=list("ABD"), absorbing="D").matrix
    to       A     B    D
    from
    A     0.75  0.25  0.0
    B     0.50  0.00  0.5
    D     0.00  0.00  1.0
    """
    check.aligned(before=before, after=after, loan=loan, time=time, weights=weights)
    columns, tail = _columns(before=before, after=after), check.tail(level)
    names, is_ordered = list_states(list(columns.values()), states)
    start, end = (numbered(column, names, name) for name, column in columns.items())
    weight = check.weights_or_ones(weights, len(start))
    warn_if_moves_by_amount(weights, start, end)
    counts = _count([start, end], weight, len(names))
    if len(names) < 2:
        raise InputError(f"Every state is {listing(names)}. A matrix needs two or more.")

    closed = pd.Series(check.several(absorbing, "absorbing"), dtype=object)
    place = np.arange(len(names))
    is_closed = np.isin(place, numbered(closed, names, "absorbing"))
    starts = counts.sum(axis=1, keepdims=True)
    if (left := is_closed & (np.diag(counts) < starts[:, 0])).any():
        raise InputError(
            f"Some loans leave {listing(pd.Index(names)[left])}. Take it out of absorbing=, or "
            "end each loan's history there."
        )
    is_default = (place == place[-1]) & is_ordered
    remarks = _flag_dead_ends(counts, names, is_closed | is_default)

    worth = 1 if loan is None else _worth(start, end, weight, check.series(loan, "loan"), counts)
    lower, upper = count_interval(worth * counts, worth * (starts - counts), tail)
    tables = []
    for values in (counts / np.where(starts > 0, starts, 1), lower, upper):
        values = np.where(starts > 0, values, np.nan)
        tables.append(square(np.where(is_closed[:, None], np.eye(len(names)), values), names))
    matrix, lower, upper = tables
    test, note = None, ONE_MATRIX
    if time is not None:
        test, note = compare_periods(start, end, weight, time, loan, names)
    moved = square(whole(counts), names)
    return Transitions(matrix, moved, lower, upper, is_ordered, (*remarks, note), test)


def markov_test(
    earlier: Column,
    before: Column,
    after: Column,
    *,
    weights: Column | None = None,
    seed: int | None = None,
) -> HypothesisTest:
    """Test that a loan's next state depends on its present one alone.

    Among the moves from each state, Pearson's statistic compares where the loans came from with
    where they went, and the statistics are added up (Anderson and Goodman 1957). If any cell
    expects under five moves, the p-value comes from 9,999 random tables with the same margins. A
    matrix that changes over time, or differs between loans, is rejected too.

    Parameters
    ----------
    earlier, before, after
        Each loan's states in three periods running, as from :func:`moves`. Rows without an
        ``earlier`` state cannot take part, and are counted in a note.
    weights
        How many loans each row stands for, in whole numbers.
    seed
        For the random tables.

    Examples
    --------
    Every loan in B goes back to where it came from:

    >>> import creditlib as cl
    >>> test = cl.markov_test(["A", "C"], ["B", "B"], ["A", "C"], weights=[10, 10])
    >>> test.statistic, test.df, test.p_value < 0.001
    (20.0, 1, True)
    """
    check.aligned(earlier=earlier, before=before, after=after, weights=weights)
    columns = _columns(earlier=earlier, before=before, after=after)
    names, _ = list_states([column.astype(object) for column in columns.values()], None)
    first, middle, last = (numbered(column, names, name) for name, column in columns.items())
    weight = check.weights_or_ones(weights, len(first))
    check.whole_loans(weight, "The test counts whole moves.")
    known = first >= 0
    counts = _count([middle[known], first[known], last[known]], weight[known], len(names))

    tables = comparable(counts)
    if not tables:
        raise InputError(
            "No state has two ways in and two ways out, so there is nothing to compare. Give the "
            "states of more loans, in three periods running."
        )
    notes = [f"{weight[~known].sum():,.0f} moves have no earlier state."] if not known.all() else []
    hypothesis = "the next state depends on the present one alone"
    return pearson_test("Markov test", hypothesis, tables, notes, seed)
