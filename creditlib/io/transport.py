"""Read a SAS transport file (.xpt) with pandas, and correct the values that pandas reads wrongly.

The file is a series of 80-byte blocks: eight of headings, a description of each column, one more
heading, and then the rows, padded with spaces to a whole block.
"""

from io import BytesIO

import pandas as pd
from pandas.io.sas.sas_xport import XportReader

from .._errors import InputError
from .formats import failing_as
from .limits import table_within
from .options import Options, Stored
from .sas import sas_column
from .stored_text import decoded

DAMAGED = "The SAS transport file is damaged or was cut short. Copy or export it again."
BLOCK, HEADING = 80, b"HEADER RECORD*******"
#: Where a column's description has its name, its format and, in version 8, its long name.
NAME, FORMAT, LONG_NAME = slice(8, 16), slice(56, 64), slice(88, 120)
#: What pandas reads for a zero: 5.4e-79, the smallest number that the file could hold.
ZERO = 16.0**-65


def _heading(title: bytes, digits: bytes = b"0" * 30) -> bytes:
    return HEADING + title.ljust(8) + b"HEADER RECORD!!!!!!!" + digits + b"  "


def _descriptions(raw: bytes) -> list[bytes]:
    size = int(raw[3 * BLOCK + 74 : 3 * BLOCK + 78])
    count = int(raw[7 * BLOCK + 53 : 7 * BLOCK + 58])
    return [raw[at : at + size] for at in range(8 * BLOCK, 8 * BLOCK + size * count, size)]


def _name(description: bytes, version_8: bool) -> bytes:
    long_name = description[LONG_NAME].strip(b" \0") if version_8 else b""
    return long_name or description[NAME].strip(b" \0")


def _as_version_5(descriptions: list[bytes], rows: bytes) -> bytes:
    """The only version that pandas reads. Columns are numbered, as short names may be equal."""
    numbered = b"".join(
        (text[: NAME.start] + b"%-8d" % i + text[NAME.stop :]).ljust(140)
        for i, text in enumerate(descriptions)
    )
    blocks = [
        _heading(b"LIBRARY"),
        b"SAS     SAS     SASLIB".ljust(2 * BLOCK),
        _heading(b"MEMBER", b"000000000000000001600000000140"),
        _heading(b"DSCRPTR").ljust(3 * BLOCK),
        _heading(b"NAMESTR", b"%010d" % len(descriptions) + b"0" * 20),
        numbered + b" " * (-len(numbered) % BLOCK),
        _heading(b"OBS"),
    ]
    return b"".join(blocks) + rows


def _count_rows(rows: bytes, length: int) -> int:
    """All but the padding. pandas also treats any blank text in the last block as padding.

    >>> _count_rows(b"12345678        12345678".ljust(80), 16)
    2
    """
    filled = max(len(rows.rstrip(b" ")), len(rows) - BLOCK + 1, 0)
    count = -(-filled // length)
    if len(rows) % BLOCK or count * length > len(rows):
        raise InputError(DAMAGED)
    return count


def _table(raw: bytes, descriptions: list[bytes], version_8: bool) -> pd.DataFrame:
    start = raw.index(HEADING + b"OBS", 8 * BLOCK) + BLOCK
    rows = raw[start:]
    if HEADING + b"MEMB" in rows:
        raise InputError("The transport file holds several data sets. Export only the loans.")
    with XportReader(BytesIO(_as_version_5(descriptions, rows)), encoding=None) as reader:
        reader.nobs = _count_rows(rows, reader.record_length)
        recorded = raw[start - 32 : start - 17].strip()  # only version 8 may count its rows
        if version_8 and recorded.isdigit() and int(recorded) > reader.nobs:
            raise InputError(DAMAGED)
        table_within(reader.nobs, len(descriptions))
        return reader.read()


def read_transport(raw: bytes, options: Options) -> list[Stored]:
    version_8, columns = raw.startswith(HEADING + b"LIBV8"), []
    if len(raw) % BLOCK:
        raise InputError(DAMAGED)
    with failing_as(DAMAGED):
        descriptions = _descriptions(raw)
        table = _table(raw, descriptions, version_8)
        for description, (_, values) in zip(descriptions, table.items(), strict=True):
            if pd.api.types.is_float_dtype(values):
                values = values.mask(values.abs() == ZERO, 0.0)
            display_format = description[FORMAT].decode("latin-1")
            columns.append(sas_column(_name(description, version_8), values, display_format))
    return decoded(columns, options.encoding)
