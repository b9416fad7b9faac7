"""Read a Stata data set with pandas. The text and the value labels are converted here."""

from io import BytesIO

import pandas as pd
from pandas.io.stata import StataReader

from .._errors import InputError, warn
from .formats import failing_as
from .limits import table_within
from .options import Options, Stored
from .stored_text import decoded

DAMAGED = (
    "The Stata data set is damaged, cut short or of a version that is not known. Copy it again, "
    "or save it from Stata with saveold."
)
#: Up to format 111, only the largest byte, int or long is missing. Later formats keep 27 values.
OLD_RANGES = {"b": (-(2**7), 2**7 - 2), "h": (-(2**15), 2**15 - 2), "l": (-(2**31), 2**31 - 2)}
#: The missing double up to format 105.
OLD_MISSING = 2.0**333


class _WholeReads(BytesIO):
    """pandas would accept a value label that is cut short."""

    def read(self, size: int | None = -1) -> bytes:
        piece = super().read(size)
        if size and 0 < len(piece) < size:
            raise EOFError
        return piece


class _Reader(StataReader):
    """pandas' reader, with every use of its private names. Most of the header has no public one."""

    def read_columns(self) -> list[Stored]:
        self.variable_labels()  # this reads the header
        formats = [display_format.replace("%-", "%") for display_format in self._fmtlist]
        table_within(self._nobs, len(formats))
        # pandas knows no date format that is aligned left, or that counts leap seconds.
        self._fmtlist: list[str] = [each.replace("%tC", "%tc") for each in formats]
        table = self.read()
        for name, display_format in zip(table, formats, strict=True):
            _warn_of_calendar(name, display_format)
        label_sets = {**self.value_labels(), "": {}}
        return [
            _column(name, values, label_sets.get(label_set))
            for (name, values), label_set in zip(table.items(), self._lbllist, strict=True)
        ]

    def _set_encoding(self) -> None:
        """Latin-1 gives each byte a letter of its own, so text can be turned back into bytes."""
        self._encoding = "latin-1"

    def _do_convert_missing(self, data: pd.DataFrame, convert_missing: bool) -> pd.DataFrame:
        """pandas 2 applies today's codes for a missing value to the old formats too."""
        if self._format_version <= 111:
            self.VALID_RANGE.update(OLD_RANGES)
        if self._format_version <= 105:
            for name in data.select_dtypes("float64"):
                data[name] = data[name].mask(data[name] == OLD_MISSING)
        return super()._do_convert_missing(data, convert_missing)


def _bytes(text: str) -> bytes:
    return text.encode("latin-1")


def _shown(name: str) -> str:
    return _bytes(name).decode(errors="replace")


def _warn_of_calendar(name: str, display_format: str) -> None:
    if display_format.startswith("%tC"):
        warn(
            f"Column {_shown(name)!r} counts leap seconds, so its times are up to 27 seconds "
            "too late. To avoid that, convert it in Stata with cofC()."
        )
    if display_format.startswith("%tb"):
        warn(
            f"Column {_shown(name)!r} counts business days, and was read as numbers. To get "
            "dates, convert it in Stata with dofb()."
        )


def _column(name: str, values: pd.Series, labels: dict[int, str] | None) -> Stored:
    """``labels`` is None if the column names a set of labels that the file does not hold."""
    if pd.api.types.is_string_dtype(values):
        texts = {text: _bytes(text) for text in values.unique() if text}  # "" is missing
        return Stored(_bytes(name), values.map(texts))
    if labels is None:
        warn(
            f"The value labels of column {_shown(name)!r} are not in the file, so its codes were "
            "read as numbers. If they are categories, list the column in text=."
        )
    if not labels or not pd.api.types.is_numeric_dtype(values):
        return Stored(_bytes(name), values)
    shown = {int(code): _bytes(text or str(code)) for code, text in labels.items()}  # never blank
    return Stored(_bytes(name), values, shown)


def read_stata(raw: bytes, options: Options) -> list[Stored]:
    if raw.startswith(b"<stata_dta>") and b"</stata_dta>" not in raw[-4096:]:
        raise InputError(DAMAGED)
    with failing_as(DAMAGED), _Reader(_WholeReads(raw), convert_categoricals=False) as reader:
        columns = reader.read_columns()
    return decoded(columns, options.encoding)
