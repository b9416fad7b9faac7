"""The one place where users' input is checked and turned into arrays."""

from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, listing, warn
from .arrays import Array, as_decimals, as_frame, as_series, is_short_float
from .categories import is_ordered
from .names import find_name

#: One value per loan: a list, or a column of NumPy, pandas, Arrow or polars.
Column = Any


def series(values: Column, name: str) -> pd.Series:
    """View one non-empty column as a Series, without copying it."""
    if isinstance(values, str) or np.ndim(values) != 1:
        shown = repr(values) if np.ndim(values) == 0 else f"a table of shape {np.shape(values)}"
        raise InputError(
            f"{name} must be one column of values, but is {shown}. "
            "Pass a list, an array or data['column']."
        )
    if len(values) == 0:
        raise InputError(f"{name} has no rows. Check the filter that produced it.")
    return as_series(values)


def complete(column: pd.Series, name: str) -> None:
    """Refuse missing values."""
    missing = column.isna().to_numpy()
    if missing.any():
        raise InputError(
            f"{name} is missing in {missing.sum():,} of {len(column):,} rows (first at row "
            f"{column.index[missing.argmax()]}). Fill those rows or drop them yourself."
        )


def _numeric(column: pd.Series, name: str) -> pd.Series:
    """A column of objects or categories as one of numbers, if that is what it holds."""
    if is_ordered(column) and column.cat.categories.dtype.kind not in "iuf":
        raise InputError(f"{name} must hold numbers, but holds grades. Use its .cat.codes.")
    column = column.astype(object)
    distinct = column.dropna().unique()
    if text := [v for v in distinct if not isinstance(v, Real | Decimal | np.bool_)]:
        # One non-numeric entry turns a file's whole column into text, so name those first.
        is_word = pd.to_numeric(pd.Series(map(str, text)), errors="coerce").isna()
        words = [value for value, word in zip(text, is_word, strict=True) if word]
        shown = listing(words, 3) if words else f"numbers stored as text, such as {text[0]!r}"
        raise InputError(
            f"{name} must hold numbers, but holds {shown}. Convert it to numbers "
            "or, if these are grades, to an ordered pandas Categorical."
        )
    return column.where(column.notna(), np.nan).astype(float)


def numbers(values: Column, name: str, *, missing_ok: bool = False) -> Array:
    """Return a column as finite floats, with single precision read as it prints."""
    return as_decimals(stored_numbers(values, name, missing_ok=missing_ok))


def stored_numbers(values: Column, name: str, *, missing_ok: bool = False) -> Array:
    """Return a column as finite floats, bit for bit and in its own precision."""
    column = series(values, name)
    if not missing_ok:
        complete(column, name)
    if not pd.api.types.is_numeric_dtype(column):
        column = _numeric(column, name)
    dtype = column.dtype if is_short_float(column.dtype) else float
    array = column.to_numpy(dtype, na_value=np.nan)
    if infinite := np.count_nonzero(np.isinf(array)):
        raise InputError(
            f"{name} is infinite in {infinite:,} of {len(array):,} rows. "
            "Correct those rows or drop them yourself."
        )
    return array


def probabilities(values: Column, name: str) -> Array:
    """Return a column of numbers between 0 and 1."""
    array = numbers(values, name)
    outside = array[(array < 0) | (array > 1)]
    if len(outside):
        cure = "Correct them." if outside.min() < 0 else "If they are percentages, divide by 100."
        fault = f"{len(outside):,} values do not, such as" if len(outside) > 1 else "holds"
        raise InputError(f"{name} must lie between 0 and 1, but {fault} {outside[0]:g}. {cure}")
    return array


def scores(values: Column, name: str) -> tuple[Array, list[Any] | None]:
    """Return a score as numbers, and its labels if it is an ordered grade such as A to G.

    Single precision is kept, so that a cut-off which we report is one of the user's own scores.
    """
    column = series(values, name)
    complete(column, name)
    if is_ordered(column):
        levels = column.cat.categories
        if not (pd.api.types.is_numeric_dtype(levels) and levels.is_monotonic_increasing):
            return column.cat.codes.to_numpy(dtype=float), list(levels)
    return stored_numbers(column, name, missing_ok=True), None


