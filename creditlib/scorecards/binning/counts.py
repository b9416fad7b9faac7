"""A feature as counts of good and bad loans by value, which is all that binning needs."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._counts import by_value
from ..._errors import InputError, listing, warn
from ..._inputs import checks as check
from ..._inputs.categories import ABSENT, UNSEEN, is_ordered, match, positions
from ..._inputs.checks import Array
from .bins import Groups, Intervals, holds_categories, levels_of


@dataclass(frozen=True, eq=False)
class ValueCounts:
    """The ordinary ``values`` in order, with their ``good`` and ``bad`` loans.

    Special codes and missing values have no place in that order, and are counted separately in
    ``good_separate`` and ``bad_separate``: first the ``special`` codes that occur, and last the
    missing values. ``values`` is an array for numbers, and a list for categories.
    """

    name: str
    values: Any
    good: Array
    bad: Array
    special: tuple[Any, ...]
    good_separate: Array
    bad_separate: Array
    #: Every category that an ordered column declares, or None for any other column.
    order: list[Any] | None = None

    @property
    def numeric(self) -> bool:
        return isinstance(self.values, np.ndarray)

    @property
    def has_order(self) -> bool:
        return self.numeric or self.order is not None

    @property
    def loans(self) -> float:
        parts = (self.good, self.bad, self.good_separate, self.bad_separate)
        return float(sum(part.sum() for part in parts))

    def bin_of_each_value(self, bins: Intervals | Groups) -> Array:
        if isinstance(bins, Intervals):
            return bins.locate_exactly(self.values)
        return bins.locate(pd.Series(self.values, dtype=object), self.name)

    def by_bin(self, bins: Intervals | Groups) -> tuple[Array, Array]:
        """The good and the bad loans in each ordinary bin."""
        at = self.bin_of_each_value(bins)
        return np.bincount(at, self.good, bins.size), np.bincount(at, self.bad, bins.size)

    def with_loans(self, good: Array, bad: Array) -> "ValueCounts":
        """Other counts of the same values, such as a training fold's. Empty values are left out.

        The special codes and the missing values keep their share of the loans.
        """
        occurs = good + bad > 0
        values = np.array(self.values, None if self.numeric else object)[occurs]
        scale = (good + bad).sum() / (self.good + self.bad).sum()
        return replace(
            self,
            values=values if self.numeric else list(values),
            good=good[occurs],
            bad=bad[occurs],
            good_separate=scale * self.good_separate,
            bad_separate=scale * self.bad_separate,
        )


def _is_number_as_text(value: Any) -> bool:
    return isinstance(value, str) and not np.isnan(pd.to_numeric(value, errors="coerce"))


def _count_codes(
    at: Array, codes: list[Any], name: str, is_bad: Array, weight: Array
) -> tuple[list[int], Array, Array]:
    """Which codes occur, and the good and the bad loans with each and with a missing value.

    ``at`` is each row's position among the codes.
    """
    occurring = [number for number in range(len(codes)) if (at == number).any()]
    if absent := [code for number, code in enumerate(codes) if number not in occurring]:
        warn(
            f"No loan has the special code {listing(absent)} in {name}. Check its spelling. If it "
            "occurs in new data, it is treated as a value never seen in training."
        )
    rows = [np.flatnonzero(at == position) for position in (*occurring, ABSENT)]
    good = np.array([weight[each] @ ~is_bad[each] for each in rows])
    bad = np.array([weight[each] @ is_bad[each] for each in rows])
    return occurring, good, bad


def code_positions(x: Array, codes: Any) -> Array:
    """Each number's position among the codes; ``UNSEEN`` if ordinary, ``ABSENT`` if missing."""
    at = np.where(np.isnan(x), ABSENT, UNSEEN)
    for position, code in enumerate(codes):
        at[x == code] = position
    return at


def _of_numbers(
    column: pd.Series, name: str, is_bad: Array, weight: Array, special: list[Any]
) -> ValueCounts:
    x = check.numbers(column, name, missing_ok=True)
    codes = [check.number(code, f"A special code of {name}") for code in special]
    at = code_positions(x, codes)
    occurring, good, bad = _count_codes(at, codes, name, is_bad, weight)
    ordinary = at == UNSEEN
    rows = slice(None) if ordinary.all() else ordinary
    counts = by_value(x[rows], is_bad[rows], None if (weight == 1).all() else weight[rows])
    return ValueCounts(name, *counts, tuple(codes[i] for i in occurring), good, bad)


def _of_categories(
    column: pd.Series, name: str, is_bad: Array, weight: Array, special: list[Any]
) -> ValueCounts:
    levels = levels_of(column)
    level = positions(column, levels, name)
    code_of_level = np.array(match(levels, special, name), dtype=int)
    at = np.append(code_of_level, [ABSENT, ABSENT])[level]
    occurring, good_separate, bad_separate = _count_codes(at, special, name, is_bad, weight)
    ordinary = code_of_level == UNSEEN
    present = level >= 0
    good = np.bincount(level[present], (weight * ~is_bad)[present], len(levels))[ordinary]
    bad = np.bincount(level[present], (weight * is_bad)[present], len(levels))[ordinary]
    values = [value for value, kept in zip(levels, ordinary, strict=True) if kept]
    codes = tuple(levels[code_of_level.tolist().index(number)] for number in occurring)
    order = None
    if is_ordered(column):
        order = [each for each in column.cat.categories.tolist() if each not in (*codes, *special)]
    return ValueCounts(name, values, good, bad, codes, good_separate, bad_separate, order)


def count_by_value(
    column: pd.Series, name: str, is_bad: Array, weight: Array, special: list[Any]
) -> ValueCounts:
    """Count the good and the bad loans at each value. Every weight must be above 0."""
    if len(set(special)) < len(special) or any(map(pd.isna, special)):
        raise InputError(
            f"The special codes of {name} are {listing(special)}. Give each once, and do not "
            "list missing values: they always get their own bin."
        )
    count = _of_categories if holds_categories(column) else _of_numbers
    result = count(column, name, is_bad, weight, special)
    if not len(result.values):
        held = "is missing or a special code" if special else "is missing"
        raise InputError(f"{name} {held} in every row. Leave this feature out.")
    is_text = not result.numeric and not isinstance(column.dtype, pd.CategoricalDtype)
    if special and is_text and all(map(_is_number_as_text, result.values)):
        raise InputError(
            f"Apart from its special codes, {name} holds numbers stored as text. Replace each "
            "code by a number and convert the column to numbers. If the values are categories, "
            "declare that with categorical=."
        )
    return result
