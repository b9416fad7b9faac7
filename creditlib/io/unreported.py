"""What calamine does not report of an .xls or .ods workbook: formulas, and formats like 00000.

We search the file's bytes for them. That shows that the workbook has some, but not in which cells.
"""

import re
from dataclasses import dataclass

from .._errors import warn

#: Record 6 of .xls: its length, 6 bytes of place and style, the result, and the formula's length.
XLS_FORMULA = re.compile(rb"\x06\x00(?=(.[\x00-\x08]).{3}\x00..(.{8}).{6}(..))", re.DOTALL)
#: The records that come next: a cell, the rest of the formula, a row, or the end of the rows.
XLS_AFTER_FORMULA = {6, 0xBD, 0xBE, 0xFD, 0x201, 0x203, 0x204, 0x205, 0x27E}
XLS_AFTER_FORMULA |= {0x207, 0x221, 0x4BC, 0x208, 0xD7, 0x23E}
#: The results 0 and "", which programs store when they calculate nothing.
XLS_PLACEHOLDER = re.compile(rb"\x00{8}|\x03.{5}\xff\xff", re.DOTALL)
#: Record 0x41E, a number format: its length, its number, and its text's length, width and letters.
XLS_FORMAT = re.compile(rb"\x1e\x04.\x00..(.)\x00[\x00\x01](?=(.{1,64}))", re.DOTALL)

#: The attributes of an .ods cell with a formula; a result other than 0; and 42 shown as 00042.
ODS_FORMULA = re.compile(rb'<table:table-cell((?: [^ =>]+="[^"]*")*? table:formula="[^"]*"[^<]*)')
ODS_RESULT = re.compile(rb'office:(?:\w+-)?value="(?!0(?:\.0*)?")[^"]|value-type="error"')
ODS_PADDED = re.compile(rb'office:value="(\d+)"[^<]*<text:p>0+\1</text:p>')


@dataclass(frozen=True)
class Inspection:
    """What the search found.

    ``uncalculated``: there are formulas, and none has a result other than 0 or a blank.
    ``padded``: there is a number format that adds leading zeros.
    """

    uncalculated: bool
    padded: bool

    def warn(self) -> None:
        if self.uncalculated:
            warn(
                "Every formula in the workbook holds 0 or nothing, so they may never have been "
                "calculated. Recalculate it in Excel or LibreOffice, and save it as .xlsx."
            )
        if self.padded:
            warn(
                "The workbook has a number format that adds leading zeros. A cell that shows "
                "00042 was read as 42. To keep the zeros, save the workbook as .xlsx."
            )


def _number(stored: bytes) -> int:
    return int.from_bytes(stored, "little")


def _is_formula(found: re.Match[bytes]) -> bool:
    """Other bytes can look alike, but seldom have lengths that agree and the right next record."""
    length, end = _number(found[1]), found.end() + 2
    successor = _number(found.string[end + length : end + length + 2])
    return length == 22 + _number(found[3]) > 22 and successor in XLS_AFTER_FORMULA


def in_xls(raw: bytes) -> Inspection:
    results = [found[2] for found in XLS_FORMULA.finditer(raw) if _is_formula(found)]
    formats = [text.replace(b"\0", b"")[: _number(size)] for size, text in XLS_FORMAT.findall(raw)]
    return Inspection(
        uncalculated=bool(results) and all(map(XLS_PLACEHOLDER.fullmatch, results)),
        padded=any(re.fullmatch(b"00+", text) for text in formats),
    )


def in_ods(content: bytes) -> Inspection:
    formulas = ODS_FORMULA.findall(content) if b"table:formula=" in content else []
    return Inspection(
        uncalculated=bool(formulas) and not any(map(ODS_RESULT.search, formulas)),
        padded=bool(ODS_PADDED.search(content)),
    )
