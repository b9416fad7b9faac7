"""Check the shape of delimited text, which pandas' parser does not.

That parser pads a short row without a word, and drops leading zeros. Both can be seen from
the positions of separators and line ends, which NumPy finds in a fraction of the parser's time.
"""

import os
import re
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from .._checks import Array
from .._errors import InputError

NEWLINE, QUOTE, SPACE, ZERO = b'\n" 0'
#: Bytes examined at a time: few enough to stay in the processor's cache.
BLOCK = 1 << 19
WORKERS = min(os.cpu_count() or 1, 8)


def _among(values: Array, options: Collection[int]) -> Array:
    return np.logical_or.reduce([values == option for option in options])


def _tidy_quotes(text: bytes, separator: str, first_line: int) -> bytes:
    """Rewrite cells such as ``12" disk``, so that every quote opens or closes a cell."""
    data = np.frombuffer(text, np.uint8)
    quotes, borders = np.flatnonzero(data == QUOTE), (ord(separator), NEWLINE, QUOTE)
    neighbours = np.concatenate([data[quotes[::2] - 1], data[quotes[1::2] + 1]])
    if len(quotes) % 2 == 0 and _among(neighbours, borders).all():
        return text

    def tidy(match: re.Match[bytes]) -> bytes:
        quoted, loose = match.groups()
        if loose and loose.startswith(b'"') and loose.count(b'"') % 2:
            line = first_line + text.count(b"\n", 0, match.start())
            raise InputError(
                f"Line {line} opens a quotation mark that is not closed. Correct the line, or "
                "export the file again if it was cut short."
            )
        return quoted or b'"' + loose.replace(b'"', b'""') + b'"'

    end, pad = re.escape(separator) + r"\n", "" if separator == " " else " *+"
    cell = rf'(?<![^{end}]){pad}(?:("(?:[^"]++|"")*+"){pad}(?=[{end}])|([^{end}"]*+"[^{end}]*+))'
    return re.sub(cell.encode(), tidy, text)


def _unquoted(data: Array, wanted: Array) -> Array:
    """The ``wanted`` bytes that come after an even number of quotes."""
    quotes = data == QUOTE
    return wanted & ~np.logical_xor.accumulate(quotes) if quotes.any() else wanted


def _single_spaces(data: Array) -> Array:
    """One space between cells, and none at either end of a line."""
    extra = _unquoted(data, data == SPACE) & _among(np.roll(data, 1), (SPACE, NEWLINE))
    data = data[~extra]
    return data[~(_unquoted(data, data == SPACE) & (np.roll(data, -1) == NEWLINE))]


def blocks(text: bytes, size: int) -> Iterator[Array]:
    """Cut the text at line ends that are not inside quotes."""
    start = end = quotes = 0
    quoted = b'"' in text
    while end < len(text):
        reached, end = end, text.find(b"\n", end + (0 if quotes % 2 else size)) + 1 or len(text)
        quotes += text.count(b'"', reached, end) if quoted else 0
        if quotes % 2 == 0:
            yield np.frombuffer(text, np.uint8, end - start, start)
            start = end


def _count_before(marked: Array, positions: Array) -> Array:
    """How many marked bytes precede each position, counted 64 at a time."""
    bits = np.packbits(marked, bitorder="little")
    words = np.append(bits, np.zeros(8 - len(bits) % 8, np.uint8)).view("<u8")
    counts, word = np.bitwise_count(words), positions // 64
    below = (np.uint64(1) << (positions % 64).astype(np.uint64)) - np.uint64(1)
    return (np.cumsum(counts, dtype=int) - counts)[word] + np.bitwise_count(words[word] & below)


def _scan(data: Array, separator: int) -> tuple[Array, ...]:
    """Each record's bytes, lines and cells, whether it has content; and the zero-padded columns."""
    breaks, separators, quotes = data == NEWLINE, data == separator, data == QUOTE
    cell_ends = _unquoted(data, breaks | separators)
    borders = np.append(0, np.flatnonzero(cell_ends & breaks) + 1)
    filler = (data <= SPACE) | quotes | separators
    lines, cells, content = (_count_before(kind, borders) for kind in (breaks, cell_ends, ~filler))

    leading = (data[:-1] == ZERO) & (data[1:] - ZERO < 10)
    leading[1:] &= filler[:-2]
    zeros = np.flatnonzero(leading)
    padded = _count_before(cell_ends, zeros) - cells[borders.searchsorted(zeros, side="right") - 1]
    return np.diff(borders), np.diff(lines), np.diff(cells), np.diff(content) > 0, np.unique(padded)


class Records:
    r"""The records of some UTF-8 text. A record is a line, unless a quoted cell holds line ends.

    ``lines`` gives each record's line in the file and ``widths`` its number of cells. ``keep``
    says which records belong to the table; at first, all that are not blank. ``zero_padded``
    holds the columns in which some cell may start with a 0 and another digit.

    >>> records = Records(b'7,"a\nb"\n,\n08\n', ",", first_line=1)
    >>> records.lines.tolist(), records.widths.tolist(), records.keep.tolist()
    ([1, 3, 4], [2, 2, 1], [True, False, True])
    """

    def __init__(self, text: bytes, separator: str, first_line: int) -> None:
        if separator == " ":
            text = text.replace(b"\t", b" ")
        if b'"' in text:
            text = _tidy_quotes(text, separator, first_line)
        if separator == " ":
            text = b"".join(_single_spaces(block).tobytes() for block in blocks(text, BLOCK))
        with ThreadPoolExecutor(WORKERS) as pool:
            scanned = pool.map(partial(_scan, separator=ord(separator)), blocks(text, BLOCK))
        scans = zip(*scanned, strict=True)
        self._sizes, lines, self.widths, self.keep, padded = map(np.concatenate, scans)
        self._text, self._separator = text, separator
        self._starts = np.append(0, np.cumsum(self._sizes))
        self.lines = first_line + np.cumsum(lines) - lines
        self.zero_padded = set(padded.tolist())

    def text(self, record: int) -> str:
        return self._text[self._starts[record] : self._starts[record + 1]].decode()

    def kept(self) -> bytes:
        """The text of the records that belong to the table."""
        first, last = np.flatnonzero(self.keep)[[0, -1]]
        if self.keep[first:last].all():
            return self._text[self._starts[first] : self._starts[last + 1]]
        return np.frombuffer(self._text, np.uint8)[np.repeat(self.keep, self._sizes)].tobytes()

    def check_widths(self, width: int) -> None:
        """Refuse a record with too few or too many cells: its values may have slipped."""
        ragged = np.flatnonzero(self.keep & (self.widths != width))
        if len(ragged):
            at, line = ragged[0], self.lines[ragged[0]]
            raise InputError(
                f"Line {line} ({self.text(at).strip()[:40]!r}) has {self.widths[at]} of "
                f"{width} cells"
                + (f", and {len(ragged) - 1:,} more lines do not fit" if len(ragged) > 1 else "")
                + f". Correct the file, leave the line out with skip_lines=[{line}], or set "
                f"separator= if it is not {self._separator!r}."
            )