def flags(values: Column, name: str) -> Array:
    """Return a yes-or-no column, coded 0/1 or False/True, as booleans."""
    column = series(values, name)
    complete(column, name)
    if not set(column.unique().tolist()) <= {0, 1}:
        raise InputError(
            f"{name} must hold 0 and 1, or False and True, but holds "
            f"{listing(column.unique())}. Recode it, for example with data[{name!r}] == 'yes'."
        )
    return (column == 1).to_numpy(dtype=bool)


def both_classes(is_bad: Array, weight: Array | None, name: str = "default") -> None:
    """Refuse a sample that is all good or all bad."""
    counted = is_bad if weight is None else is_bad[weight > 0]
    if counted.all() or not counted.any():
        raise InputError(
            f"{name} has only one class: there are no {'good' if counted.any() else 'bad'} loans. "
            "Both good and bad loans are needed; use a larger sample."
        )


def weights(values: Column | None, is_bad: Array | None = None) -> Array | None:
    """Return frequency weights: how many loans each row stands for."""
    if values is None:
        return None
    array = numbers(values, "weights")
    if (array < 0).any() or not array.any():
        raise InputError(
            f"weights must be counts of loans, not negative or all zero, but the smallest is "
            f"{array.min():g}. Correct them."
        )
    if (array != np.round(array)).any():
        warn(
            "weights are not whole numbers. They are read as counts of loans, so standard errors "
            "and tests hold only if the weights add up to the number of loans observed."
        )
    if is_bad is not None:
        aligned(default=is_bad, weights=array)
        both_classes(is_bad, array)
    return array


def weights_or_ones(values: Column | None, rows: int, is_bad: Array | None = None) -> Array:
    """Like :func:`weights`, but without any, each row stands for one loan."""
    weight = weights(values, is_bad)
    return np.ones(rows) if weight is None else weight


def row_weights(data: pd.DataFrame, given: Column | None, is_bad: Array | None = None) -> Array:
    """Return the weight of each row of a table, from values, a column's name or None."""
    values = column(data, given) if isinstance(given, str) else given
    aligned(data=data.index.to_series(), weights=values)
    return weights_or_ones(values, len(data), is_bad)


def whole_loans(weight: Array, reason: str) -> Array:
    """Refuse weights that are not whole numbers, for a method that needs whole loans."""
    if (weight % 1).any() or weight.sum() > 2**53:
        raise InputError(f"{reason} Give weights that are counts.")
    return weight.astype(np.int64)


def _shifted(one: pd.Index, other: pd.Index) -> bool:
    """Whether a label is at different positions. Rows that are only numbered have no labels."""
    if one.equals(other) or any(each.equals(pd.RangeIndex(len(each))) for each in (one, other)):
        return False
    return bool((one.isin(other) & (one.to_numpy() != other.to_numpy())).any())


