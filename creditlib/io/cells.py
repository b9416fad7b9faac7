"""From a column of cells to a column of numbers, of booleans or of text.

Every cell of every file is converted here, and nowhere else.
"""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from .._errors import InputError, warn
from .._inputs.checks import Array
from . import spelling


class MissingCodes:
    """The caller's further missing values: ``texts`` to match as written, and ``numbers``."""

    def __init__(self, given: Collection[Any]) -> None:
        #: Every value as the caller wrote it, for columns that are kept as written.
        self.written = {normalize("NFC", str(value).strip()) for value in given}
        self.texts, self.numbers, self._words = {""}, [], []
        for value in given:
            if isinstance(value, Real | Decimal) and not isinstance(value, bool):
                self.numbers.append(float(str(value) if isinstance(value, np.floating) else value))
                if self.numbers[-1].is_integer():  # 9.999 would be another number in some files
                    self.texts.add(str(value).removesuffix(".0"))
            else:
                self._words.append(normalize("NFC", str(value).strip()))
        self.texts.update(self._words)

    def among_numbers(self, decimal: str) -> list[float]:
        """The codes to find in a column of numbers.

        A text counts by its value too: as the file would mean it, or as Python prints it. The
        second is for the terminal, where the number 99.999 can only be given as text.
        """
        in_python = spelling.parse_numbers(self._words, ".").tolist()
        printed = [number for number in in_python if str(number) in self._words]
        values = np.append(spelling.parse_numbers(self._words, decimal), printed)
        return self.numbers + values[~np.isnan(values)].tolist()


