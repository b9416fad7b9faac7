"""Read text whose cells are parted by commas, semicolons, tabs, bars or spaces."""

from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Array
from .cells import Cells, proven_marks
from .decoding import to_utf8
from .dialect import DECLARATION, find_separator, first_rows, fitted_header, split_rows
from .layout import SAMPLE, column_names, find_header, is_total
from .limits import within
from .options import Grid, Options
from .records import WORKERS, Records, blocks
from .spelling import MISSING_NUMBER

#: Bytes given to the parser at a time.
PIECE = 1 << 23


def _parse(body: bytes, separator: str, width: int, **settings: Any) -> pd.DataFrame:
    return pd.read_csv(
        BytesIO(body),
        sep=separator,
        names=range(width),
        skipinitialspace=separator != " ",
        keep_default_na=False,
        engine="c",
        low_memory=False,
        **settings,
    )


def _parse_all(body: bytes, separator: str, width: int, **settings: Any) -> dict[int, pd.Series]:
    """Parse piece by piece, on every core."""

    def parse(piece: Array) -> pd.DataFrame:
        return _parse(piece.tobytes(), separator, width, **settings)

    def joined(parts: list[pd.Series]) -> pd.Series:
        if isinstance(parts[0].dtype, pd.CategoricalDtype):
            return pd.Series(pd.api.types.union_categoricals(parts))
        return pd.concat(parts, ignore_index=True)

    with ThreadPoolExecutor(WORKERS) as pool:
        tables = list(pool.map(parse, blocks(body, PIECE)))
    return {i: joined([table[i] for table in tables]) for i in tables[0]}


def _is_finished(column: pd.Series) -> bool:
    """Whether the parser made numbers of it, none so long that it may be an identifier."""
    return column.dtype.kind in "if" and max(column.max(), -float(column.min())) < 1e15


def _columns(
    body: bytes, separator: str, width: int, as_text: set[int], options: Options
) -> tuple[list[pd.Series], str | None]:
    """Let the C parser convert the columns of plain numbers, and fetch the rest as text."""
    start = _parse(body, separator, width, nrows=SAMPLE, dtype=object)
    marks = proven_marks(Cells(start[i], options.missing) for i in start if i not in as_text)
    decimal = options.decimal or (marks.pop() if len(marks) == 1 else None)
    kinds = {i: "category" if start[i].nunique() < len(start) / 2 else object for i in start}

    # Every spelling slows the parser. One that first appears later has its column read again.
    absent = (MISSING_NUMBER & {"", *start.to_numpy().ravel()}) | set(options.missing)
    # While the mark is in doubt, one that no number holds lets only whole numbers through.
    point = decimal if decimal and decimal != separator else "\x01"
    start = _parse(body, separator, width, nrows=SAMPLE, decimal=point, na_values=absent)
    plain = {i for i in start if i not in as_text and _is_finished(start[i])}

    kinds = {i: kind for i, kind in kinds.items() if i not in plain}
    columns = _parse_all(
        body, separator, width, decimal=point, dtype=kinds, na_values=dict.fromkeys(plain, absent)
    )
    if again := [i for i in plain if not _is_finished(columns[i])]:
        columns |= _parse_all(body, separator, width, usecols=again, dtype=object)
    return list(columns.values()), decimal


def read_delimited(raw: bytes, options: Options) -> Grid:
    """Find the separator and the header, check every row's length, and parse."""
    text, separator = to_utf8(raw, options.encoding), options.separator
    if declared := DECLARATION.match(text):
        text, separator = text[declared.end() :], separator or declared[1].decode()
    separator = separator or find_separator(text, options)
    rows = first_rows(text, separator, options)
    within(max((len(row.cells) for row in rows), default=0), "columns")
    header = find_header(rows, options.header_line)

    first_line = header.line or 1
    text = text[sum(map(len, islice(BytesIO(text), first_line - 1))) :]
    cells = fitted_header(header, rows, r_style=separator in " \t" and text.startswith(b'"'))
    records = Records(text, separator, first_line)
    records.keep &= (records.lines > header.line) & ~np.isin(records.lines, options.skip_lines)
    if records.keep.any() and not options.keep_last:
        last = np.flatnonzero(records.keep)[-1]
        for row in split_rows([records.text(last)], separator, int(records.lines[last])):
            records.keep[last] = not is_total(row)
    if not records.keep.any():
        return Grid(cells, [], header.line)
    records.check_widths(len(cells))
    within(len(cells) * int(records.keep.sum()), "cells")

    as_text = records.zero_padded | options.text_columns(column_names(cells))
    body, last_line = records.kept(), int(records.lines[records.keep][-1])
    del records, text
    columns, decimal = _columns(body, separator, len(cells), as_text, options)
    return Grid(cells, columns, last_line, decimal, separator)
