"""What the first rows of a text file show about its separator."""

import csv
import re
from collections.abc import Iterable, Iterator
from io import BytesIO
from itertools import islice

from .._errors import InputError
from .layout import SAMPLE, Row, usual_width
from .options import Options
from .spelling import is_number

#: Excel's way of naming the separator on a file's first line.
DECLARATION = re.compile(rb'"?sep=([\t ,;|:^~])"?[\t ,;|]*(?=\n)', re.IGNORECASE)
#: How many bytes of one line are examined.
LONGEST = 5_000_000


def split_rows(lines: Iterable[str], separator: str, first_line: int = 1) -> Iterator[Row]:
    """The rows that are not blank, with the spaces around each cell removed."""
    if separator == " ":
        lines = (line.strip(" \n").replace("\t", " ") + "\n" for line in lines)
    reader, done = csv.reader(lines, delimiter=separator, skipinitialspace=True), 0
    try:
        for cells in reader:
            if any(cells := [cell.strip() for cell in cells]):
                yield Row(first_line + done, cells)
            done = reader.line_num
    except csv.Error:  # a cell of over 128 kB; the rows before it must do as a sample
        return


def first_rows(text: bytes, separator: str, options: Options) -> list[Row]:
    """Enough rows to find the layout from."""
    lines = (line[:LONGEST].decode(errors="ignore") for line in BytesIO(text))
    rows = split_rows(lines, separator)
    sample: list[Row] = []
    cells = 0
    for row in islice((row for row in rows if options.wanted(row.line)), SAMPLE):
        sample.append(row)
        if (cells := cells + len(row.cells)) > 200_000:
            break
    return sample


def find_separator(text: bytes, options: Options) -> str:
    """Of the marks that cut most rows alike, the one that lays bare the most numbers."""
    cuts: dict[str, dict[int, int]] = {}  # for each mark, the count of numbers on each such line
    for mark in "\t;|, ":
        if not (rows := first_rows(text, mark, options)):
            continue
        filled = {row.line for row in rows}
        if (width := usual_width(rows)) > 1:
            alike = (row for row in rows if len(row.cells) == width)
            cuts[mark] = {row.line: sum(map(is_number, row.cells[:100])) for row in alike}

    def below_title(mark: str) -> bool:
        """Whether this mark cuts every line that spaces do, apart from a title above them."""
        top = min(cuts[mark])
        has_names = len(cuts[mark]) > 1 and not cuts[mark][top] and not cuts[" "].get(top)
        titled = has_names and (mark == "\t" or top - 1 not in filled or top not in cuts[" "])
        return cuts[mark].keys() >= {line for line in cuts[" "] if line >= top or not titled}

    def merit(mark: str) -> tuple[bool, int, int]:
        """A mark inside cells, like the space in "36 months", cuts no line that the true one
        does not, and as a rule misses the header."""
        cut, rivals = cuts[mark], [cuts[other].keys() for other in cuts if other != mark]
        if mark == " ":
            inside = any(below_title(other) for other in cuts if other != mark)
        else:
            inside = cut[min(cut)] > 0 and any(lines > cut.keys() for lines in rivals)
        return not inside, sum(cut.values()), len(cut)

    if not cuts and rows:
        raise InputError(
            "No comma, semicolon, tab, bar or space parts the lines into columns. Name the "
            "mark that does with separator=."
        )
    return max(cuts, key=merit, default=",")


def fitted_header(header: Row, rows: list[Row], r_style: bool) -> list[str]:
    """The header, allowing for a separator that ends only it or only the other rows."""
    below, names = [row for row in rows if row.line > header.line], header.cells
    width = usual_width(below) if below else len(names)
    if width < len(names) and not any(names[width:]):
        return names[:width]
    if width == len(names) + 1 and not any(any(row.cells[len(names) :]) for row in below):
        return [*names, ""]
    # R's write.table gives no name to its first column, the row names.
    return ["", *names] if width == len(names) + 1 and r_style else names
