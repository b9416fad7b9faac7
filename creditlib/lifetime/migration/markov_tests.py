"""Whether a transition matrix is the same in every period."""

from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, listing
from ..._inputs import checks as check
from ..._inputs.checks import Array, Column
from ...models.comparison import HypothesisTest
from ..pearson import comparable, pearson_test

MOST_PERIODS = 1000
AVERAGE = "The matrix and its intervals are for the average of the periods in the data"
ONE_MATRIX = f"{AVERAGE}. Other periods may differ: pass time= to test whether these do."


def _widest_range(counts: Array, states: list[Any]) -> str:
    """The move that adds most to Pearson's statistic, with its lowest and its highest share."""
    starts = counts.sum(axis=2, keepdims=True)
    pooled = counts.sum(axis=1, keepdims=True) / np.maximum(starts.sum(axis=1, keepdims=True), 1)
    expected = starts * pooled
    parts = ((counts - expected) ** 2 / np.where(expected > 0, expected, 1)).sum(axis=1)
    np.fill_diagonal(parts, -1)  # to stay is no move
    start, end = np.unravel_index(parts.argmax(), parts.shape)
    seen = counts[start][counts[start].any(axis=1)]
    shares = seen[:, end] / seen.sum(axis=1)
    return (
        f"from {listing([states[start]])} to {listing([states[end]])}, the share runs from "
        f"{shares.min():.1%} to {shares.max():.1%}"
    )


def compare_periods(
    start: Array, end: Array, weight: Array, time: Column, loan: Column | None, states: list[Any]
) -> tuple[HypothesisTest | None, str]:
    """Among the moves from each state, compare the period with where the loans went."""
    column = check.series(time, "time")
    check.complete(column, "time")
    check.whole_loans(weight, "The test of time= counts whole moves.")
    period, labels = pd.factorize(column)
    if len(labels) > MOST_PERIODS:
        raise InputError(f"time has {len(labels):,} values. Give each move's month or year.")
    counts, every = np.zeros((2, len(states), len(labels), len(states)))
    np.add.at(every, (start, period, end), weight)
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
    np.add.at(counts, (start, period, end), weight)
    if not (tables := comparable(counts)):
        return None, f"{AVERAGE}. They are too few to test whether periods differ."

    hypothesis = "the matrix is the same in every period"
    test = pearson_test("Test of homogeneity in time", hypothesis, tables, [], seed=0, draws=999)
    if test.p_value >= 0.05:
        finding = (
            f"{AVERAGE}. The test finds no difference between these {len(labels):,} (p-value "
            f"{test.p_value:.2f}), but it sees little if each has few moves, and other periods may "
            "differ."
        )
    else:
        finding = (
            f"The matrix is not the same in every period (at the 5% level): "
            f"{_widest_range(every, states)}. {AVERAGE}, and do not hold for one period or for "
            "the future."
        )
    return test, f"{finding} {basis}".strip()
