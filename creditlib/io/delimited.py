"""Read text whose cells are separated by commas, semicolons, tabs, bars or spaces."""

from io import BytesIO
from itertools import islice

import numpy as np
import pandas as pd

from .decoding import to_utf8
from .dialect import DECLARATION, find_separator, first_rows, fitted_header, split_rows
from .layout import find_header, is_total
from .limits import table_within, within
from .options import Grid, Options
from .records import Records


def _columns(body: bytes, separator: str, width: int) -> list[pd.Series]:
    """Cut the records into columns of text. pandas converts nothing here."""
    table = pd.read_csv(
        BytesIO(body),
        sep=separator,
        names=range(width),
        dtype=object,
        na_filter=False,
        engine="c",
    )
    return [column for _, column in table.items()]


def read_delimited(raw: bytes, options: Options) -> Grid:
    """Find the separator and the header, check every row's length, and parse."""
    text, separator = to_utf8(raw, options.encoding), options.separator
    if declared := DECLARATION.match(text):
        text, separator = text[declared.end() :], separator or declared[1].decode()
    separator = separator or find_separator(text, options)
    rows = first_rows(text, separator, options)
    within(max((len(row.cells) for row in rows), default=0), "columns")
    options.warn_of_lines_beyond(text.count(b"\n") if options.skip_lines else 0)
    header = find_header(rows, options.header_line)

    first_line = header.line or 1
    text = text[sum(map(len, islice(BytesIO(text), first_line - 1))) :]
    cells = fitted_header(header, rows, r_style=separator in " \t" and text.startswith(b'"'))
    records = Records(text, separator, first_line)
    records.keep &= (records.lines > header.line) & ~np.isin(records.lines, options.skip_lines)
    if records.keep.any() and not options.keep_last:
        last = np.flatnonzero(records.keep)[-1]
        for row in split_rows([records.texts[last].decode()], separator, int(records.lines[last])):
            records.keep[last] = not is_total(row)
    records.check_widths(len(cells))
    table_within(int(records.keep.sum()), len(cells))

    body, last_line = records.kept(), int(records.lines[records.keep][-1])
    del records, text
    return Grid(cells, _columns(body, separator, len(cells)), last_line, separator)
