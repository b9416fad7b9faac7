"""Tests of a Markov chain's two assumptions: no memory, and the same matrix in every period.

Both make a contingency table for each starting state, and add up the tables' Pearson statistics.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import random_table

from ..._distributions import chi_square_tail
from ..._errors import InputError, listing
from ..._inputs import checks as check
from ..._inputs.checks import Array, Column
from ...models.comparison import HypothesisTest
from .states import count_moves, list_states, numbered, state_columns

MOST_PERIODS = 1000
AVERAGE = "The matrix and its intervals are for the average of the periods in the data"
ONE_MATRIX = f"{AVERAGE}. Other periods may differ: pass time= to test whether these do."


def _testable(counts: Array) -> list[Array]:
    """The tables without their empty rows and columns, if two of each are left."""
    occupied = (table[table.any(axis=1)][:, table.any(axis=0)].astype(np.int64) for table in counts)
    return [table for table in occupied if min(table.shape) > 1]


def _pearson_statistic(tables: Array, null: Any) -> Array:
    """Of one table or of each in a stack. ``null`` is their distribution under independence."""
    expected = null.mean()
    return np.asarray(((tables - expected) ** 2 / expected).sum(axis=(-2, -1)))


def _pearson_test(
    name: str,
    hypothesis: str,
    tables: list[Array],
    notes: list[str],
    seed: int | None,
    draws: int = 9999,
) -> HypothesisTest:
    """Add up the tables' statistics. If an expected count is below 5, simulate the p-value."""
    nulls = [random_table(table.sum(axis=1), table.sum(axis=0)) for table in tables]
    statistic = sum(map(_pearson_statistic, tables, nulls))
    df = sum((rows - 1) * (columns - 1) for rows, columns in map(np.shape, tables))
    if min(null.mean().min() for null in nulls) >= 5:
        p_value = float(chi_square_tail(statistic, df))
    else:
        rng = np.random.default_rng(seed)
        drawn = sum(_pearson_statistic(null.rvs(draws, random_state=rng), null) for null in nulls)
        p_value = (1 + np.count_nonzero(drawn >= statistic * (1 - 1e-12))) / (1 + draws)
        least = 1 / (1 + draws)
        notes = [*notes, f"The p-value is from {draws:,} random tables, and is at least {least:g}."]
    return HypothesisTest(
        name, hypothesis, float(statistic), df, float(p_value), _note=" ".join(notes)
    )


def markov_test(
    earlier: Column,
    before: Column,
    after: Column,
    *,
    weights: Column | None = None,
    seed: int | None = None,
) -> HypothesisTest:
    """Test the Markov property: that a loan's next state depends only on its present state.

    Among the moves from each state, Pearson's statistic compares where the loans came from with
    where they went, and the statistics are added up. If any cell expects under five moves, the
    p-value comes from 9,999 random tables with the same margins. A matrix that changes over time,
    or differs between loans, is rejected too.

    Parameters
    ----------
    earlier, before, after
        Each loan's states in three consecutive periods, as from :func:`moves`. Rows without an
        ``earlier`` state are left out, and are counted in a note.
    weights
        How many loans each row stands for, in whole numbers.
    seed
        The seed of the random tables.

    Returns
    -------
    HypothesisTest
        The ``statistic``, its degrees of freedom ``df``, and the ``p_value``.

    References
    ----------
    Section 10.5.2, "Does the chain have a memory?".

    Anderson and Goodman (1957), *Statistical inference about Markov chains*.

    Examples
    --------
    Every loan in B goes back to where it came from:

    >>> import creditlib as cl
    >>> earlier, before, after = ["A", "C"], ["B", "B"], ["A", "C"]
    >>> test = cl.markov_test(earlier, before, after, weights=[10, 10])
    >>> test.statistic, test.df, test.p_value < 0.001
    (20.0, 1, True)
    """
    check.aligned(earlier=earlier, before=before, after=after, weights=weights)
    columns = state_columns(earlier=earlier, before=before, after=after)
    names, _ = list_states([column.astype(object) for column in columns.values()], None)
    first, middle, last = (numbered(column, names, name) for name, column in columns.items())
    weight = check.weights_or_ones(weights, len(first))
    check.whole_loans(weight, "The test counts whole moves.")
    known = first >= 0
    codes = [middle[known], first[known], last[known]]
    counts = count_moves(codes, weight[known], (len(names),) * 3)

    tables = _testable(counts)
    if not tables:
        raise InputError(
            "No state has loans that came from two states and went to two states, so there is "
            "nothing to compare. Give the states of more loans, in three consecutive periods."
        )
    notes = [f"{weight[~known].sum():,.0f} moves have no earlier state."] if not known.all() else []
    hypothesis = "the next state depends on the present one alone"
    return _pearson_test("Markov test", hypothesis, tables, notes, seed)


