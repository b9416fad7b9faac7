"""Decode the bytes in a Parquet, SAS or Stata file: names, labels and cells, in one encoding."""

import codecs
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd

from .._errors import InputError, listing, warn
from .decoding import guess_code_page, refuse_unknown
from .options import Stored


def holds_bytes(values: pd.Series) -> bool:
    return values.dtype == object and pd.api.types.infer_dtype(values) == "bytes"


def _pieces(column: Stored) -> Iterator[bytes]:
    """Each distinct piece of the column's text that is still to be decoded."""
    yield from (text for text in (column.name, *column.labels.values()) if isinstance(text, bytes))
    if holds_bytes(column.values):
        yield from column.values.dropna().unique()


def _decode(piece: bytes, encoding: str, name: Any) -> str:
    """SAS and Stata cut text at a number of bytes, which may be in the middle of a letter."""
    with suppress(UnicodeError):
        return piece.decode(encoding)
    try:
        return codecs.getincrementaldecoder(encoding)().decode(piece) + "\ufffd"
    except UnicodeError:
        shown = name.decode(errors="replace") if isinstance(name, bytes) else name
        raise InputError(
            f"Column {shown!r} holds {piece[:40]!r}, which is not valid {encoding}. Name the "
            "file's encoding with encoding=."
        ) from None


def _decoded(column: Stored, encoding: str) -> Stored:
    texts = {piece: _decode(piece, encoding, column.name) for piece in _pieces(column)}
    name = texts.get(column.name, column.name)
    if cut := [text for text in texts.values() if text.endswith("\ufffd")]:
        warn(
            f"In column {name!r}, the last letter of {listing(cut, 3)} is incomplete. Either the "
            f"text was cut short, or it is not {encoding}. If it is not, pass encoding=."
        )
    values = column.values.map(texts) if holds_bytes(column.values) else column.values
    return Stored(name, values, {code: texts[label] for code, label in column.labels.items()})


def decoded(columns: list[Stored], encoding: str | None) -> list[Stored]:
    """The columns with text in place of bytes. Without an encoding, it is found as for CSV."""
    if encoding is None:
        non_ascii = (
            piece for column in columns for piece in _pieces(column) if not piece.isascii()
        )
        encoding = guess_code_page(b"\n".join(non_ascii)) or "utf-8"
    refuse_unknown(encoding)
    return [_decoded(column, encoding) for column in columns]