def aligned(**arguments: Column | None) -> None:
    """Refuse columns of unequal length, and Series whose rows are in different orders."""
    given = {name: series(v, name) for name, v in arguments.items() if v is not None}
    if len({len(column) for column in given.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(column):,}" for name, column in given.items())
        raise InputError(f"The lengths differ: {lengths} rows. Give one value per loan in each.")
    labelled = [(name, v.index) for name, v in arguments.items() if isinstance(v, pd.Series)]
    for name, index in labelled[1:]:
        first, expected = labelled[0]
        if not index.equals(expected) and index.isin(expected).all():
            raise InputError(
                f"{first} and {name} have the same row labels in different orders. Align them "
                "with .reindex(), or pass .to_numpy() to pair them by position."
            )
        if _shifted(index, expected):
            warn(
                f"{first} and {name} share some row labels, at different positions. They are "
                "paired by position. Align them with .reindex(), or pass .to_numpy()."
            )


def frame(data: object, name: str = "data") -> pd.DataFrame:
    """Return a table with rows as a pandas DataFrame."""
    table = as_frame(data)
    if not isinstance(table, pd.DataFrame):
        cure = "For one applicant, use data.iloc[[0]] or pd.DataFrame([{...}])."
        cure = "Call its .collect()." if type(data).__name__ == "LazyFrame" else cure
        raise InputError(f"{name} must be a DataFrame, but is a {type(data).__name__}. {cure}")
    if len(table) == 0:
        raise InputError(f"{name} has no rows. Check the filter that produced it.")
    return table


def column(data: pd.DataFrame, name: object, *, loose: bool = False) -> pd.Series:
    """Return the named column; see :func:`find_name`."""
    return as_series(data[find_name(data.columns, name, loose=loose)])


def columns(data: pd.DataFrame, wanted: Iterable[Any]) -> pd.DataFrame:
    """Return a copy of the named columns, with the rows numbered from 0."""
    return pd.DataFrame({name: column(data, name).array for name in wanted}, range(len(data)))


def names(given: str | Iterable[str], name: str) -> list[str]:
    """Return one column name or several as a list without repeats."""
    result = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if given is None or not result or len(set(result)) < len(result):
        raise InputError(
            f"{name} holds {listing(result) or 'nothing'}. Give the names of one or more different "
            "columns, not their values."
        )
    return result


def as_list(given: Any, name: str, *, mapping_ok: bool = True) -> list[Any]:
    """Return nothing, one value or several as a list. Of a mapping, these are its keys."""
    if given is None:
        return []
    values = list(given) if pd.api.types.is_list_like(given) else [given]
    is_nested = any(map(pd.api.types.is_list_like, values))
    if is_nested or (isinstance(given, Mapping) and not mapping_ok):
        raise InputError(f"{name}={given!r} cannot be used. Give one value, or a list of them.")
    return values


def as_plain_list(given: Any, name: str) -> list[Any]:
    """Like :func:`as_list`, but with plain Python values in place of NumPy's, and no mapping."""
    values = as_list(given, name, mapping_ok=False)
    return [value.item() if isinstance(value, np.generic) else value for value in values]


def choice(value: object, name: str, options: Collection[str]) -> None:
    """Refuse a value that is not one of a few words."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name}={value!r} is not known. Choose from {listing(options, 12)}.")


def number(
    value: Any, name: str, low: float = -np.inf, high: float = np.inf, *, ends: bool = True
) -> float:
    """Return one finite number in a range, with or without the range's ``ends``."""
    if isinstance(value, np.float32 | np.float16 | Decimal):
        value = float(str(value))
    valid = isinstance(value, Real) and bool(np.isfinite(float(value)))
    if not (valid and (low <= value <= high if ends else low < value < high)):
        words = ("at least", "at most") if ends else ("above", "below")
        limits = [f"{w} {x:g}" for w, x in zip(words, (low, high), strict=True) if np.isfinite(x)]
        cure = f"Give a finite number {' and '.join(limits)}".strip()
        raise InputError(f"{name} is {value!r}. {cure}.")
    return float(value)


def one_spelling(default: Any, **spellings: Any) -> tuple[Any, str]:
    """The value of an argument that has two names, and the name that the caller used.

    The first name is None unless it is given. The second, which was released, has this ``default``.

    >>> one_spelling(0.9, level=0.99, confidence=0.9)
    (0.99, 'level')
    """
    name, released_name = spellings
    if spellings[name] is None:
        return spellings[released_name], released_name
    if spellings[released_name] != default:
        raise InputError(f"{name}= and {released_name}= mean the same. Give only one of them.")
    return spellings[name], name


def tail(level: Any) -> float:
    """The probability on each side of an interval of this level."""
    return (1 - number(level, "level", 0, 1, ends=False)) / 2


def count(value: Any, name: str, least: int = 1) -> int:
    """Return one whole number."""
    if number(value, name, least) % 1:
        raise InputError(f"{name} is {value!r}. Give a whole number.")
    return int(value)