def _most_variable_move(counts: Array, states: list[Any]) -> str:
    """The move that adds most to Pearson's statistic, with its lowest and its highest share."""
    starts = counts.sum(axis=2, keepdims=True)
    pooled = counts.sum(axis=1, keepdims=True) / np.maximum(starts.sum(axis=1, keepdims=True), 1)
    expected = starts * pooled
    parts = ((counts - expected) ** 2 / np.where(expected > 0, expected, 1)).sum(axis=1)
    np.fill_diagonal(parts, -1)  # staying in a state is not counted as a move
    start, end = np.unravel_index(parts.argmax(), parts.shape)
    seen = counts[start][counts[start].any(axis=1)]
    shares = seen[:, end] / seen.sum(axis=1)
    return (
        f"from {listing([states[start]])} to {listing([states[end]])}, the share runs from "
        f"{shares.min():.1%} to {shares.max():.1%}"
    )


def homogeneity_test(
    start: Array, end: Array, weight: Array, time: Column, loan: Column | None, states: list[Any]
) -> tuple[HypothesisTest | None, str]:
    """Among the moves from each state, compare the period with where the loans went."""
    column = check.series(time, "time")
    check.complete(column, "time")
    check.whole_loans(weight, "The test of time= counts whole moves.")
    period, labels = pd.factorize(column)
    if len(labels) > MOST_PERIODS:
        raise InputError(f"time has {len(labels):,} values. Give each move's month or year.")
    shape = (len(states), len(labels), len(states))
    all_counts = count_moves([start, period, end], weight, shape)
    if loan is None:
        basis = "The test assumes independent moves. If a borrower has several loans, pass loan=."
    else:
        pairs = pd.DataFrame({"loan": check.series(loan, "loan").to_numpy(), "period": period})
        repeats = pairs.sample(frac=1, random_state=0).duplicated().sort_index().to_numpy()
        weight = np.where(repeats, 0, weight)
        basis = ""
        if repeats.any():
            basis = (
                "The test takes one move of each loan in each period, which is "
                f"{(~repeats).sum():,} of the {len(repeats):,} rows."
            )
    counts = count_moves([start, period, end], weight, shape)
    if not (tables := _testable(counts)):
        return None, f"{AVERAGE}. They are too few to test whether periods differ."

    hypothesis = "the matrix is the same in every period"
    test = _pearson_test("Test of homogeneity in time", hypothesis, tables, [], seed=0, draws=999)
    if test.p_value >= 0.05:
        finding = (
            f"{AVERAGE}. The test finds no difference between these {len(labels):,} (p-value "
            f"{test.p_value:.2f}), but it sees little if each has few moves, and other periods may "
            "differ."
        )
    else:
        finding = (
            f"The matrix is not the same in every period (at the 5% level): "
            f"{_most_variable_move(all_counts, states)}. {AVERAGE}, and do not hold for one "
            "period or for the future."
        )
    return test, f"{finding} {basis}".strip()
