"""Read a SAS data set with pandas. SAS has only numbers and text; a format makes a date."""

import re
import struct
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd
from pandas.io.sas.sas7bdat import SAS7BDATReader
from pandas.io.sas.sas_constants import sas_date_formats, sas_datetime_formats

from .._errors import InputError
from .formats import failing_as
from .limits import table_within
from .options import Options, Stored
from .stored_text import decoded

DAMAGED = (
    "The SAS data set is damaged, cut short or encrypted. Copy it again, or make a clean copy "
    "in SAS without a password."
)
#: The formats of days and of seconds since 1960: those that pandas knows, and others.
DATES = {
    "d": "|".join([*sas_date_formats, r"MMDDYYB|IS8601DA|NLDATE\w*|(YY)?WEEK[UVW]|EURDF(?!DT)\w+"]),
    "s": "|".join([*sas_datetime_formats, r"IS8601D[NTZ]|NLDATM\w*|DTYYQC|EURDFDT"]),
}
SECONDS_IN_DAY = 86_400
#: SAS has no 29 February in the years 4000 and 8000. These are its numbers for 1 March then.
DAYS_AFTER_NO_LEAP_DAY = (745_154, 2_206_123)
#: SAS's number for 31 December 9999. R and Python write that date two days higher.
LAST_DAY = 2_936_547
#: The byte that records the encoding, and its values for "none", "ASCII" and "any".
ENCODING_AT, NO_ENCODING = 70, (0, 28, 204)


class _Reader(SAS7BDATReader):
    """pandas omits the last names and formats in files from ReadStat, which R uses."""

    def _process_columntext_subheader(self, offset: int, length: int) -> None:
        super()._process_columntext_subheader(offset, length)
        skipped = self._int_length
        self.column_names_raw[-1] = self._read_bytes(offset + skipped, length - skipped)


if steps := getattr(SAS7BDATReader, "_subheader_processors", None):  # a list in newer pandas
    _Reader._subheader_processors = [step and getattr(_Reader, step.__name__) for step in steps]


def _datetimes(values: pd.Series, unit: str) -> pd.Series:
    """Counts of days or of seconds since 1960. Most versions of pandas ignore SAS's calendar.

    >>> print(_datetimes(pd.Series([2_936_547.0]), "d")[0])
    9999-12-31 00:00:00
    """
    seconds = values.to_numpy() * (SECONDS_IN_DAY if unit == "d" else 1)
    leap_days = sum(seconds >= day * SECONDS_IN_DAY for day in DAYS_AFTER_NO_LEAP_DAY)
    is_from_sas = seconds < (LAST_DAY + 1) * SECONDS_IN_DAY
    seconds = seconds + is_from_sas * leap_days * SECONDS_IN_DAY
    step, steps_in_second = ("s", 1) if unit == "d" else ("ms", 1000)
    steps = np.round(seconds * steps_in_second)
    if (np.abs(steps) >= 2**62).any():
        raise InputError(
            f"The SAS file has a date or time format on the number {values.abs().max():g}, which "
            "is no date. Remove that column's format in SAS."
        )
    return pd.Series(np.datetime64("1960-01-01") + steps.astype(f"m8[{step}]"), values.index)


def sas_column(name: bytes, values: pd.Series, display_format: str) -> Stored:
    """Blank text is missing, and a number with a date's format is a date."""
    if not pd.api.types.is_float_dtype(values):
        return Stored(name, values.astype(object).mask(values.eq(b"")))
    for unit, formats in DATES.items():
        if re.fullmatch(rf"({formats})[\d.]*", display_format.strip(" \0").upper()):
            return Stored(name, _datetimes(values, unit))
    return Stored(name, values)


def _refuse_deleted_rows(raw: bytes, reader: Any) -> None:
    """SAS can mark a row as deleted and leave it in the file. pandas would read it as a loan.

    The file records in turn a row's length, the number of rows, and the number of deleted ones.
    """
    number = "Q" if reader.U64 else "I"
    sizes = struct.pack(reader.byte_order + 2 * number, reader.row_length, reader.row_count)
    at = raw.index(sizes, reader.header_length)
    if deleted := struct.unpack_from(reader.byte_order + 3 * number, raw, at)[2]:
        raise InputError(
            f"The SAS data set still holds {deleted:,} deleted rows, which would be read as "
            "loans. Make a clean copy in SAS, with: data new; set old; run;"
        )


def _recorded_encoding(raw: bytes, reader: Any) -> str | None:
    if raw[ENCODING_AT] in NO_ENCODING or reader.inferred_encoding.startswith("unknown"):
        return None
    return reader.inferred_encoding


def read_sas7bdat(raw: bytes, options: Options) -> list[Stored]:
    # Latin-1 gives each byte a letter of its own, so that the names can be turned back into bytes.
    settings = {"encoding": "latin-1", "convert_text": False, "convert_dates": False}
    with failing_as(DAMAGED), _Reader(BytesIO(raw), **settings) as reader:
        table_within(reader.row_count, reader.column_count)
        _refuse_deleted_rows(raw, reader)
        table = reader.read()
        if len(table) != reader.row_count:
            raise InputError(DAMAGED)
        columns = [
            sas_column(name.encode("latin-1"), values, display_format)
            for (name, values), display_format in zip(
                table.items(), reader.column_formats, strict=True
            )
        ]
    return decoded(columns, options.encoding or _recorded_encoding(raw, reader))
