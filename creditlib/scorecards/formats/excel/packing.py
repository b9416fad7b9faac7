"""A workbook as the bytes of an .xlsx file, made in memory."""

from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter


class _Writer(ExcelWriter):
    """openpyxl puts each sheet in a temporary file, and prints tracebacks if that disk is full."""

    def write_worksheet(self, sheet: Any) -> None:
        writer = WorksheetWriter(sheet, out=BytesIO())
        writer.write()
        sheet._drawing = SpreadsheetDrawing()  # our sheets have no charts or pictures
        sheet._rels = writer._rels
        self._archive.writestr(sheet.path.lstrip("/"), writer.read())
        self.manifest.append(sheet)


def packed(workbook: Workbook) -> bytes:
    stream = BytesIO()
    with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
        _Writer(workbook, archive).write_data()
    return stream.getvalue()
