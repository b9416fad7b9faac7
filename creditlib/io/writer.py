"""Writing a table as CSV that a spreadsheet can open without running any of it."""

import re
from typing import Any

import pandas as pd

from .._errors import warn

_FORMULA = re.compile(r"\s*[=+@-].|[\t\r]", re.DOTALL)
_SIGNED_NUMBER = re.compile(r"\s*[+-][\d.,]+\s*")


def _is_formula(cell: Any) -> bool:
    if not isinstance(cell, str):
        return False
    return bool(_FORMULA.match(cell)) and not _SIGNED_NUMBER.fullmatch(cell)


def _escaped(cell: Any) -> Any:
    return f"'{cell}" if _is_formula(cell) else cell


def _is_whole(column: pd.Series) -> bool:
    """Whether only missing values have made a column of whole numbers one of floats."""
    if column.dtype.kind != "f" or not column.hasnans:
        return False
    filled = column.dropna()
    return ((filled % 1 == 0) & (filled.abs() < 2**53)).all()


def as_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 with the byte-order mark that Excel needs, and numbers with all their digits.

    >>> as_csv(pd.DataFrame({"debt": [-1, None], "pd": [0.1 + 0.2, 1]})).decode("utf-8-sig").split()
    ['debt,pd', '-1,0.30000000000000004', ',1.0']
    """
    table, escaped = table.copy(deep=False), sum(map(_is_formula, table.columns))
    for name, column in table.items():
        if _is_whole(column):
            table[name] = column.astype("Int64")
        elif column.dtype.kind == "O" and (
            formulas := list(filter(_is_formula, map(str, column.unique())))
        ):
            escaped += column.isin(formulas).sum()
            table[name] = column.astype(object).map(_escaped)
    if escaped:
        warn(
            f"{escaped:,} cells of text begin with =, +, - or @. Each was given a leading "
            "apostrophe, so that a spreadsheet does not run it as a formula."
        )
    text = table.rename(columns=_escaped).to_csv(index=False, lineterminator="\r\n")
    return text.encode("utf-8-sig")
