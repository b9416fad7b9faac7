"""Estimating a transition matrix from moves, by the cohort method."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from ..._errors import InputError, listing, warn
from ..._inputs import checks as check
from ..._inputs.checks import Array, Column
from ..._inputs.weights import as_counts
from ..durations import loan_numbers
from ..weights import warn_if_moves_by_amount
from .markov_tests import ONE_MATRIX, homogeneity_test
from .matrix import Transitions, labelled_matrix
from .states import count_moves, list_states, numbered, state_columns


def _clopper_pearson(successes: Array, failures: Array, tail: float) -> tuple[Array, Array]:
    """Clopper and Pearson's limits, for counts that may have fractions.

    >>> np.round(_clopper_pearson(np.array(0), np.array(10), 0.025), 4).tolist()
    [0.0, 0.3085]
    """
    lower = np.where(successes > 0, betaincinv(successes, failures + 1, tail), 0)
    upper = np.where(failures > 0, betaincinv(successes + 1, failures, 1 - tail), 1)
    return lower, upper


def _efficiency(start: Array, end: Array, weight: Array, loan: Column, counts: Array) -> Array:
    """For each cell, the effective sample size of one move, if a loan's moves may be correlated.

    That is the inverse of the design effect: the variance of independent moves over the variance
    clustered by loan. It is at most 1.
    """
    number = loan_numbers(check.series(loan, "loan"), weight, "loan")
    efficiency = np.ones(counts.shape)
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
        fewest_loans = np.minimum(copies @ (own > 0), copies @ (own < moves[:, None]))
        efficiency[state] = np.where(fewest_loans < 10, at_worst, np.clip(seen, at_worst, 1))
    return efficiency


def _notes_on_states_without_exit(counts: Array, states: list[Any], expected: Array) -> list[str]:
    """Name the states from which no move starts, and those that no loan leaves."""
    names, starts = pd.Index(states), counts.sum(axis=1)
    empty, kept = starts == 0, (starts > 0) & (np.diag(counts) == starts)
    if (empty & ~expected).any():
        warn(
            f"No move starts from {listing(names[empty & ~expected])}, so its row is empty. If no "
            "loan can leave it, name it in absorbing=. If it is rare, merge it with another state."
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
    """Estimate a transition matrix: each probability is the move's share of those from its state.

    The probabilities are also called roll rates or, for ratings, migration rates. The intervals are
    Clopper and Pearson's. They are for the average probability over the periods in the data. If the
    probabilities change with the economy, the intervals do not hold for any one period, or for the
    future. Pass ``time`` to test that.

    Parameters
    ----------
    before, after
        The state at the start and at the end of each move, as from :func:`moves`.
    states
        All the states, from the best to default. Numbers and ordered categories need no list.
    absorbing
        The states that a loan cannot leave by definition, such as repaid and default. A state from
        which no move starts is otherwise left empty, with a warning unless it is the last of an
        order that you gave.
    loan
        The loan that made each move. Give it if a loan has several moves: the intervals then widen
        as far as its moves are correlated. If a borrower has several loans, give the borrower.
    time
        The period of each move, such as its month, and not its day. The result's ``homogeneity``
        then tests that all periods have the same matrix, and a note names the move that varies
        most. If the test needs random tables, as in :func:`markov_test`, they are the same on every
        call.
    weights
        How many loans each row stands for.
    level
        The confidence level of the intervals.

    Returns
    -------
    Transitions
        The ``matrix``, the ``counts`` of the moves, and each cell's limits ``lower`` and ``upper``.

    References
    ----------
    Section 10.5.1, "Roll rates".

    Anderson and Goodman (1957), *Statistical inference about Markov chains*.

    Examples
    --------
    >>> import creditlib as cl
    >>> before, after = list("AAAABB"), list("AAABAD")
    >>> states = list("ABD")
    >>> cl.transitions(before, after, states=states, absorbing="D").matrix
    to       A     B    D
    from
    A     0.75  0.25  0.0
    B     0.50  0.00  0.5
    D     0.00  0.00  1.0
    """
    check.aligned(before=before, after=after, loan=loan, time=time, weights=weights)
    columns, tail = state_columns(before=before, after=after), check.tail(level)
    names, is_ordered = list_states(list(columns.values()), states)
    start, end = (numbered(column, names, name) for name, column in columns.items())
    weight = check.weights_or_ones(weights, len(start))
    warn_if_moves_by_amount(weights, start, end)
    counts = count_moves([start, end], weight, (len(names),) * 2)
    if len(names) < 2:
        raise InputError(f"Every state is {listing(names)}. Give moves between two or more states.")

    closed = pd.Series(check.as_plain_list(absorbing, "absorbing"), dtype=object)
    place = np.arange(len(names))
    is_absorbing = np.isin(place, numbered(closed, names, "absorbing"))
    starts = counts.sum(axis=1, keepdims=True)
    if (left := is_absorbing & (np.diag(counts) < starts[:, 0])).any():
        raise InputError(
            f"Some loans leave {listing(pd.Index(names)[left])}. Remove it from absorbing=, or "
            "end each loan's history there."
        )
    is_default = (place == place[-1]) & is_ordered
    remarks = _notes_on_states_without_exit(counts, names, is_absorbing | is_default)

    efficiency = 1 if loan is None else _efficiency(start, end, weight, loan, counts)
    lower, upper = _clopper_pearson(efficiency * counts, efficiency * (starts - counts), tail)
    tables = []
    for values in (counts / np.where(starts > 0, starts, 1), lower, upper):
        values = np.where(starts > 0, values, np.nan)
        values = np.where(is_absorbing[:, None], np.eye(len(names)), values)
        tables.append(labelled_matrix(values, names))
    matrix, lower, upper = tables
    test, note = None, ONE_MATRIX
    if time is not None:
        test, note = homogeneity_test(start, end, weight, time, loan, names)
    moved = labelled_matrix(as_counts(counts), names)
    return Transitions(matrix, moved, lower, upper, is_ordered, (*remarks, note), test)
