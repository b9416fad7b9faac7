"""Read one sheet of an .xlsx workbook, by the values that Excel last calculated."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from io import BytesIO
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import EMPTY_CELL

from . import formulas, sheets
from .formats import failing_as
from .formulas import Place
from .limits import within
from .options import Grid, Options

DAMAGED = (
    "The file is a damaged workbook or zip archive, or a document of another kind. Copy it again, "
    "or save it again as .xlsx or CSV."
)
#: What zipfile, the XML parser and openpyxl raise on a file that is not a valid workbook.
ERRORS = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(SyntaxError, LookupError, TypeError, ValueError),
)


def _value(cell: Any) -> Any:
    value = cell.value
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # an identifier shown as 00042
    return sheets.number_or_text(value)


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut rows off
    return sheet.iter_rows()


def _choose_sheet(workbook: Any, wanted: str | int | None) -> Any:
    def filled(title: str) -> Iterator[int]:
        return (sum(cell.value is not None for cell in row) for row in _rows(workbook[title]))

    is_visible = {sheet.title: sheet.sheet_state == "visible" for sheet in workbook.worksheets}
    return workbook[sheets.choose_sheet(is_visible, filled, wanted)]


def _values(raw: bytes, options: Options) -> tuple[sheets.Rows, set[Place], set[Place]]:
    """The rows that are not blank, the formulas, and the zeros that may be placeholders."""
    with zipfile.ZipFile(BytesIO(raw)) as archive:
        within(sum(part.file_size for part in archive.infolist()), "bytes when unpacked")
        uncalculated = formulas.awaits_calculation(archive)
    workbook = load_workbook(BytesIO(raw), read_only=True, data_only=True, keep_links=False)
    sheet = _choose_sheet(workbook, options.sheet)
    blanks: set[Place] = set()
    zeros: set[Place] = set()

    def values_of(line: int, row: Any) -> list[Any]:
        stored = [cell for cell in row if cell is not EMPTY_CELL]
        blanks.update((line, c.column) for c in stored if c.value is None and c.data_type == "n")
        zeros.update((line, c.column) for c in stored if uncalculated and formulas.is_zero(c.value))
        return [_value(cell) for cell in row]

    rows = sheets.wanted_rows(_rows(sheet), values_of, options)
    places = set()
    if blanks or zeros:  # only a second reading shows the formulas
        places = formulas.places(load_workbook(BytesIO(raw), read_only=True)[sheet.title])
    formulas.refuse(places & blanks)
    return rows, places, zeros


def read_workbook(raw: bytes, options: Options) -> Grid:
    """Find the sheet and its header, and return the cells below it."""
    with failing_as(DAMAGED, ERRORS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        rows, places, zeros = _values(raw, options)
    header, lines = sheets.find_table(rows, options)
    formulas.check_zeros(places, zeros, {header.line, *lines})
    return sheets.as_grid(rows, header, lines)
