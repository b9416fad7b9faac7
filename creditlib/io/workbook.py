"""Read one sheet of an Excel workbook, by the values that Excel last calculated."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime, time
from io import BytesIO
from itertools import islice
from typing import Any

import pandas as pd
from openpyxl import load_workbook
from openpyxl.cell.read_only import EMPTY_CELL

from .._errors import InputError, listing
from .._names import find_name
from .._results import progress
from . import formulas
from .layout import SAMPLE, Row, find_header, is_total
from .limits import within
from .options import Grid, Options

#: What zipfile, the XML parser and openpyxl raise on a file that is not a sound workbook.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(SyntaxError, LookupError, TypeError, ValueError),
)


def _value(cell: Any) -> Any:
    """A number, or the text that a CSV file would hold. A cell that shows 7% holds 0.07."""
    value = cell.value
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # an identifier shown as 00042
    if type(value) is float or (type(value) is int and abs(value) < 1e15):
        return value
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return "" if value is None else str(value).strip()


def _cells(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut rows off
    return enumerate(sheet.iter_rows(), 1)


def _holds_table(sheet: Any) -> bool:
    filled = (sum(cell.value is not None for cell in row) for _, row in _cells(sheet))
    return len(list(islice((count for count in filled if count > 1), 2))) == 2


def _choose_sheet(book: Any, wanted: str | int | None) -> Any:
    if wanted is not None:
        return book[
            find_name([sheet.title for sheet in book.worksheets], wanted, "sheet", loose=True)
        ]
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    tables = [sheet for sheet in visible if _holds_table(sheet)]
    if len(tables) > 1:
        raise InputError(
            f"The workbook has tables on {len(tables)} sheets: "
            f"{listing((sheet.title for sheet in tables), 12)}. Choose one with sheet=."
        )
    return (tables or visible)[0]


def _values(raw: bytes, options: Options) -> tuple[dict[int, list[Any]], formulas.Placeholders]:
    """The rows that are not blank, by row number, and what may only stand in for a value."""
    with zipfile.ZipFile(BytesIO(raw)) as archive:
        within(sum(part.file_size for part in archive.infolist()), "bytes when unpacked")
        uncalculated = formulas.awaits_calculation(archive)
    book = load_workbook(BytesIO(raw), read_only=True, data_only=True, keep_links=False)
    sheet = _choose_sheet(book, options.sheet)
    rows, blanks, zeros, width, line = {}, set(), set(), 0, 0
    for line, row in progress(_cells(sheet), "Reading rows"):
        if not options.wanted(line):
            continue
        stored = [cell for cell in row if cell is not EMPTY_CELL]
        blanks |= {(line, c.column) for c in stored if c.value is None and c.data_type == "n"}
        zeros |= {(line, c.column) for c in stored if uncalculated and formulas.is_zero(c.value)}
        values = [_value(cell) for cell in row]
        while values and values[-1] == "":
            values.pop()
        if values:
            rows[line], width = values, max(width, len(values))
            within(width, "columns")
            within(width * len(rows), "cells")
    options.warn_of_lines_beyond(line)
    places = set()
    if blanks or zeros:  # only a second reading shows the formulas
        places = formulas.places(load_workbook(BytesIO(raw), read_only=True)[sheet.title])
    formulas.refuse(places & blanks)
    padded = {line: values + [""] * (width - len(values)) for line, values in rows.items()}
    return padded, formulas.Placeholders(places, zeros)


def read_workbook(raw: bytes, options: Options) -> Grid:
    """Find the sheet and its header, and return the cells below it."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            rows, placeholders = _values(raw, options)
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(
            "The file is a damaged workbook, or a zip archive of another kind. Unpack it, or "
            "save it again as .xlsx or CSV."
        ) from error

    def as_text(line: int) -> Row:
        return Row(line, list(map(str, rows[line])))

    header = find_header([as_text(line) for line in islice(rows, SAMPLE)], options.header_line)
    lines = [line for line in rows if line > header.line]
    if lines and not options.keep_last and is_total(as_text(lines[-1])):
        lines.pop()
    placeholders.check({header.line, *lines})
    columns = zip(*(rows[line] for line in lines), strict=True)
    return Grid(header.cells, [pd.Series(c, dtype=object) for c in columns], max(lines, default=0))
