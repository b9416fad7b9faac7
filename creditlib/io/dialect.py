"""What the first rows of a text file show about its separator."""

import csv
import re
from collections.abc import Iterable, Iterator
from io import BytesIO
from itertools import islice

from .._errors import InputError
from .layout import SAMPLE_ROWS, Row, usual_width
from .options import Options
from .spelling import is_number

#: Excel's way of naming the separator on a file's first line.
DECLARATION = re.compile(rb'"?sep=([\t ,;|:^~])"?[\t ,;|]*(?=\n)', re.IGNORECASE)
#: How many bytes of one line are examined.
MAX_LINE_BYTES = 5_000_000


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
    except csv.Error:  # a cell of over 128 kB; the rows before it serve as the sample
        return


def first_rows(text: bytes, separator: str, options: Options) -> list[Row]:
    """Enough rows to find the layout from."""
    lines = (line[:MAX_LINE_BYTES].decode(errors="ignore") for line in BytesIO(text))
    rows = split_rows(lines, separator)
    sample: list[Row] = []
    cells = 0
    for row in islice((row for row in rows if options.wanted(row.line)), SAMPLE_ROWS):
        sample.append(row)
        if (cells := cells + len(row.cells)) > 200_000:
            break
    return sample


def find_separator(text: bytes, options: Options) -> str:
    """Of the characters that give most rows one length, the one that gives the most numbers."""
    # For each candidate, the count of numbers on each line that has the usual length.
    splits: dict[str, dict[int, int]] = {}
    for candidate in "\t;|, ":
        if not (rows := first_rows(text, candidate, options)):
            continue
        filled = {row.line for row in rows}
        if (width := usual_width(rows)) > 1:
            alike = (row for row in rows if len(row.cells) == width)
            splits[candidate] = {row.line: sum(map(is_number, row.cells[:100])) for row in alike}

    def below_title(candidate: str) -> bool:
        """Whether it splits every line that spaces split, except for a title above them."""
        split = splits[candidate]
        by_spaces = splits[" "]
        top = min(split)
        has_names = len(split) > 1 and not split[top] and not by_spaces.get(top)
        titled = has_names and (candidate == "\t" or top - 1 not in filled or top not in by_spaces)
        return split.keys() >= {line for line in by_spaces if line >= top or not titled}

    def rank(candidate: str) -> tuple[bool, int, int]:
        """A character inside cells, like the space in "36 months", splits no line that the
        true separator does not, and usually does not occur in the header."""
        split = splits[candidate]
        others = [other for other in splits if other != candidate]
        if candidate == " ":
            inside = any(map(below_title, others))
        else:
            splits_fewer = any(splits[other].keys() > split.keys() for other in others)
            inside = split[min(split)] > 0 and splits_fewer
        return not inside, sum(split.values()), len(split)

    if not splits and rows:
        raise InputError(
            "No comma, semicolon, tab, bar or space separates the columns. Give the character "
            "that separates them with separator=."
        )
    return max(splits, key=rank, default=",")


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
