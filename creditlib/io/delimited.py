"""Read text whose cells are parted by commas, semicolons, tabs, bars or spaces."""

import warnings
from io import BytesIO
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .cells import Cells, proven_marks
from .decoding import to_utf8
from .dialect import DECLARATION, find_separator, first_rows, fitted_header, split_rows
from .layout import SAMPLE, column_names, find_header, is_total
from .limits import within
from .options import Grid, Options
from .records import Records
from .spelling import MISSING_NUMBER


def _parse(body: bytes, separator: str, width: int, **settings: Any) -> pd.DataFrame:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # such columns are read again
        return pd.read_csv(
            BytesIO(body),
            sep=separator,
            names=range(width),
            skipinitialspace=separator != " ",
            keep_default_na=False,
            engine="c",
            **settings,
        )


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

    absent = MISSING_NUMBER | set(options.missing)
    # While the mark is in doubt, one that no number holds lets only whole numbers through.
    point = decimal if decimal and decimal != separator else "\x01"
    start = _parse(body, separator, width, nrows=SAMPLE, decimal=point, na_values=absent)
    plain = {i for i in start if i not in as_text and _is_finished(start[i])}

    kinds = {i: kind for i, kind in kinds.items() if i not in plain}
    table = _parse(
        body, separator, width, decimal=point, dtype=kinds, na_values=dict.fromkeys(plain, absent)
    )
    columns = dict(table.items())
    if again := [i for i in plain if not _is_finished(table[i])]:
        columns |= _parse(body, separator, width, usecols=again, dtype=object).items()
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
