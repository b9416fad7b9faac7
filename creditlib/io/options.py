"""What the caller of the reader has settled, and what a file yields before its cells are read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .._errors import InputError, listing, warn
from .._inputs import checks as check
from .._inputs.names import find_name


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
    #: Further missing values, for all columns or by column.
    missing: list[Any] | dict[Any, list[Any]]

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

    def warn_of_lines_beyond(self, last: int) -> None:
        if beyond := [line for line in self.skip_lines if line > last]:
            warn(f"The file ends at line {last}, so skipping {listing(beyond)} does nothing.")

    def warn_of_unused(self, kind: str, *names: str) -> None:
        """Warn of each of these options that was given, since a file of this kind needs none."""
        for name in names:
            if getattr(self, name) is not None:
                warn(f"The file is {kind}, so {name}= does nothing. Leave it out.")

    def refuse_sheet(self, kind: str) -> None:
        if self.sheet is not None:
            raise InputError(f"The file is {kind}, not a workbook. Leave out sheet={self.sheet!r}.")

    def text_columns(self, names: list[str]) -> set[int]:
        return {names.index(find_name(names, name, loose=True)) for name in self.text}

    def missing_by_column(self, names: list[str]) -> list[list[Any]]:
        if not isinstance(self.missing, dict):
            return [self.missing] * len(names)
        codes: dict[str, list[Any]] = {name: [] for name in names}
        for name, values in self.missing.items():
            codes[find_name(names, name, loose=True)] += values
        return list(codes.values())


SEPARATORS = set("\t ,;|:^~!#&*/@\x1f")


@dataclass(frozen=True)
class Grid:
    """A table whose cells are still to be read: text or, from a workbook, also numbers.

    ``header`` holds the names as written, and ``last_line`` is the line of the last row.
    """

    header: list[str]
    columns: list[pd.Series]
    last_line: int
    separator: str | None = None


@dataclass(frozen=True)
class Stored:
    """A column of a file that records types. Its text may still be bytes.

    ``labels`` holds Stata's words for some or all of the numbers.
    """

    name: Any
    values: pd.Series
    labels: dict[int, Any] = field(default_factory=dict)


def as_list(given: Any, option: str) -> list[Any]:
    """One value or several, as a list."""
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str)
    values = list(given) if several else [given]
    if any(map(pd.api.types.is_list_like, values)):
        raise InputError(f"{option}={given!r} cannot be used. Give one value, or a list of them.")
    return values


def missing_values(given: Any) -> list[Any] | dict[Any, list[Any]]:
    """The option ``missing``: values for all columns, or a dict of values by column."""
    if isinstance(given, Mapping):
        return {name: as_list(values, "missing") for name, values in given.items()}
    return as_list(given, "missing")
