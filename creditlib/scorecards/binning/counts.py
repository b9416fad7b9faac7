"""A feature as counts of good and bad loans by value, which is all that binning needs to see."""

from dataclasses import dataclass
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
class Tally:
    """The ordinary ``values`` in order, with their ``good`` and ``bad`` loans.

    Special codes and missing values have no place in that order, and are counted apart: first
    the ``special`` codes that occur, and last the missing values.
    """

    name: str
    values: Any
    good: Array
    bad: Array
    special: tuple[Any, ...]
    good_apart: Array
    bad_apart: Array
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
        return float(sum(x.sum() for x in (self.good, self.bad, self.good_apart, self.bad_apart)))

    def bin_of_each_value(self, bins: Intervals | Groups) -> Array:
        if isinstance(bins, Intervals):
            return bins.locate_exactly(self.values)
        return bins.locate(pd.Series(self.values, dtype=object), self.name)

    def count(self, bins: Intervals | Groups) -> tuple[Array, Array]:
        """The good and the bad loans in each ordinary bin."""
        at, size = self.bin_of_each_value(bins), len(bins.labels())
        return np.bincount(at, self.good, size), np.bincount(at, self.bad, size)


def _is_spelled_number(value: Any) -> bool:
    return isinstance(value, str) and not np.isnan(pd.to_numeric(value, errors="coerce"))


def _codes_met(codes: list[Any], at: Array, name: str) -> list[int]:
    """Which of the codes occur, given each row's position among them."""
    met = [number for number in range(len(codes)) if (at == number).any()]
    if unmet := [code for number, code in enumerate(codes) if number not in met]:
        warn(
            f"No loan has the special code {listing(unmet)} in {name}. Check its spelling. If it "
            "turns up later, it counts as a value never seen in training."
        )
    return met


def _apart(at: Array, met: list[int], is_bad: Array, weight: Array) -> tuple[Array, Array]:
    """The good and the bad loans with each code that occurs, and with a missing value."""
    rows = [np.flatnonzero(at == position) for position in (*met, ABSENT)]
    good = [weight[each] @ ~is_bad[each] for each in rows]
    return np.array(good), np.array([weight[each] @ is_bad[each] for each in rows])


def code_positions(x: Array, codes: Any) -> Array:
    """Each number's position among the codes; ``UNSEEN`` if ordinary, ``ABSENT`` if missing."""
    at = np.where(np.isnan(x), ABSENT, UNSEEN)
    for position, code in enumerate(codes):
        at[x == code] = position
    return at


def _of_numbers(
    column: pd.Series, name: str, is_bad: Array, weight: Array, special: list[Any]
) -> Tally:
    x = check.numbers(column, name, missing_ok=True)
    codes = [check.number(code, f"A special code of {name}") for code in special]
    at = code_positions(x, codes)
    met, ordinary = _codes_met(codes, at, name), at == UNSEEN
    rows = slice(None) if ordinary.all() else ordinary
    counts = by_value(x[rows], is_bad[rows], None if (weight == 1).all() else weight[rows])
    return Tally(name, *counts, tuple(codes[i] for i in met), *_apart(at, met, is_bad, weight))


def _of_categories(
    column: pd.Series, name: str, is_bad: Array, weight: Array, special: list[Any]
) -> Tally:
    levels = levels_of(column)
    level = positions(column, levels, name)
    code_of_level = np.array(match(levels, special, name), dtype=int)
    at = np.append(code_of_level, [ABSENT, ABSENT])[level]
    met, ordinary = _codes_met(special, at, name), code_of_level == UNSEEN
    present = level >= 0
    good, bad = (
        np.bincount(level[present], (weight * of_class)[present], len(levels))[ordinary]
        for of_class in (~is_bad, is_bad)
    )
    values = [value for value, kept in zip(levels, ordinary, strict=True) if kept]
    codes = tuple(levels[code_of_level.tolist().index(number)] for number in met)
    order = None
    if is_ordered(column):
        order = [each for each in column.cat.categories.tolist() if each not in (*codes, *special)]
    return Tally(name, values, good, bad, codes, *_apart(at, met, is_bad, weight), order)


def tally(column: pd.Series, name: str, is_bad: Array, weight: Array, special: list[Any]) -> Tally:
    """Count the loans. Every weight must be above 0."""
    if len(set(special)) < len(special) or any(map(pd.isna, special)):
        raise InputError(
            f"The special codes of {name} are {listing(special)}. Give each once, and leave "
            "missing values out: they always get a bin."
        )
    count = _of_categories if holds_categories(column) else _of_numbers
    result = count(column, name, is_bad, weight, special)
    if not len(result.values):
        held = "is missing or a special code" if special else "is missing"
        raise InputError(f"{name} {held} in every row. Leave this feature out.")
    is_text = not result.numeric and not isinstance(column.dtype, pd.CategoricalDtype)
    if special and is_text and all(map(_is_spelled_number, result.values)):
        raise InputError(
            f"Apart from its special codes, {name} holds numbers stored as text. Give each code a "
            "number and convert the column or, if the values are categories, say so with "
            "categorical=."
        )
    return result
