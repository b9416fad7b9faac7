"""The sizes above which a file is refused before it can exhaust the memory."""

from .._errors import InputError

LIMITS = {
    "bytes": 1_000_000_000,
    "bytes when unpacked": 2_000_000_000,
    "columns": 10_000,
    "cells": 200_000_000,
}
TOO_LARGE = "Export only the rows and columns that you need."


def within(size: int, unit: str) -> None:
    """Refuse a file with more than the limit of ``unit``.

    >>> within(12_000, "columns")
    Traceback (most recent call last):
    creditlib._errors.InputError: The file has 12,000 columns; the limit is 10,000. ...
    """
    limit = LIMITS[unit]
    if size > limit:
        raise InputError(f"The file has {size:,} {unit}; the limit is {limit:,}. {TOO_LARGE}")


def table_within(rows: int, columns: int) -> None:
    """Refuse a table that is empty or too large. A declared size is checked before reading."""
    within(columns, "columns")
    within(rows * columns, "cells")
    if not rows or not columns:
        raise InputError("The file has column names but no rows. Check the export's filter.")
