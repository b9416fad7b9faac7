"""Read a table of loans from a file in any of the usual formats."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, warn
from .._files import as_path
from .._inputs.checks import as_list
from .cells import Cells, proven_marks
from .delimited import read_delimited
from .layout import TOTAL, column_names
from .limits import within
from .options import Grid, Options, Stored, missing_values
from .packed import unpacked
from .typed import typed_table

#: The formats that record each column's type, and what a message calls them.
TYPED = {
    "parquet": "in Parquet format",
    "sas7bdat": "a SAS data set",
    "xpt": "a SAS transport file",
    "dta": "a Stata data set",
}


def _contents(path: str | PathLike[str]) -> bytes:
    file = as_path(path)
    try:
        if not file.is_file():
            raise InputError(f"There is no file {str(file.absolute())!r}. Check the path.")
        within(file.stat().st_size, "bytes")
        return file.read_bytes()
    except OSError as error:
        raise InputError(
            f"{str(file)!r} cannot be read: {error.strerror}. Check that you may open it, and "
            "that no other program has locked it."
        ) from error


def _grid(raw: bytes, kind: str, options: Options) -> Grid:
    """The cells of a text file or a workbook. A format's library is imported on first use."""
    if kind == "text":
        options.refuse_sheet("text")
        return read_delimited(raw, options)
    options.warn_of_unused("a workbook", "encoding", "separator")
    if kind == "xlsx":
        from .workbook import read_workbook

        return read_workbook(raw, options)
    from .xls_ods import read_xls_or_ods

    return read_xls_or_ods(raw, kind, options)


def _stored(raw: bytes, kind: str, options: Options) -> list[Stored]:
    """The columns of a file that records their types, and so has no layout to detect."""
    options.refuse_sheet(TYPED[kind])
    if options.skip_lines:
        raise InputError(
            f"The file is {TYPED[kind]}, so it has no lines to skip. Leave out skip_lines=, and "
            "drop the rows from the table or from the file."
        )
    options.warn_of_unused(TYPED[kind], "separator", "decimal", "header_line")
    if kind == "parquet":
        from .parquet import read_parquet as read
    elif kind == "sas7bdat":
        from .sas import read_sas7bdat as read
    elif kind == "xpt":
        from .transport import read_transport as read
    else:
        from .stata import read_stata as read
    return read(raw, options)


def _table(grid: Grid, options: Options) -> pd.DataFrame:
    """Give every column its name and its type."""
    names = column_names(grid.header)
    as_text = options.text_columns(names)
    codes = options.missing_by_column(names)
    columns = [Cells(column, missing) for column, missing in zip(grid.columns, codes, strict=True)]
    decimal = options.decimal
    if decimal is None:
        marks = proven_marks(cells for i, cells in enumerate(columns) if i not in as_text)
        if not marks and grid.separator == ",":
            marks = {"."}
        decimal = marks.pop() if len(marks) == 1 else None

    table = {}
    for i, (name, cells) in enumerate(zip(names, columns, strict=True)):
        if i in as_text:
            column = cells.as_written()
        else:
            column = cells.converted(name, decimal, strict=options.decimal is not None)
        if grid.header[i] or column.notna().any():
            table[name] = column
    return pd.DataFrame(table, copy=False)


def _summed_column(table: pd.DataFrame) -> str | None:
    """A column in which the last row adds up the others, and would be read as one large loan."""
    summed = [
        name
        for name, column in table.select_dtypes("number", exclude="timedelta").astype(float).items()
        if 0 < column.iloc[-1] < np.inf
        and np.isclose(column.iloc[-1], column.iloc[:-1].abs().sum(), rtol=1e-4, atol=0)
        and (column > 0).sum() > 5
    ]
    return summed[0] if len(summed) > 1 or (summed and table.iloc[-1].isna().any()) else None


def _refuse_unlabelled_total(table: pd.DataFrame, line: int) -> None:
    if name := _summed_column(table):
        raise InputError(
            f"Line {line} looks like a total: its {name!r} is the sum of the rows above. "
            f"Pass skip_lines=[{line}] to leave it out, or keep_last=True if it is a loan."
        )


