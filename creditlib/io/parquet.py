"""Read a Parquet file with pyarrow, which is installed only on request."""

import re
from typing import Any

import pandas as pd

from .._errors import InputError, warn
from .decoding import CONTROL_BYTES
from .formats import failing_as
from .limits import table_within, within
from .options import Options, Stored
from .stored_text import decoded, holds_bytes

try:
    import pyarrow as pa
    import pyarrow.parquet as pq
except ImportError as error:
    raise InputError(
        "The file is in Parquet format, which needs the package pyarrow. Install it with "
        "`pip install pyarrow`, or save the file as CSV."
    ) from error

DAMAGED = "The Parquet file is damaged or was cut short. Copy or export it again."
ENCRYPTED = "The Parquet file is encrypted. Export it again without encryption."


def _arrow_table(raw: bytes) -> Any:
    # This registers pandas' own Arrow types. Without them, the month 2024-01 is the number 648.
    pa.array(pd.array([], dtype="period[M]"))
    file = pq.ParquetFile(
        pa.BufferReader(raw),
        coerce_int96_timestamp_unit="us",  # in nanoseconds, the year 9999 overflows to 1816
        page_checksum_verification=True,
    )
    sizes = file.metadata
    table_within(sizes.num_rows, sizes.num_columns)
    groups = map(sizes.row_group, range(sizes.num_row_groups))
    within(sum(group.total_byte_size for group in groups), "bytes when unpacked")
    try:
        table = file.read()
    except OSError as error:  # single columns can be encrypted
        raise InputError(ENCRYPTED if "crypt" in str(error).lower() else DAMAGED) from error
    table.validate(full=True)
    if table.num_rows != sizes.num_rows:
        raise InputError(DAMAGED)
    return table


def _values(column: Any) -> pd.Series:
    """Whole numbers with missing values must not become floats, which would round long ones."""
    if pa.types.is_dictionary(column.type) and "binary" in str(column.type.value_type):
        column = column.cast(column.type.value_type)
    if pa.types.is_integer(column.type):
        whole = pd.UInt64Dtype() if column.type == pa.uint64() else pd.Int64Dtype()
        return column.to_pandas(types_mapper=lambda _: whole)
    return column.to_pandas(date_as_object=False)


def _index_first(table: Any) -> list[Stored]:
    """pandas stores its index as the last columns or, if it rises in equal steps, as a note."""
    index, in_columns = [], (table.schema.pandas_metadata or {}).get("index_columns", [])
    for note in (level for level in in_columns if isinstance(level, dict)):
        steps = range(note["start"], note["stop"], note["step"])
        holds_data = note["name"] is not None or steps != range(table.num_rows)
        if holds_data and len(steps) == table.num_rows:  # or the note is of an earlier table
            index.append(Stored(str(note["name"] or ""), pd.Series(steps)))
    others: list[Stored] = []
    for name, column in zip(table.column_names, table.columns, strict=True):
        shown = re.sub(r"^__index_level_\d+__$", "", name)
        (index if name in in_columns else others).append(Stored(shown, _values(column)))
    return index + others


def _hex_if_binary(column: Stored) -> Stored:
    """Bytes such as a hashed key are not text in any encoding."""
    if not holds_bytes(column.values):
        return column
    if not CONTROL_BYTES.search(b"".join(column.values.dropna())):
        return column
    warn(f"Column {column.name!r} holds bytes that are not text. They were read as hexadecimal.")
    return Stored(column.name, column.values.map(bytes.hex, na_action="ignore"))


def read_parquet(raw: bytes, options: Options) -> list[Stored]:
    if raw.startswith(b"PARE"):
        raise InputError(ENCRYPTED)
    with failing_as(DAMAGED):
        columns = _index_first(_arrow_table(raw))
    columns = list(map(_hex_if_binary, columns))
    if not any(holds_bytes(column.values) for column in columns):
        options.warn_of_unused("Parquet with all its text in Unicode", "encoding")
    return decoded(columns, options.encoding)
