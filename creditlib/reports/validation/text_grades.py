"""Scores that a file holds as text: rating grades, and their order."""

import re
from collections.abc import Sequence

import pandas as pd

from ..._errors import InputError, listing
from ..._inputs import checks as check
from ..._inputs.categories import is_ordered
from ...io.spelling import is_number

#: A to K, as in B, B2, BB+ or Baa1. Later letters may be initials: L, M, H for low to high.
LETTER_GRADE = re.compile(r"([A-K])(\1{0,2}|a{1,2})(\d{0,2})([+-]?)")


def letter_order(grades: list[str]) -> list[str] | None:
    """Letter grades from best to worst, or None if they are not all such grades.

    >>> letter_order(["B", "BBB-", "AA", "BBB+", "A"]), letter_order(["H", "L", "M"])
    (['AA', 'A', 'BBB+', 'BBB-', 'B'], None)
    """
    keys = {}
    for grade in grades:
        if not (match := LETTER_GRADE.fullmatch(grade)):
            return None
        letter, repeats, digits, sign = match.groups()
        keys[grade] = letter, -len(repeats), int(digits or 0), ["+", "", "-"].index(sign)
    return sorted(grades, key=keys.__getitem__)


def is_text(column: pd.Series) -> bool:
    """Whether the column holds text that has no order of its own."""
    if column.dtype.kind != "O" or is_ordered(column):
        return False
    return all(isinstance(cell, str) for cell in column.dropna().unique())


def from_text(column: pd.Series, grades: Sequence[str] | None) -> pd.Series:
    """Text as ordered grades or, if it is all digits such as 0650, as numbers."""
    seen = column.dropna().unique().tolist()
    if grades is None and all(text.isascii() and text.isdigit() for text in seen):
        return column.astype(float)
    order = check.names(grades, "grades") if grades is not None else letter_order(seen)
    if order is None:
        non_numeric = [text for text in seen if not is_number(text)] or seen
        raise InputError(
            f"Column {column.name!r} must hold numbers or grades, but holds "
            f"{listing(non_numeric, 3)}. Correct those cells. If they are grades, list all of "
            "them in grades=, from the lowest score to the highest."
        )
    if unknown := [text for text in seen if text not in order]:
        raise InputError(f"grades= lacks {listing(unknown)} of column {column.name!r}. Add them.")
    return column.astype(object).astype(pd.CategoricalDtype(order, ordered=True))
