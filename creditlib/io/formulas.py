"""Formulas that no spreadsheet has calculated. A workbook stores them as nothing, or as 0."""

import re
import zipfile
from collections.abc import Collection
from datetime import time
from typing import Any

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange

from .._errors import InputError, listing, warn

#: A cell's row and column, counted from 1.
Place = tuple[int, int]
CURE = "Open the workbook in Excel, or recalculate it in LibreOffice, and save it again."
#: A request to calculate on opening, or what XlsxWriter writes when it leaves that to the user.
NOT_CALCULATED = rb'fullCalcOnLoad=.(1|true)|calcId="124519" calcMode="manual"'


def awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Whether the workbook has formulas, and comes directly from a program that calculates none."""

    def found(pattern: bytes, where: str) -> bool:
        parts = (name for name in archive.namelist() if where in name)
        return any(re.search(pattern, archive.read(name)) for name in parts)

    return found(NOT_CALCULATED, "workbook.xml") and found(rb"</(\w+:)?f>", "worksheets/")


def is_zero(value: Any) -> bool:
    """In a cell formatted as a date, 0 comes back as midnight."""
    return value == time() or (value == 0 and not isinstance(value, bool))


def places(sheet: Any) -> set[Place]:
    """Where the formulas are, in a sheet that was opened without ``data_only``."""
    sheet.reset_dimensions()
    found: set[Place] = set()
    for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
        filled = getattr(cell.value, "ref", cell.coordinate)  # an array formula fills a range
        found.update(CellRange(filled).cells)
    return found


def _names(cells: Collection[Place]) -> list[str]:
    return [f"{get_column_letter(column)}{row}" for row, column in sorted(cells)]


def refuse(cells: Collection[Place]) -> None:
    if cells:
        first = _names(cells)[0]
        raise InputError(f"Cell {first} holds a formula that was never calculated. {CURE}")


def check_zeros(formulas: set[Place], zeros: set[Place], lines: Collection[int]) -> None:
    """Refuse a column whose formulas all hold 0 in these rows, and warn of other such zeros.

    The program that wrote the workbook may have given true results, some of them 0.
    """
    in_table = {(row, column) for row, column in formulas if row in lines}
    calculated = {column for _, column in in_table - zeros}
    placeholders = in_table & zeros
    refuse([(row, column) for row, column in placeholders if column not in calculated])
    if placeholders:
        warn(
            f"The formulas in {listing(_names(placeholders), 3)} hold 0, and may never have been "
            f"calculated. {CURE}"
        )
