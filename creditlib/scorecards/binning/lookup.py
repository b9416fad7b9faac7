"""Finding the row of a feature's table that each value belongs to."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, listing, warn
from ..._inputs import checks as check
from ..._inputs.categories import ABSENT, UNSEEN, positions, respelled
from ..._inputs.checks import Array, Column
from ..._inputs.ranges import Range
from .bins import MISSING, Groups, Intervals, as_numbers, is_missing
from .counts import code_positions


def unseen_values(column: pd.Series, at: Array) -> pd.Series:
    """By row number, the values that have no row in a feature's table."""
    rows = np.flatnonzero(at == UNSEEN)
    values = column.iloc[rows].astype(object).set_axis(rows)
    return values.where(values.notna(), MISSING)


def warn_of_neutral(unseen: dict[str, pd.Series], rows: int) -> None:
    """One warning for all the rows that were scored as neutral, because a value had no bin."""
    if unseen := {name: values for name, values in unseen.items() if len(values)}:
        affected = len(np.unique(np.concatenate([values.index for values in unseen.values()])))
        causes = "; ".join(f"{name} holds {listing(v.unique(), 3)}" for name, v in unseen.items())
        warn(
            f"{affected:,} of {rows:,} rows were scored as neutral for a value never seen in "
            f"training: {causes}. If that is another spelling of a known value, correct it."
        )


@dataclass(frozen=True, eq=False)
class Lookup:
    """The ``rows`` of a table: the ordinary ``bins``, the ``special`` codes, the missing values.

    ``unseen_codes`` are special codes that no training loan had. ``unseen`` says what a value
    without a row gets: an ``"error"``, or ``"neutral"`` points. ``range`` describes the
    training values of a numeric feature.
    """

    name: str
    rows: int
    bins: Intervals | Groups
    special: tuple[Any, ...]
    unseen_codes: tuple[Any, ...]
    unseen: str
    range: Range | None

    @property
    def ordinary_rows(self) -> int:
        """How many rows of the table come before those of special codes and missing values."""
        return self.bins.size

    @property
    def codes(self) -> list[Any]:
        """All special codes: first those that have a row."""
        return [*self.special, *self.unseen_codes]

    @property
    def missing_row(self) -> int:
        """The row of the table that takes the missing values, or ``UNSEEN``."""
        if isinstance(self.bins, Groups) and self.bins.missing_in is not None:
            return self.bins.missing_in
        last = self.ordinary_rows + len(self.special)
        return last if last < self.rows else UNSEEN

    @property
    def categories(self) -> list[Any]:
        """Every category and special code that has a bin, in a feature of categories."""
        assert isinstance(self.bins, Groups)
        named = dict.fromkeys([*self.bins.categories, *self.special])
        # An older scorecard may list a missing value in a group, where it has no effect.
        return [level for level in named if not is_missing(level)]

    def locate(self, column: pd.Series, *, new: bool = True) -> Array:
        """Each value's row of the table, or ``UNSEEN``.

        If the numbers are ``new``, there is a warning when they look unlike those of training.
        """
        if isinstance(self.bins, Groups):
            at = self._locate_as_written(column)
            if (unseen := at == UNSEEN).any():
                known = list(dict.fromkeys([*self.categories, *self.codes]))
                at[unseen] = self._locate_as_written(respelled(column[unseen], known))
            return at
        column = as_numbers(column, self.name)
        x = check.numbers(column, self.name, missing_ok=True)
        code = code_positions(x, self.codes)
        x = np.where(code < 0, x, np.nan) if self.codes else x
        at = self._locate_new_numbers(column, x) if new else self.bins.locate_exactly(x)
        return self._place_codes(at, code)

    def _locate_as_written(self, categories: pd.Series) -> Array:
        code = positions(categories, self.codes, self.name)
        return self._place_codes(self.bins.locate(categories, self.name), code)

    def _place_codes(self, at: Array, code: Array) -> Array:
        """Move the special codes and the missing values to their rows, if they have any."""
        for number in range(len(self.codes)):
            has_row = number < len(self.special)
            at[code == number] = self.ordinary_rows + number if has_row else UNSEEN
        at[code == ABSENT] = self.missing_row
        return at

    def _locate_new_numbers(self, column: pd.Series, x: Array) -> Array:
        assert isinstance(self.bins, Intervals)
        as_printed = self.bins.locate_exactly(x)
        if self.range is not None:
            self.range.warn_if_unlike(x, self.name)
            return as_printed
        # Bins from the first release may have been cut between the stored binary values.
        stored = check.stored_numbers(column, self.name, missing_ok=True).astype(float)
        as_stored = self.bins.locate_exactly(stored)
        if moved := np.count_nonzero(as_stored != as_printed):
            warn(
                f"{self.name} is or was in single precision, and {moved:,} values that print as an "
                "edge fall on its other side. Fit the scorecard again, to bin them as they print."
            )
        return as_stored

    def locate_or_refuse(self, values: Column) -> tuple[Array, pd.Series]:
        """Each value's row, and by row number the values that have none, if those are allowed."""
        column = check.series(values, self.name)
        at = self.locate(column)
        unseen = unseen_values(column, at)
        if len(unseen) and self.unseen == "error":
            raise InputError(
                f"{self.name} holds {listing(unseen.unique())}, never seen in training, in "
                f"{len(unseen):,} of {len(at):,} rows. Recode those rows, or fit with "
                'unseen="neutral" to give them a weight of evidence of 0.'
            )
        return at, unseen
