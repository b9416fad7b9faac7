"""From the columns of a Parquet, SAS or Stata file to a table. No text is read as a number."""

import re
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd
from pandas.api import types

from .._errors import listing, warn
from .._inputs.arrays import as_series, as_written, is_short_float
from . import spelling
from .cells import MissingCodes
from .layout import column_names
from .options import Options, Stored
from .sheets import whole_number_or_text

#: A float holds every whole number below this. A longer identifier would change its last digits.
EXACT_BELOW = 2**53


def _is_number(values: pd.Series) -> bool:
    return types.is_integer_dtype(values) or types.is_float_dtype(values)


def _text_of(value: Any) -> str:
    """What a CSV file would hold: 42 for 42.0, and a date without its midnight."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, np.ndarray):  # a list in one cell
        return str(value.tolist())
    return value if isinstance(value, str) else str(whole_number_or_text(value))


def _as_text(values: pd.Series) -> pd.Series:
    if isinstance(values.dtype, pd.StringDtype):
        return values
    texts = values.dropna().astype(object).map(_text_of)
    return pd.Series(texts.reindex(values.index).tolist())


def _coded_texts(values: pd.Series, missing: MissingCodes, numbers: list[float]) -> pd.Series:
    """Which cells are written as a code is, or spell one of these numbers."""
    texts = _as_text(values)
    distinct = texts.dropna().unique().tolist()
    stripped = [normalize("NFC", text.strip()) for text in distinct]
    found = np.array([text in missing.written for text in stripped], dtype=bool)
    if numbers:
        found |= np.isin(spelling.parse_numbers(stripped, "."), numbers)
    return texts.isin(np.array(distinct, dtype=object)[found])


def _coded_numbers(values: pd.Series, missing: MissingCodes) -> pd.Series:
    codes = missing.among_numbers(".")
    if types.is_integer_dtype(values):  # as text, a long code keeps all its digits
        whole = {int(text) for text in missing.written if re.fullmatch(r"-?\d+", text)}
        whole |= {int(code) for code in codes if code.is_integer() and abs(code) < EXACT_BELOW}
        return values.astype(object).isin(whole)
    with np.errstate(over="ignore"):  # in single precision, 99999999 is stored as 100000000
        return pd.Series(np.isin(values, np.array(codes).astype(values.dtype)))


def _coded_dates(values: pd.Series, missing: MissingCodes) -> pd.Series:
    found = pd.Series(False, index=values.index)
    for text in filter(re.compile(r"\d{4}-\d\d-\d\d").match, missing.written):
        with suppress(ValueError):
            found |= values.dt.tz_localize(None) == pd.Timestamp(text).tz_localize(None)
    return found


def _without_codes(values: pd.Series, missing: MissingCodes) -> pd.Series:
    """The column with a missing value in the place of each of the caller's codes."""
    if not missing.written:
        return values
    if _is_number(values):
        return values.mask(_coded_numbers(values, missing))
    if types.is_datetime64_any_dtype(values):
        return values.mask(_coded_dates(values, missing))
    coded = _coded_texts(values, missing, missing.numbers)
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.cat.remove_categories(values[coded].unique().tolist())
    return values.mask(coded)


def _nullable(values: pd.Series) -> pd.Series:
    """Integers and booleans in types that allow missing values without losing a digit."""
    if types.is_integer_dtype(values) or types.infer_dtype(values) == "boolean":
        return values.convert_dtypes()
    return values


def _with_csv_dtype(values: pd.Series) -> pd.Series:
    """The type that a CSV file would give. Arithmetic on small integer types overflows."""
    if is_short_float(values.dtype):
        return pd.Series(as_written(values.to_numpy()))
    if isinstance(values.dtype, pd.BooleanDtype) and not values.hasnans:
        return values.astype(bool)
    if not types.is_integer_dtype(values):
        return values
    largest = values.astype(float).abs().max()
    if values.hasnans:
        return values if largest >= EXACT_BELOW else values.astype(float)
    return values.astype(np.int64 if largest < 2**63 else values.dtype.numpy_dtype)


def _from_decimals(name: str, values: pd.Series, missing: MissingCodes) -> pd.Series:
    """Floats, unless these are whole numbers so long that two identifiers could become one."""
    values = values.mask(_coded_texts(values, missing, [])) if missing.written else values
    numbers = as_series(values).astype(float)
    if numbers.abs().max() >= EXACT_BELOW and all(value == int(value) for value in values.dropna()):
        warn(
            f"Column {name!r} was read as text, because its whole numbers have too many digits "
            "for a float. List it in text= to confirm that."
        )
        return _as_text(values.map(lambda value: str(int(value)), na_action="ignore"))
    return numbers


def _distinct_labels(labels: dict[int, str]) -> dict[int, str]:
    """Codes that share a label remain separate categories.

    >>> _distinct_labels({9: "other", 8: "other", 1: "own"})
    {1: 'own', 8: 'other (8)', 9: 'other (9)'}
    """
    times = Counter(labels.values())
    return {
        code: label if times[label] == 1 else f"{label} ({code})"
        for code, label in sorted(labels.items())
    }


def _labelled(name: str, column: Stored, missing: MissingCodes, as_text: bool) -> pd.Series:
    """Categories if every value has a label. An income with one for -9 remains a number."""
    values, labels = _nullable(column.values), column.labels
    # A label such as "12" is the value, and the code behind it is only a position.
    has_numeric_label = values.isin([code for code in labels if spelling.is_number(labels[code])])
    values = values.where(has_numeric_label, _without_codes(values, missing))
    kept = _without_codes(pd.Series(list(labels.values())), missing).notna()
    values = _with_csv_dtype(values.mask(values.isin(np.array(list(labels))[~kept])))

    present = set(values.dropna().unique())
    used = _distinct_labels({code: label for code, label in labels.items() if code in present})
    if as_text:
        return _as_text(values.map(lambda value: used.get(value, value)))
    if used and len(used) == len(present):
        return values.map(used).astype(pd.CategoricalDtype(list(used.values()), ordered=False))
    if used:
        warn(
            f"Column {name!r} was read as numbers, because only some of its values have labels: "
            f"{listing((f'{code} = {label}' for code, label in used.items()), 3)}. If a code "
            "means that there is no value, list it in missing=. To get the labels, list the column "
            "in text=."
        )
    return values


def _column(name: str, column: Stored, missing: MissingCodes, as_text: bool) -> pd.Series:
    if column.labels:
        return _labelled(name, column, missing, as_text)
    values = column.values
    if types.infer_dtype(values) == "decimal":
        if as_text:
            return _without_codes(_as_text(values), missing)
        values = _from_decimals(name, values, missing)
    values = _with_csv_dtype(_without_codes(_nullable(as_series(values)), missing))
    return _as_text(values) if as_text else values


def typed_table(columns: list[Stored], options: Options) -> pd.DataFrame:
    """Give every column its name, and apply the options ``missing`` and ``text``."""
    names = column_names([column.name for column in columns])
    as_text, codes = options.text_columns(names), options.missing_by_column(names)
    table = {
        name: _column(name, columns[i], MissingCodes(codes[i]), i in as_text)
        for i, name in enumerate(names)
    }
    return pd.DataFrame(table, copy=False)
