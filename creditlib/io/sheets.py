"""From a workbook of any format to a grid: the sheet, its rows, its header and its total."""

from collections.abc import Callable, Iterable
from datetime import datetime, time
from itertools import islice
from typing import Any

import pandas as pd

from .._errors import InputError, listing
from .._inputs.names import find_name
from .._results import progress
from .layout import SAMPLE_ROWS, Row, find_header, is_total
from .limits import table_within
from .options import Grid, Options

#: The cells of the rows that are not blank, by row number.
Rows = dict[int, list[Any]]


def number_or_text(value: Any) -> Any:
    """A number, or the text that a CSV file would hold. A cell that shows 7% holds 0.07.

    >>> [number_or_text(value) for value in (0.07, None, True, datetime(2024, 1, 31))]
    [0.07, '', 'True', '2024-01-31']
    """
    if type(value) is float or (type(value) is int and abs(value) < 1e15):
        return value
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return "" if value is None else str(value).strip()


def whole_number_or_text(value: Any) -> Any:
    """Like :func:`number_or_text`, for the formats that store 42 as 42.0."""
    if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53:
        value = int(value)
    return number_or_text(value)


def choose_sheet(
    is_visible: dict[str, bool], filled: Callable[[str], Iterable[int]], wanted: str | int | None
) -> str:
    """The title that was asked for, or else that of the one visible sheet with a table.

    ``filled`` gives the number of filled cells in each row of a sheet.
    """

    def holds_table(title: str) -> bool:
        return len(list(islice((count for count in filled(title) if count > 1), 2))) == 2

    if wanted is not None:
        return find_name(is_visible, wanted, "sheet", loose=True)
    visible = [title for title in is_visible if is_visible[title]]
    tables = list(filter(holds_table, visible))
    if len(tables) > 1:
        raise InputError(
            f"The workbook has tables on {len(tables)} sheets: {listing(tables, 12)}. "
            "Choose one with sheet=."
        )
    return (tables or visible)[0]


def wanted_rows(
    sheet: Iterable[Any], values_of: Callable[[int, Any], list[Any]], options: Options
) -> Rows:
    """The values of the rows that are neither blank nor left out, padded to one length."""
    rows, width, line = {}, 0, 0
    for line, row in progress(enumerate(sheet, 1), "Reading rows"):
        if not options.wanted(line):
            continue
        values = values_of(line, row)
        while values and values[-1] == "":
            values.pop()
        if values:
            rows[line], width = values, max(width, len(values))
            table_within(len(rows), width)
    options.warn_of_lines_beyond(line)
    return {line: values + [""] * (width - len(values)) for line, values in rows.items()}


def find_table(rows: Rows, options: Options) -> tuple[Row, list[int]]:
    """The row of names, and the lines of the loans below it."""

    def as_text(line: int) -> Row:
        return Row(line, list(map(str, rows[line])))

    header = find_header([as_text(line) for line in islice(rows, SAMPLE_ROWS)], options.header_line)
    lines = [line for line in rows if line > header.line]
    if lines and not options.keep_last and is_total(as_text(lines[-1])):
        lines.pop()
    return header, lines


def as_grid(rows: Rows, header: Row, lines: list[int]) -> Grid:
    table_within(len(lines), len(header.cells))
    columns = zip(*(rows[line] for line in lines), strict=True)
    return Grid(header.cells, [pd.Series(c, dtype=object) for c in columns], lines[-1])
