"""Which loans a report uses, and how it reads their outcomes and scores."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._inputs import checks as check
from .._inputs.categories import is_ordered
from .._inputs.checks import Array, Column
from .._inputs.names import casefolded
from .._inputs.outcomes import BLANK, are_lists, read_defaults, read_statuses
from ..assessment.checks.missing_outcomes import MissingOutcomes, OutcomeCounts, material_missing
from ..scorecards.screening.leakage import sign_of_bad_group
from .validation.text_grades import from_text, is_text
from .words import definition, label

SCALES = ("auto", "pd", "percent", "rank")


def read_column(data: pd.DataFrame, name: object) -> pd.Series:
    """The named column, whatever its case and surrounding spaces, with blank text as missing."""
    column = check.column(data, name, loose=True).reset_index(drop=True)
    if column.dtype.kind == "O":
        blank = [cell for cell in column.unique() if isinstance(cell, str) and not cell.strip()]
        column = column.mask(column.isin(blank)) if blank else column
    return column


def counted_rows(data: pd.DataFrame, weights: Column | None) -> tuple[pd.DataFrame, Array]:
    """The rows that stand for some loans, and for how many."""
    if isinstance(weights, str):
        weights = check.column(data, weights, loose=True)
    if weights is not None:  # before the mere warning about fractions
        check.whole_loans(check.numbers(weights, "weights"), "The report resamples whole loans.")
    weight = check.row_weights(data, weights).astype(np.int64)
    return (data, weight) if weight.all() else (data[weight > 0], weight[weight > 0])


def read_outcome(column: pd.Series, bad: object) -> tuple[Array, str]:
    """True for each bad loan, and the value that marks one. ``bad`` may give a date as text."""
    seen = column.unique().tolist()
    if bad is not None and bad not in seen:
        alike = [value for value in seen if casefolded(label(value)) == casefolded(label(bad))]
        bad = alike[0] if len(alike) == 1 else bad
    is_bad = read_defaults(column, bad, f"Column {column.name!r}")
    return is_bad, label(column[is_bad].iloc[0])


@dataclass(frozen=True, eq=False)
class Score:
    """One score: numbers or ordered grades, with NaN for a loan that has none."""

    name: str
    values: pd.Series
    higher: str

    @classmethod
    def read(cls, column: pd.Series, higher: str, grades: Sequence[str] | None) -> "Score":
        name = f"Column {column.name!r}"
        if column.isna().all():
            raise InputError(f"{name} is empty. Choose a column that holds a score.")
        if is_text(column):
            column = from_text(column, grades)
        elif not is_ordered(column):
            column = pd.Series(
                check.stored_numbers(column, name, missing_ok=True), name=column.name
            )
        return cls(label(column.name), column, higher)

    @property
    def grades(self) -> list[Any] | None:
        dtype = self.values.dtype
        return list(dtype.categories) if isinstance(dtype, pd.CategoricalDtype) else None

    def rows(self, used: Array) -> "Score":
        return Score(self.name, self.values[used].reset_index(drop=True), self.higher)

    def as_pd(self, scale: str) -> Array | None:
        """The score as probabilities of default, or None if it only ranks.

        With ``"auto"``, a score is a PD if it rises with risk, lies between 0 and 1, and is not
        just a flag of zeros and ones.
        """
        if scale == "rank":
            return None
        if self.grades is not None or self.higher == "safer":
            if scale == "auto":
                return None
            raise InputError(
                f'scale="{scale}" needs numbers that rise with risk, but column {self.name!r} '
                'holds grades, or has higher="safer". Use scale="rank", or give a column of PDs.'
            )
        values = check.numbers(self.values, self.name)
        top = 100 if scale == "percent" else 1
        outside = values[(values < 0) | (values > top)]
        if scale == "auto":
            return None if len(outside) or np.isin(values, (0, 1)).all() else values
        if len(outside):
            raise InputError(
                f'scale="{scale}" needs values from 0 to {top}, but column {self.name!r} holds '
                f'{outside[0]:g}. Use scale="percent" for 0 to 100, or scale="rank".'
            )
        return values / top


class Sample:
    """The rows that have both an outcome and a score, and counts of the others."""

    def __init__(
        self, outcome: pd.Series, bad: object, good: object, score: Score, weight: Array
    ) -> None:
        statuses = None
        if are_lists(bad, good):
            statuses = read_statuses(outcome, f"Column {outcome.name!r}", bad, good, weight=weight)
            bad = None
            outcome = pd.Series(statuses.is_bad * 1, name=outcome.name).where(statuses.known)
        known, scored = outcome.notna().to_numpy(), score.values.notna().to_numpy()
        self.used = known & scored
        if not self.used.any():
            raise InputError(
                f"No row has both an outcome in {outcome.name!r} and a score in {score.name!r}. "
                "Check the two column names."
            )
        is_bad, bad_value = read_outcome(outcome[known], bad)
        self.is_bad = is_bad[scored[known]]
        if self.is_bad.all():
            raise InputError(
                f"Only bad loans have a value in {score.name!r}, so {outcome.name!r} has only one "
                "class in those rows. That is a leak. Choose a score known before the outcome."
            )
        name = f"In the rows with a score, column {outcome.name!r}"
        check.both_classes(self.is_bad, None, name)

        self.score = score.rows(self.used)
        #: How many loans each used row stands for, and whether any row stands for several.
        self.weight = weight[self.used]
        self.weighted = bool((weight != 1).any())
        named = (statuses.bad, statuses.good) if statuses else ([bad_value], [])
        self.definition = definition(outcome.name, *named)
        reasons = {"no outcome": weight[~known].sum(), "no score": weight[known & ~scored].sum()}
        self.left_out = {reason: int(loans) for reason, loans in reasons.items() if loans}
        self.unscored_defaults = int(weight[known] @ (is_bad & ~scored[known]))
        #: The statuses that are neither bad nor good, and any sign that the score is a leak.
        self.other_statuses = statuses.left_out if statuses else {}
        self.leak = sign_of_bad_group(score.values[known], is_bad, weight[known], each_value=False)

    @cached_property
    def missing(self) -> MissingOutcomes | None:
        """The loans without an outcome, if they could change a light."""
        unknown = self.other_statuses or {BLANK: self.left_out.get("no outcome", 0)}
        counts = OutcomeCounts(self.weight.sum(), self.weight[self.is_bad].sum(), unknown)
        return material_missing(counts)
