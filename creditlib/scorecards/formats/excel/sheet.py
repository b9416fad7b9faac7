"""How a sheet of the workbook looks, and how a value gets into a cell unchanged."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from numbers import Integral, Real
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

#: The height of a line and of Excel's tallest row, in points, and the text that such a row shows.
LINE_HEIGHT, TALLEST_ROW, LONGEST_TEXT = 15, 409, 1000
#: Characters that the file cannot hold or that nobody could see.
_UNPRINTABLE = re.compile("[\0-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
#: Excel would read _x0041_ as the letter A.
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")

_TITLE, _NOTE = Font("Calibri", 14, bold=True), Font("Calibri", 10, color="666666")
_HEAD, _HEAD_FILL = Font("Calibri", 11, bold=True, color="FFFFFF"), PatternFill("solid", "1F3A4D")
_BODY, _BOLD = Font("Calibri", 11), Font("Calibri", 11, bold=True)
_TOP_BORDER = Border(top=Side("thin", "8A8A8A"))


@dataclass(frozen=True)
class Heading:
    """A column: its title, its width in characters, and its number format if it holds numbers."""

    title: str
    width: int
    number_format: str | None = None
    bold: bool = False


def _put(cell: Any, value: Any) -> None:
    """Store a number with all its digits, and anything else as text, never as a formula."""
    if isinstance(value, Real) and not isinstance(value, bool):
        if math.isfinite(value):
            # Given the number itself, openpyxl would write only 16 of its 17 digits.
            cell.value = repr(int(value) if isinstance(value, Integral) else float(value))
            cell.data_type = "n"
    elif value is not None:
        text = _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(value))
        cell.value = _LIKE_AN_ESCAPE.sub("_x005F_", text)
        cell.data_type = "s"
        cell.quotePrefix = text.startswith(("=", "+", "-", "@"))  # It stays text when edited.


def _pieces(value: Any) -> list[Any]:
    """A text that is too long for one cell, divided among the cells below."""
    if not isinstance(value, str) or len(value) <= LONGEST_TEXT:
        return [value]
    return [value[start : start + LONGEST_TEXT] for start in range(0, len(value), LONGEST_TEXT)]


def _lines(cell: Any, width: int) -> int:
    """About how many lines a cell's text wraps to."""
    paragraphs = cell.value.split("\n") if cell.data_type == "s" else [""]
    return sum(len(textwrap.wrap(paragraph, width)) or 1 for paragraph in paragraphs)


class Sheet:
    """A title, a line or two of explanation, and one table whose headings stay in view."""

    def __init__(
        self, workbook: Workbook, name: str, title: str, notes: list[str], headings: list[Heading]
    ) -> None:
        self.cells, self.headings = workbook.create_sheet(name), headings
        for row, line in enumerate([title, *notes], start=1):
            _put(cell := self.cells.cell(row, 1), line)
            cell.font = _TITLE if row == 1 else _NOTE
        self.row = len(notes) + 2
        for cell, heading in zip(self._add([h.title for h in headings]), headings, strict=True):
            cell.font, cell.fill = _HEAD, _HEAD_FILL
            self.cells.column_dimensions[cell.column_letter].width = heading.width
        self.cells.freeze_panes = f"A{self.row + 1}"
        self.cells.sheet_view.showGridLines = False
        self._set_up_printing()

    def add_block(self, rows: Iterable[Sequence[Any]]) -> None:
        """Rows that belong together, under a thin line."""
        first = self.row + 1
        for values in rows:
            for line in zip_longest(*map(_pieces, values)):
                self._add(line)
        for column in range(1, len(self.headings) + 1):
            self.cells.cell(first, column).border = _TOP_BORDER

    def _add(self, values: Sequence[Any]) -> list[Any]:
        self.row += 1
        cells = [self.cells.cell(self.row, at + 1) for at in range(len(self.headings))]
        for cell, heading, value in zip(cells, self.headings, values, strict=True):
            _put(cell, value)
            side = "right" if heading.number_format else "left"
            indent = int(side == "left" and cell.column > 1)
            cell.alignment = Alignment(side, "top", wrap_text=True, indent=indent)
            cell.font = _BOLD if heading.bold else _BODY
            cell.number_format = heading.number_format or "General"
        # Not every program makes a row as tall as its text needs.
        lines = max(map(_lines, cells, (heading.width for heading in self.headings)))
        self.cells.row_dimensions[self.row].height = min(LINE_HEIGHT * lines + 2, TALLEST_ROW)
        return cells

    def _set_up_printing(self) -> None:
        """One page wide, with the headings on every page."""
        is_wide = sum(heading.width for heading in self.headings) > 110
        self.cells.page_setup.orientation = "landscape" if is_wide else "portrait"
        self.cells.sheet_properties.pageSetUpPr.fitToPage = True
        self.cells.page_setup.fitToHeight = 0
        self.cells.print_title_rows = f"{self.row}:{self.row}"
        self.cells.oddFooter.center.text = "&A, page &P of &N"
