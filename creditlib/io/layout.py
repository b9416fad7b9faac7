"""Where the table is among a file's rows: below any title, and above any total."""

import re
from collections import Counter
from typing import NamedTuple
from unicodedata import normalize

from .._errors import InputError, warn
from .spelling import MISSING_NUMBER, is_number

#: How many rows are examined to find the layout.
SAMPLE_ROWS = 300

TOTAL = re.compile(
    r"((grand )?totals?|sum|(gesamt)?(summe|ergebnis)|gesamt|total général|totaal|totale|celkem"
    r"|razem|suma|итого|合计|合計) ?:?|\(\d+ rows?( affected)?\)",
    re.IGNORECASE,
)


class Row(NamedTuple):
    """A row that is not blank, and the line on which it starts, counted from 1."""

    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    def __str__(self) -> str:
        shown = ", ".join(filter(None, self.cells))
        return f"{self.line} ({shown[:40] + '...' * (len(shown) > 40)!r})"


def usual_width(rows: list[Row]) -> int:
    """The commonest number of cells; in a tie, that of the later rows."""
    return Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]


def _kinds(row: Row) -> dict[int, bool]:
    """For each cell that is not missing, by position, whether it is a number."""
    return {i: is_number(c) for i, c in enumerate(row.cells) if c not in MISSING_NUMBER}


def _is_title(first: dict[int, bool], second: dict[int, bool], numeric: list[int]) -> bool:
    """Whether the first row has a number, and the second only words, in every column of numbers."""
    return any(first.values()) and not any(second.values()) and second.keys() >= set(numeric)


def _guess_header(rows: list[Row]) -> Row:
    """The fullest row of words above the first row of numbers."""
    kinds, later = {row.line: _kinds(row) for row in rows}, rows[len(rows) // 2 :]
    votes = Counter(vote for row in later for vote in kinds[row.line].items())
    numeric = [i for i, number in votes if number and votes[i, True] >= votes[i, False]]
    # How many numbers, and how many words, each line has in the columns of numbers.
    numbers = {line: sum(kind.get(i) is True for i in numeric) for line, kind in kinds.items()}
    words = {line: sum(kind.get(i) is False for i in numeric) for line, kind in kinds.items()}

    width, most = usual_width(rows), max(row.filled for row in later)
    fitting = [row for row in rows if abs(len(row.cells) - width) <= 1]
    # The first column, an index, often has no name.
    wide = [row for row in fitting if 1 + sum(map(bool, row.cells[1:])) > most / 2]
    data = [row for row in wide if numbers[row.line] > words[row.line] and len(row.cells) == width]
    # Names and units differ from a mistyped loan in sharing no cell with any other row.
    seen = Counter(cell for row in rows for cell in enumerate(row.cells))
    is_unique = {row.line: all(seen[i, row.cells[i]] == 1 for i in kinds[row.line]) for row in rows}
    # A title such as "Loans, 2026" holds a number, and names follow it after a blank line.
    names = [row for row in wide[:-1][1:3] if row.line - 1 not in kinds and is_unique[row.line]]
    if names and _is_title(kinds[wide[0].line], kinds[names[0].line], numeric):
        if not numeric:  # with no numbers below it, it could also be a row of names
            warn(f"Line {wide[0]} was read as a title. If it holds the names, pass header_line=.")
        wide, data = ([row for row in some if row.line >= names[0].line] for some in (wide, data))
    above = [row for row in wide if row.line < data[0].line] if data else wide[:1]
    if not above:
        raise InputError(
            f"Line {(wide or rows)[0]} does not look like column names. Give the line of the "
            "names with header_line=, or header_line=0 if the file has none."
        )

    def rank(row: Row) -> tuple[int, int, bool]:
        after_blank = row.line > 1 and row.line - 1 not in kinds
        return words[row.line], row.filled, after_blank and is_unique[row.line]

    header = max(above, key=rank)
    for row in rows[rows.index(header) + 1 :]:
        least = 0 if data and row.line < data[0].line else len(numeric) / 2
        worded = words[row.line] > least and not numbers[row.line]
        if row.cells == header.cells or (worded and is_unique[row.line]):
            raise InputError(
                f"Lines {header} and {row} both look like column names or units. Leave one out "
                "with skip_lines=, or choose the second with header_line=."
            )
    return header


def find_header(rows: list[Row], header_line: int | None) -> Row:
    """The row of column names. For ``header_line=0`` it is line 0, with blank names.

    >>> rows = [["Loans", ""], ["id", "pd"], ["1", "0.2"], ["2", "0.4"]]
    >>> find_header([Row(n, cells) for n, cells in enumerate(rows, 1)], None)
    Row(line=2, cells=['id', 'pd'])
    """
    if header_line and not (rows and rows[0].line == header_line):
        raise InputError(f"header_line={header_line} is blank. Give the line of the column names.")
    if not rows:
        raise InputError("The file is empty. Export it again.")
    if header_line is None:
        return _guess_header(rows)
    return rows[0] if header_line else Row(0, [""] * usual_width(rows))


def is_total(last: Row) -> bool:
    """Whether the last row calls itself a total. If so, warn that it is left out."""
    if not TOTAL.fullmatch(next(filter(None, last.cells), "")):
        return False
    warn(f"Line {last} was left out as a total. If it is a loan, pass keep_last=True.")
    return True


def column_names(cells: list[str]) -> list[str]:
    """Normalise the names. Repeated ones are all numbered, so that none is chosen by accident.

    >>> column_names(["", "Loan\\nid ", "pd", "pd"])
    ['column 1', 'Loan id', 'pd (1)', 'pd (2)']
    """
    names = [normalize("NFC", " ".join(c.split())) or f"column {n}" for n, c in enumerate(cells, 1)]
    while repeated := {name for name, times in Counter(names).items() if times > 1}:
        seen: Counter[str] = Counter()
        for i, name in enumerate(names):
            if name in repeated:
                seen[name] += 1
                names[i] = f"{name} ({seen[name]})"
    return names
