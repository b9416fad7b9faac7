"""Which bin a value falls in. Everywhere, an edge belongs to the bin above it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context
from itertools import filterfalse, pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..._equal_bins import equal_bins
from ..._errors import InputError, listing
from ..._inputs import checks as check
from ..._inputs.categories import (
    ABSENT,
    UNSEEN,
    distinct_values,
    is_ordered,
    match,
    positions,
    refuse_mixed_types,
)
from ..._inputs.checks import Array, Column
from .labels import MISSING, category_names, group_label

#: An exponent must have a sign, as programs write it. So 13E001 is a code, and not a number.
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]\d+)?", re.ASCII)


@dataclass(frozen=True)
class Intervals:
    """Bins for numbers. The first and the last are open-ended."""

    edges: tuple[float, ...]

    @property
    def size(self) -> int:
        return len(self.edges) + 1

    def labels(self) -> list[str]:
        shown = [repr(edge).removesuffix(".0") for edge in self.edges]
        if not shown:
            return ["any value"]
        inner = [f"{low} to < {high}" for low, high in pairwise(shown)]
        return [f"< {shown[0]}", *inner, f">= {shown[-1]}"]

    def locate(self, values: Column, name: str) -> Array:
        """Each value's bin; missing values get the position after the last bin."""
        return self.locate_exactly(check.numbers(values, name, missing_ok=True))

    def locate_exactly(self, x: Array) -> Array:
        """The same for floats that have been checked, and are compared as they are stored."""
        return np.where(np.isnan(x), self.size, np.searchsorted(self.edges, x, "right"))


@dataclass(frozen=True)
class Groups:
    """Bins for categories. If they are ``ordered``, each group is a run of neighbours."""

    groups: tuple[tuple[Any, ...], ...]
    ordered: bool = False
    #: The group that also takes the missing values, if the user put them in one.
    missing_in: int | None = None

    @property
    def size(self) -> int:
        return len(self.groups)

    @property
    def categories(self) -> list[Any]:
        return [level for levels in self.groups for level in levels]

    def members(self, missing: Any) -> list[list[Any]]:
        """Each group as a list, with this value standing for the missing values."""
        members = list(map(list, self.groups))
        if self.missing_in is not None:
            members[self.missing_in].append(missing)
        return members

    def labels(self, codes: Iterable[Any] = ()) -> list[str]:
        """Labels that differ from each other, and from those of the special ``codes``."""
        names = category_names(self.categories, codes)
        taken = set(names.values())
        labels = [
            group_label([names[level] for level in levels], ordered=self.ordered, taken=taken)
            for levels in self.groups
        ]
        if self.missing_in is not None:
            labels[self.missing_in] += f"; {MISSING}"
        return labels

    def locate(self, values: Column, name: str) -> Array:
        """Each value's bin or ``UNSEEN``. Missing values in no group come after the last bin."""
        bin_of = {level: at for at, levels in enumerate(self.groups) for level in levels}
        found = positions(check.series(values, name), list(bin_of), name)
        bins = np.array(list(bin_of.values()))[found.clip(min=0)]
        missing = self.size if self.missing_in is None else self.missing_in
        return np.select([found == ABSENT, found == UNSEEN], [missing, UNSEEN], bins)


def is_missing(category: Any) -> bool:
    """Whether this is a missing value. A list or a tuple never is, whatever it holds."""
    return pd.isna(category) is True


def holds_categories(column: pd.Series) -> bool:
    """Text, booleans and pandas Categoricals are categories; all else must be numbers."""
    return pd.api.types.infer_dtype(column) in ("string", "boolean", "categorical")


