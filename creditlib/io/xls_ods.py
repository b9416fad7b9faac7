"""Read one sheet of an .xls or .ods workbook with calamine."""

import re
import zipfile
from collections.abc import Iterator
from io import BytesIO
from typing import Any

from .._errors import InputError
from . import sheets, unreported
from .formats import failing_as
from .limits import within
from .options import Grid, Options

try:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum
except ImportError as error:
    raise InputError(
        "An .xls or .ods workbook needs the package python-calamine, which does not run in a "
        "browser. Save the sheet as .xlsx or CSV."
    ) from error

DAMAGED = (
    "The file is a damaged or incomplete .{} workbook, one with too many cells, or a document of "
    "another kind. Copy it again, or open it and save the table as .xlsx or CSV."
)
HAS_PASSWORD = "The workbook has a password. Open it, and save a copy without one."
#: An .xlsx workbook with a password is a part of this name, in a file that looks like .xls.
ENCRYPTED_PART = "EncryptedPackage\0".encode("utf-16-le")
#: The record that opens an .xls workbook, and then that of a password. calamine misses old kinds.
PASSWORD_RECORD = re.compile(rb"(?s)\x09\x08(\x10\0.{16}|\x08\0.{8})(\x86\0\0\0)?\x2f\0")


def _inspect_ods(raw: bytes) -> unreported.Inspection:
    with zipfile.ZipFile(BytesIO(raw)) as archive:
        within(sum(part.file_size for part in archive.infolist()), "bytes when unpacked")
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise InputError(HAS_PASSWORD)
        return unreported.in_ods(archive.read("content.xml"))


def _inspect_xls(raw: bytes) -> unreported.Inspection:
    if ENCRYPTED_PART in raw or PASSWORD_RECORD.search(raw):
        raise InputError(HAS_PASSWORD)
    return unreported.in_xls(raw)


def _rows(workbook: CalamineWorkbook, title: str) -> list[list[Any]]:
    """The sheet from cell A1, so that rows keep their numbers. An error cell comes as a blank."""
    sheet = workbook.get_sheet_by_name(title)
    last_row, last_column = sheet.end or (0, 0)
    within((last_row + 1) * (last_column + 1), "cells")
    return sheet.to_python(skip_empty_area=False)


def _row_values(line: int, row: list[Any]) -> list[Any]:
    return list(map(sheets.whole_number_or_text, row))


def _values(raw: bytes, options: Options) -> sheets.Rows:
    try:
        workbook = CalamineWorkbook.from_filelike(BytesIO(raw))
    except PasswordError:
        raise InputError(HAS_PASSWORD) from None

    def filled(title: str) -> Iterator[int]:
        return (len(row) - row.count("") for row in _rows(workbook, title))

    is_visible = {
        sheet.name: sheet.visible == SheetVisibleEnum.Visible
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }
    title = sheets.choose_sheet(is_visible, filled, options.sheet)
    return sheets.wanted_rows(_rows(workbook, title), _row_values, options)


def read_xls_or_ods(raw: bytes, kind: str, options: Options) -> Grid:
    """Find the sheet and its header, and return the cells below it."""
    with failing_as(DAMAGED.format(kind)):
        inspection = _inspect_ods(raw) if kind == "ods" else _inspect_xls(raw)
        rows = _values(raw, options)
    inspection.warn()
    return sheets.as_grid(rows, *sheets.find_table(rows, options))
