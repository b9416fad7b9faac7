"""Cut text into records and check their lengths. pandas' parser would pad a short one silently."""

import re
from itertools import compress, repeat

import numpy as np

from .._errors import InputError

QUOTED = re.compile(rb'"[^"]*+"')
#: A line, or several if a quoted cell holds line ends.
RECORD = re.compile(rb'(?:[^"\n]++|"[^"]*+")*+\n')
#: A quoted cell, which is kept, or spaces that do not separate two cells.
EXTRA_SPACES = re.compile(rb'("[^"]*+")|(?<![^ \n]) +| ++(?=\n)')
#: A record with nothing but these and separators is blank.
BLANK_BYTES = bytes(range(33)) + b'"'


def _normalise_quotes(text: bytes, separator: str, first_line: int) -> bytes:
    """Rewrite cells such as ``12" disk``, so that every quote opens or closes a cell."""
    end, pad = re.escape(separator) + r"\n", "" if separator == " " else " *+"
    start, quoted = f"(?<![^{end}])", r'"(?:[^"]++|"")*+"'
    if re.fullmatch(rf'(?:[^"]++|{start}{quoted}(?=[{end}]))*+'.encode(), text):
        return text

    def normalised(match: re.Match[bytes]) -> bytes:
        whole, unquoted = match.groups()
        if unquoted and unquoted.startswith(b'"') and unquoted.count(b'"') % 2:
            line = first_line + text.count(b"\n", 0, match.start())
            raise InputError(
                f"Line {line} opens a quotation mark that is not closed. Correct the line, or "
                "export the file again if it was cut short."
            )
        return whole or b'"' + unquoted.replace(b'"', b'""') + b'"'

    cell = rf'{start}{pad}(?:({quoted}){pad}(?=[{end}])|([^{end}"]*+"[^{end}]*+))'
    return re.sub(cell.encode(), normalised, text)


class Records:
    r"""The records of some UTF-8 text.

    ``lines`` gives each record's line in the file and ``widths`` its number of cells. ``keep``
    says which records belong to the table; at first, all that are not blank.

    >>> records = Records(b'7,"a\nb"\n,\n08\n', ",", first_line=1)
    >>> records.lines.tolist(), records.widths.tolist(), records.keep.tolist()
    ([1, 3, 4], [2, 2, 1], [True, False, True])
    """

    def __init__(self, text: bytes, separator: str, first_line: int) -> None:
        self._separator = separator
        separator_byte = separator.encode()
        if separator == " ":
            text = text.replace(b"\t", b" ")
        if has_quotes := b'"' in text:
            text = _normalise_quotes(text, separator, first_line)
        if separator == " ":
            text = EXTRA_SPACES.sub(rb"\1", text)

        if has_quotes:
            self.texts = RECORD.findall(text)
            unquoted = [QUOTED.sub(b"", record) for record in self.texts]
            heights = np.array([record.count(b"\n") for record in self.texts])
        else:
            self.texts = unquoted = text.splitlines(keepends=True)
            heights = np.ones(len(self.texts), dtype=int)
        self.lines = first_line + np.cumsum(heights) - heights
        self.widths = 1 + np.fromiter(map(bytes.count, unquoted, repeat(separator_byte)), int)
        content = map(bytes.lstrip, self.texts, repeat(BLANK_BYTES + separator_byte))
        self.keep = np.fromiter(map(bool, content), bool)

    def kept(self) -> bytes:
        """The text of the records that belong to the table."""
        return b"".join(compress(self.texts, self.keep.tolist()))

    def check_widths(self, width: int) -> None:
        """Refuse a record with too few or too many cells: its values may be in wrong columns."""
        ragged = np.flatnonzero(self.keep & (self.widths != width))
        if len(ragged):
            at, line = ragged[0], self.lines[ragged[0]]
            raise InputError(
                f"Line {line} ({self.texts[at].decode().strip()[:40]!r}) has {self.widths[at]} of "
                f"{width} cells"
                + (f", and {len(ragged) - 1:,} more lines do not fit" if len(ragged) > 1 else "")
                + f". Correct the file, leave the line out with skip_lines=[{line}], or set "
                f"separator= if it is not {self._separator!r}."
            )
