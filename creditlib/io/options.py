"""What the caller of the reader has settled, and what a file yields before its cells are read."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .. import _checks as check
from .._errors import InputError
from .names import find_name


@dataclass(frozen=True)
class Options:
    """The options of :func:`read_loans`, checked."""

    encoding: str | None
    separator: str | None
    decimal: str | None
    sheet: str | int | None
    header_line: int | None
    skip_lines: list[int]
    keep_last: bool
    text: list[str]
    missing: list[str]

    def __post_init__(self) -> None:
        if self.decimal is not None:
            check.choice(self.decimal, "decimal", (".", ","))
        if self.header_line is not None:
            check.count(self.header_line, "header_line", 0)
        for line in self.skip_lines:
            check.count(line, "skip_lines")
        mark = self.separator
        if mark is not None and not (isinstance(mark, str) and mark in SEPARATORS):
            raise InputError(
                f'separator={mark!r} cannot be used. Give one character such as ";", or "tab" '
                'or "space".'
            )

    def wanted(self, line: int) -> bool:
        """Whether this line may hold the names or a loan."""
        return line >= (self.header_line or 0) and line not in self.skip_lines

    def text_columns(self, names: list[str]) -> set[int]:
        return {names.index(find_name(names, name)) for name in self.text}


SEPARATORS = set("\t ,;|:^~!#&*/@\x1f")


@dataclass(frozen=True)
class Grid:
    """A table whose columns are either finished numbers or cells that are still to be read.

    ``header`` holds the names as written, ``decimal`` the file's decimal mark if that is
    already known, and ``last_line`` the line of the last row.
    """

    header: list[str]
    columns: list[pd.Series]
    last_line: int
    decimal: str | None = None
    separator: str | None = None


def as_list(given: Any) -> list[Any]:
    """One value or several, as a list."""
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
