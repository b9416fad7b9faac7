"""From a column of cells to a column of numbers, of truth values or of text."""

import re
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from .._checks import Array
from .._errors import InputError, warn
from . import spelling


class Cells:
    """One column. Where cells repeat, each distinct one is examined only once.

    A cell is text or, from a workbook, a number. ``missing`` lists further spellings of a
    missing value.

    >>> Cells(pd.Series([" 1.250,5", "n/a", "12"])).converted("amount", None).tolist()
    [1250.5, nan, 12.0]
    """

    def __init__(self, column: pd.Series, missing: Collection[str] = ()) -> None:
        repeats = column.dtype != object or not column.iloc[:300].is_unique
        self.codes: Array | None
        self.codes, distinct = pd.factorize(column) if repeats else (None, column)
        self.values = [
            cell.strip() if isinstance(cell, str) else cell for cell in distinct.tolist()
        ]
        self.missing = {"", *missing}

    def _absent(self, cell: Any, spellings: Collection[str] = spelling.MISSING_NUMBER) -> bool:
        return str(cell) in spellings or str(cell) in self.missing

    def _all(self, pattern: re.Pattern[str]) -> bool:
        """Whether some cells are not missing, and all those match."""
        present = (str(cell) for cell in self.values if not self._absent(cell, spelling.MISSING))
        matches = map(pattern.fullmatch, present)
        return bool(next(matches, None)) and all(matches)

    def _spread(self, values: Any) -> pd.Series:
        """From one value per distinct cell back to one per row."""
        column = pd.Series(values)
        return (
            column if self.codes is None else pd.Series(column.array.take(self.codes), copy=False)
        )

    @cached_property
    def _written(self) -> list[str]:
        """The distinct texts that must all be numbers if the column is to be numeric."""
        return [cell for cell in self.values if isinstance(cell, str) and not self._absent(cell)]

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks under which this is a column of numbers: none, one or both."""
        first = next((cell for cell in self.values if not self._absent(cell)), None)
        if first is None or (isinstance(first, str) and not spelling.decimal_marks([first])):
            return set()
        return spelling.decimal_marks(self._written)

    def numbers(self, name: str, decimal: str | None) -> pd.Series:
        """The column as numbers. ``decimal`` decides where the column itself does not."""
        if len(self.marks) == 1:
            (decimal,) = self.marks
        elif decimal is None and (doubt := next(filter(_has_mark, self._written), None)):
            raise InputError(
                f"Column {name!r} holds {doubt!r}, and the file does not show whether that mark "
                'separates decimals or thousands. Pass decimal="." or decimal=",".'
            )
        values = spelling.to_numbers(self._written, decimal or ".")
        if len(values) == len(self.values):
            return self._spread(values)
        meaning = dict(zip(self._written, values.tolist(), strict=True))
        return self._spread([np.nan if self._absent(c) else meaning.get(c, c) for c in self.values])

    def text(self, spellings: Collection[str] = ()) -> pd.Series:
        """The column as text, with accents in one Unicode form."""
        texts = list(map(str, self.values))
        if not "".join(texts).isascii():
            texts = [normalize("NFC", text) for text in texts]
        absent = self.missing.union(spellings)
        if absent.isdisjoint(texts):
            return self._spread(texts)
        return self._spread([np.nan if text in absent else text for text in texts])

    def converted(self, name: str, decimal: str | None, *, strict: bool = False) -> pd.Series:
        """The column as what it holds. With ``strict``, no other decimal mark is accepted."""
        if self.marks and (decimal in self.marks or not strict):
            return self.numbers(name, decimal)
        spellings = set(spelling.MISSING)
        if self._all(re.compile("[A-Z]{2}")):
            spellings.remove("NA")  # Namibia, North America
        if self._all(re.compile("[+0]")):
            spellings.remove("-")
        column = self.text(spellings)
        if self._all(re.compile("true|false", re.IGNORECASE)):
            truth = (column.str.lower() == "true").astype(bool)
            return truth.astype("boolean").mask(column.isna()) if column.hasnans else truth
        self._warn_if_nearly_numbers(name, column, decimal)
        return column

    def _warn_if_nearly_numbers(self, name: str, column: pd.Series, decimal: str | None) -> None:
        """A typing error turns a whole column into text; say which cell did it."""
        start = [text for text in column.iloc[:200].dropna() if not self._absent(text)]
        numbers = sum(map(spelling.is_number, start))
        if numbers < max(2, min(0.9 * len(start), len(start) - 1)):
            return
        if any(spelling.IDENTIFIER.fullmatch(str(cell)) for cell in self.values):
            return
        patterns = [spelling.NUMBER[decimal]] if decimal else list(spelling.NUMBER.values())
        usual = max(patterns, key=lambda pattern: sum(bool(pattern.fullmatch(t)) for t in start))
        odd = next((text for text in self._written if not usual.fullmatch(text)), None)
        odd = odd or spelling.unit_clash(self._written)
        warn(
            f"Column {name!r} was kept as text, because {odd!r} is not a number like the others. "
            "Correct the cell, list it in missing=, or list the column in text=."
        )


def _has_mark(text: str) -> bool:
    return "." in text or "," in text


def proven_marks(columns: Iterable[Cells]) -> set[str]:
    """The decimal marks that some column proves, as 0,5 does and 1,234 does not."""
    return {mark for cells in columns if len(cells.marks) == 1 for mark in cells.marks}
