"""Which category a value is, although its column may have changed type between two files."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, listing
from .arrays import Array, as_decimals, is_short_float
from .names import casefolded

#: The positions of a value that is not a known category, and of a missing one.
UNSEEN, ABSENT = -1, -2
_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)", re.ASCII)
_BOOLEANS = {"false": Decimal(0), "true": Decimal(1)}


def is_ordered(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype) and bool(column.dtype.ordered)


def refuse_mixed_types(levels: Iterable[Any], name: str) -> None:
    """Refuse a column that holds one category twice, such as 1 and "1"."""
    levels = list(levels)
    texts = {level for level in levels if isinstance(level, str)}
    for level in levels:
        if not isinstance(level, str) and str(level) in texts:
            raise InputError(
                f"{name} holds both {level} and the text {str(level)!r}. Give the whole column "
                "one type, as with .astype(str)."
            )


def _number(value: Any) -> Decimal | None:
    """The number that a value is, or that a reader of files would turn its text into."""
    if isinstance(value, str):
        text = value.strip().lower()
        return Decimal(text) if _PLAIN_NUMBER.fullmatch(text) else _BOOLEANS.get(text)
    if isinstance(value, Integral | np.bool_):
        return Decimal(int(value))
    if isinstance(value, float | np.floating):
        return Decimal(str(as_decimals(np.array([value]))[0]))
    return value if isinstance(value, Decimal) else None


def _as_float32(value: Any) -> float | None:
    """The single-precision number that prints as this float, if there is one."""
    if not isinstance(value, float) or abs(value) > np.finfo(np.float32).max.item():
        return None
    return float(np.float32(value)) if float(str(np.float32(value))) == value else None


def distinct_values(column: pd.Series) -> tuple[Array, list[Any]]:
    """Each row's position among the column's values, or -1 if it is missing; and those values."""
    if is_short_float(column.dtype):
        column = pd.Series(as_decimals(column.to_numpy()))
    codes, distinct = pd.factorize(column)
    return codes, distinct.tolist()


def match(values: Iterable[Any], levels: Sequence[Any], name: str) -> list[int]:
    """The position of each value among the levels, or ``UNSEEN``.

    A file whose codes are 1, 2 and X is read as text, and next month's, which has no X, as
    numbers. So a number finds the text that spells it, and a text the number. Two different
    texts are never the same category.

    >>> match([1.0, "X", 2, "2", 3], ["1", "02", "X"], "code")
    [0, 2, 1, -1, -1]
    """
    exact = {level: at for at, level in enumerate(levels)}
    floats = {level for level in levels if isinstance(level, float)}
    by_number: dict[Decimal | None, list[Any]] = {}
    for level in levels:
        by_number.setdefault(_number(level), []).append(level)
    by_number.pop(None, None)

    def position(value: Any) -> int:
        if value in exact:
            return exact[value]
        if (stored := _as_float32(value)) in floats:  # a level that was in single precision
            return exact[stored]
        alike = by_number.get(_number(value), [])
        if isinstance(value, str):
            alike = [level for level in alike if isinstance(level, Real | np.bool_ | Decimal)]
        if len(alike) > 1:
            raise InputError(
                f"{name} holds the number {value}, which could be any of the categories "
                f"{listing(alike)}. Read the column as text."
            )
        return exact[alike[0]] if alike else UNSEEN

    return [position(value) for value in values]


def respelled(column: pd.Series, levels: Sequence[Any]) -> pd.Series:
    """Replace each text by the level that differs only in case and spacing, if exactly one does.

    >>> levels = ["owner", "for free", "aa", "AA"]
    >>> respelled(pd.Series(["OWNER", "for  free", "Aa"]), levels).tolist()
    ['owner', 'for free', 'Aa']
    """
    spellings: dict[str, list[str]] = {}
    for level in levels:
        if isinstance(level, str):
            spellings.setdefault(casefolded(level), []).append(level)

    def known_spelling(value: Any) -> Any:
        alike = spellings.get(casefolded(value), []) if isinstance(value, str) else []
        return alike[0] if len(alike) == 1 else value

    codes, distinct = distinct_values(column)
    spelled = pd.Series([*map(known_spelling, distinct), np.nan], dtype=object)
    return spelled.iloc[codes].set_axis(column.index)


def positions(column: pd.Series, levels: Sequence[Any], name: str) -> Array:
    """Each row's position among the levels, or ``UNSEEN`` or ``ABSENT``."""
    if not len(levels):
        return np.where(column.isna(), ABSENT, UNSEEN)
    codes, distinct = distinct_values(column)
    return np.array([*match(distinct, levels, name), ABSENT])[codes]