def _warn_of_total(table: pd.DataFrame) -> None:
    """A typed file rarely has a total, but it may have been made from a sheet that had one."""
    label = next(iter(table.iloc[-1].dropna()), None)
    if (isinstance(label, str) and TOTAL.fullmatch(label)) or _summed_column(table):
        warn(
            "The last row looks like a total, and was kept. Drop it from the table or from the "
            "file, or pass keep_last=True if it is a loan."
        )


def read_loans(
    path: str | PathLike[str],
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    header_line: int | None = None,
    skip_lines: int | Iterable[int] = (),
    keep_last: bool = False,
    text: str | Iterable[str] = (),
    missing: str | float | Iterable[str | float] | Mapping[str, Any] = (),
) -> pd.DataFrame:
    """Read a file into a table with one row per loan.

    Most files need no option. Where a file can be read in two ways, an error or a warning
    names the option that decides it. Numbers may have decimal commas, thousands separators
    and currency signs, and ``7%`` is read as 0.07. Dates stay text, and so do identifiers with
    leading zeros, with over 15 digits, or like ``13E001``. A title above the table and empty
    rows are skipped.

    Parquet, SAS and Stata files keep their own types: text stays text, dates are datetimes, and
    Stata's value labels become categories. Only ``encoding``, ``keep_last``, ``text`` and
    ``missing`` apply to them.

    Parameters
    ----------
    path
        The file: text (CSV, TSV or space-separated), a workbook (.xlsx, .xls or .ods), Parquet,
        SAS (.sas7bdat or .xpt) or Stata (.dta). The format is detected from the contents, not
        from the extension. Parquet needs ``pip install pyarrow``. The file may be compressed with
        gzip, or be alone in a zip archive.

        It may have up to 10,000 columns, 200 million cells and 1 GB, also after it is taken out
        of a .gz or a .zip. The contents of a workbook or a Parquet file may have 2 GB.
    encoding
        Such as ``"cp1250"``. Unicode is recognised; a Windows code page is guessed, with a
        warning.
    separator
        ``"tab"``, ``"space"``, the unit separator, or one of ``, ; | : ^ ~ ! # & * / @``.
    decimal
        ``"."`` or ``","``. Needed when nothing in the file shows what 1,234 means.
    sheet
        The name of a sheet. Needed when several hold a table.
    header_line
        The line or row of the column names, counted from 1; or 0 if there are no names.
    skip_lines
        Lines or rows to leave out, such as a row of units or a footnote.
    keep_last
        Keep the last row although it looks like a total.
    text
        Columns to keep as written, with no conversion to numbers and no ``NA`` read as missing.
    missing
        Further missing values, such as ``[-999, "k.A."]``; or a dict of them by column, such as
        ``{"income": -9}``. A number matches however it is written, as in ``-999,00``.

    Returns
    -------
    DataFrame
        The file's columns, with the rows numbered from 0. A repeated name is numbered, as in
        ``pd (1)`` and ``pd (2)``, and a blank name becomes one like ``column 3``.

    References
    ----------
    Section 7.2, "Reading the file".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.read_loans(cl.datasets.sample_file())
    >>> loans.shape
    (4454, 14)
    >>> loans["Loan ID"][0]  # the leading zeros are kept
    '000001'
    """
    options = Options(
        encoding=encoding,
        separator={"tab": "\t", r"\t": "\t", "space": " "}.get(str(separator), separator),
        decimal=decimal,
        sheet=sheet,
        header_line=header_line,
        skip_lines=as_list(skip_lines, "skip_lines"),
        keep_last=keep_last,
        text=as_list(text, "text"),
        missing=missing_values(missing),
    )
    raw, kind = unpacked(_contents(path))
    if kind in TYPED:
        table = typed_table(_stored(raw, kind, options), options)
        if not keep_last:
            _warn_of_total(table)
        return table
    grid = _grid(raw, kind, options)
    table = _table(grid, options)
    if not keep_last:
        _refuse_unlabelled_total(table, grid.last_line)
    return table
