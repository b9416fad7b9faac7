"""The reader's options, and the two forms that a file's contents have before conversion."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .._errors import InputError, listing, warn
from .._inputs import checks as check
from .._inputs.names import find_name

SEPARATORS = set("\t ,;|:^~!#&*/@\x1f")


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
        separator = self.separator
        if separator is not None and not (isinstance(separator, str) and separator in SEPARATORS):
            raise InputError(
                f'separator={separator!r} cannot be used. Give "tab", "space", or one character of '
                ", ; | : ^ ~ ! # & * / @"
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

    ``labels`` holds Stata's value labels for some or all of the numbers.
    """

    name: Any
    values: pd.Series
    labels: dict[int, Any] = field(default_factory=dict)


def missing_values(given: Any) -> list[Any] | dict[Any, list[Any]]:
    """The option ``missing``: values for all columns, or a dict of values by column."""
    if isinstance(given, Mapping):
        return {name: check.as_list(values, "missing") for name, values in given.items()}
    return check.as_list(given, "missing")