class Cells:
    """One column, of text or, from a workbook, also of numbers.

    >>> Cells(pd.Series([" 1.250,5", "n/a", "-9,00"]), [-9]).converted("amount", None).tolist()
    [1250.5, nan, nan]
    """

    def __init__(self, column: pd.Series, missing: Collection[Any] = ()) -> None:
        self._missing, cells = MissingCodes(missing), column.to_numpy(dtype=object)
        #: Each row's place among the cells. Where cells repeat, each is examined only once.
        self._rows: Any = slice(None)
        if not column.iloc[:1000].is_unique:
            self._rows, cells = pd.factorize(cells)
        self._is_text, texts = np.ones(len(cells), dtype=bool), cells.tolist()
        if pd.api.types.infer_dtype(cells) != "string":
            self._is_text = np.array([isinstance(cell, str) for cell in cells])
            texts = list(map(str, texts))
        texts = list(map(str.strip, texts))
        if not all(map(str.isascii, texts)):
            texts = [normalize("NFC", text) for text in texts]
        #: Every cell as text, with accents in one Unicode form; and a workbook's own numbers.
        self._texts = np.array(texts, dtype=object)
        self._stored = np.array(cells[~self._is_text].tolist() or np.empty(0, dtype=int))
        #: Each cell's number under a decimal mark, computed once if there are codes to find.
        self._values: dict[str, Array] = {}

    def _written_as(self, spellings: Iterable[str]) -> Array:
        """Which cells are written in one of these ways, or in one that the caller gave."""
        missing = self._missing.texts.union(spellings)
        if missing.isdisjoint(self._texts):
            return np.zeros(len(self._texts), dtype=bool)
        return np.fromiter(map(missing.__contains__, self._texts), bool, len(self._texts))

    def _coded(self, decimal: str) -> Array:
        """Which cells of a column of numbers hold one that the caller gave as missing."""
        return self._equals_any(self._missing.among_numbers(decimal), decimal)

    def _equals_any(self, codes: list[float], decimal: str) -> Array:
        if not codes:
            return np.zeros(len(self._texts), dtype=bool)
        if decimal not in self._values:
            self._values[decimal] = spelling.parse_numbers(self._texts.tolist(), decimal)
            self._values[decimal][~self._is_text] = self._stored
        return np.isin(self._values[decimal], codes)

    @cached_property
    def _present(self) -> Array:
        return ~self._written_as(spelling.MISSING_NUMBER)

    def _number_texts(self, *decimals: str) -> list[str]:
        """The texts that should be numbers, except those that are missing under all these marks."""
        coded = np.all([self._coded(mark) for mark in decimals], axis=0) if decimals else False
        return self._texts[self._is_text & self._present & np.logical_not(coded)].tolist()

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks under which this is a column of numbers: none, one or both."""
        if not self._present.any():
            return set()
        marks = spelling.decimal_marks(self._number_texts())
        if not marks and self._missing.among_numbers("."):  # a code may be written unlike the rest
            return {m for m in ".," if m in spelling.decimal_marks(self._number_texts(m))}
        return marks

    def _is_numeric_with(self, decimal: str) -> bool:
        """Whether this is a column of numbers under this mark, however its codes are written."""
        if decimal in self.marks:
            return True
        return bool(self.marks) and decimal in spelling.decimal_marks(self._number_texts(decimal))

    def _decimal_mark(self, name: str, of_file: str | None) -> str:
        """The decimal mark that the column shows or, if it shows none, that of the file."""
        if len(self.marks) == 1:
            return next(iter(self.marks))
        if of_file is not None:
            return of_file
        if example := next(filter(_has_mark, self._number_texts(".", ",")), None):
            raise InputError(
                f"Column {name!r} holds {example!r}, and the file does not show whether that mark "
                'separates decimals or thousands. Pass decimal="." or decimal=",".'
            )
        return "."

    def _numbers(self, decimal: str) -> pd.Series:
        present = self._present & ~self._coded(decimal)
        written = spelling.to_numbers(self._texts[self._is_text & present].tolist(), decimal)
        values = np.zeros(len(present), np.result_type(written, self._stored))
        values[self._is_text & present], values[~self._is_text] = written, self._stored
        if not present.all():
            values = np.where(present, values, np.nan)
        return pd.Series(values[self._rows], copy=False)

    def as_written(self) -> pd.Series:
        """The column as text, in which nothing is read as a number."""
        return self._text(self._written_as(self._missing.written))

    def _text(self, missing: Array) -> pd.Series:
        texts = pd.Series(np.where(missing, np.nan, self._texts).tolist())
        return pd.Series(texts.array[self._rows], copy=False)

    def _all_match(self, pattern: str) -> bool:
        """Whether some cells are not missing, and all those match."""
        coded = self._equals_any(self._missing.numbers, ".")
        present = self._texts[~self._written_as(spelling.MISSING) & ~coded]
        return len(present) > 0 and all(map(re.compile(pattern).fullmatch, present))

    def converted(self, name: str, decimal: str | None, *, strict: bool = False) -> pd.Series:
        """The column as numbers, booleans or text. ``strict`` accepts no other decimal mark."""
        if strict and decimal and self._is_numeric_with(decimal):
            return self._numbers(decimal)
        if self.marks and not strict:
            return self._numbers(self._decimal_mark(name, decimal))
        spellings = set(spelling.MISSING)
        if self._all_match("[A-Z]{2}"):
            spellings.remove("NA")  # Namibia, North America
        if self._all_match("[+0]"):
            spellings.remove("-")
        coded = self._equals_any(self._missing.numbers, decimal or ".")
        column = self._text(self._written_as(spellings) | coded)
        if self._all_match("(?i)true|false"):
            booleans = (column.str.lower() == "true").astype(bool)
            return booleans.astype("boolean").mask(column.isna()) if column.hasnans else booleans
        self._warn_if_nearly_numbers(name, column, decimal)
        return column

    def _warn_if_nearly_numbers(self, name: str, column: pd.Series, decimal: str | None) -> None:
        """A typing error turns a whole column into text; name the cell that has it."""
        start = [t for t in column.iloc[:200].dropna() if t not in spelling.MISSING_NUMBER]
        numbers = sum(map(spelling.is_number, start))
        if numbers < max(2, min(0.9 * len(start), len(start) - 1)):
            return
        if any(map(spelling.IDENTIFIER.fullmatch, self._texts)):
            return
        patterns = [spelling.NUMBER[decimal]] if decimal else list(spelling.NUMBER.values())
        usual = max(patterns, key=lambda pattern: sum(bool(pattern.fullmatch(t)) for t in start))
        written = self._number_texts(decimal or ".")
        non_numeric = next((text for text in written if not usual.fullmatch(text)), None)
        example = non_numeric or spelling.with_other_unit(written)
        warn(
            f"Column {name!r} was kept as text, because {example!r} is not a number like the "
            "others. Correct the cell, list it in missing=, or list the column in text=."
        )


def _has_mark(text: str) -> bool:
    return "." in text or "," in text


def proven_marks(columns: Iterable[Cells]) -> set[str]:
    """The decimal marks that some column proves, as 0,5 does and 1,234 does not."""
    return {mark for cells in columns if len(cells.marks) == 1 for mark in cells.marks}