def as_categories(column: pd.Series) -> pd.Series:
    """A column of codes as one of categories. The code 2 stays 2, even beside missing values."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column
    codes, levels = distinct_values(column)
    levels = [int(x) if isinstance(x, float) and x.is_integer() else x for x in levels]
    values = pd.Categorical.from_codes(codes, pd.Index(levels, dtype=object))
    return pd.Series(values, column.index, name=column.name)


def as_numbers(column: pd.Series, name: str) -> pd.Series:
    """A column that is known to hold numbers, with any text such as "023" read as its number."""
    if pd.api.types.is_numeric_dtype(column):
        return column
    codes, values = distinct_values(column)
    texts = [value for value in values if isinstance(value, str)]
    if not texts:
        return column
    if entries := [text for text in texts if not _DECIMAL.fullmatch(text.strip())]:
        row = column.index[np.argmax(codes == values.index(entries[0]))]
        raise InputError(
            f"{name} must hold numbers, but holds {listing(entries, 3)} (first at row {row}). "
            "Write each as a plain number, such as 1234.5, or make it a missing value."
        )
    numbers = [float(value) if isinstance(value, str) else value for value in values]
    return pd.Series([*numbers, np.nan]).iloc[codes].set_axis(column.index)


def levels_of(column: pd.Series) -> list[Any]:
    """The categories that occur, in their own order if they have one, else alphabetically."""
    if is_ordered(column):
        seen = column.cat.remove_unused_categories().cat.categories.tolist()
    else:
        seen = sorted(distinct_values(column)[1], key=str)
    refuse_mixed_types(seen, str(column.name or "The column"))
    return seen


def single_levels(levels: Iterable[Any]) -> Groups:
    """A bin for each category."""
    return Groups(tuple((level,) for level in levels))


def given_groups(groups: Iterable[Any], levels: list[Any], name: str) -> Groups:
    """Check the user's own groups. A category that is not in a list is a group of one."""
    if not pd.api.types.is_list_like(groups):
        raise InputError(f"groups for {name} is {groups!r}. Give lists, as in [['a', 'b'], ['c']].")
    given = [tuple(g) if pd.api.types.is_list_like(g) else (g,) for g in groups]
    if not all(given):
        raise InputError(f"One of the groups for {name} is empty. Leave it out.")
    if sum(any(map(is_missing, group)) for group in given) > 1:
        raise InputError(f"The groups for {name} repeat the missing value. Put it in one group.")
    # Missing values that are alone in a group get their own bin, as they do without a group.
    given = [group for group in given if not all(map(is_missing, group))]
    missing_in = next((at for at, group in enumerate(given) if any(map(is_missing, group))), None)
    lists = tuple(tuple(filterfalse(is_missing, group)) for group in given)
    named = pd.Index([level for levels in lists for level in levels], dtype=object)
    if named.has_duplicates:
        twice = listing(named[named.duplicated()])
        raise InputError(f"The groups for {name} repeat {twice}. Put each category in one group.")
    found = match(levels, list(named), name)
    if left := [level for level, at in zip(levels, found, strict=True) if at == UNSEEN]:
        raise InputError(f"The groups for {name} leave out {listing(left)}. Add them to a group.")
    return Groups(lists, missing_in=missing_in)


def given_intervals(edges: Column, name: str = "edges") -> Intervals:
    """Check the user's own edges."""
    array = check.series(edges, name)
    if array.isin([-np.inf, np.inf]).any():
        raise InputError(f"{name} includes infinity. Leave it out: the outer bins are open-ended.")
    array = check.numbers(array, name)
    if (np.diff(array) <= 0).any():
        shown = listing(array, 12)
        raise InputError(f"{name} must rise, but is {shown}. Sort the values and remove repeats.")
    return Intervals(tuple(array.tolist()))


def roundest(low: float, high: float) -> float:
    """The number with the fewest digits that is above ``low`` and at most ``high``.

    Examples
    --------
    >>> roundest(3913, 4020), roundest(0.0312, 0.0347), roundest(0, 1)
    (4000.0, 0.034, 1.0)
    """
    if low < 0 <= high:
        return 0.0
    floors = (Context(n, ROUND_FLOOR).create_decimal(repr(float(high))) for n in range(1, 18))
    return next(edge for edge in map(float, floors) if edge > low)


def quantile_intervals(x: Array, bins: int, weight: Array | None = None) -> Intervals:
    """At most ``bins`` bins of about equal size, none of them empty.

    Ties stay together, and a column with at most ``bins`` values gets one bin per value.

    Examples
    --------
    >>> quantile_intervals(np.array([1, 2, 3, 4, 4, 4, 7, 8, 9]), 3).labels()
    ['< 4', '4 to < 7', '>= 7']
    """
    lowest, highest = equal_bins(x, bins, weight)
    return Intervals(tuple(map(roundest, highest[:-1], lowest[1:])))
