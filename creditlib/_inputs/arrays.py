"""Columns and tables in any storage, as plain pandas. How a value is stored must not matter."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[Any]


def _library(thing: object) -> str:
    """The package that an object comes from, found without importing it."""
    return type(thing).__module__.partition(".")[0]


def _from_polars(values: Any) -> pd.Series:
    """Through NumPy, because polars' own conversion needs pyarrow."""
    cells = values.to_list() if values.dtype.is_nested() else values.to_numpy()
    column = pd.Series(cells, name=values.name or None)
    kind = type(values.dtype).__name__
    if kind == "Enum":
        return column.astype(pd.CategoricalDtype(values.dtype.categories.to_list(), ordered=True))
    return column.astype("category") if kind == "Categorical" else column


def as_series(values: Any) -> pd.Series:
    """One column as a Series in which ``isna`` finds every missing value, copied only if needed."""
    if _library(values) == "polars":
        values = _from_polars(values)
    elif _library(values) == "pyarrow":
        values = values.to_pandas()
    column = pd.Series(values, copy=False)

    if isinstance(column.dtype, pd.ArrowDtype):
        unpacked = column.array.__arrow_array__().to_pandas()
        column = unpacked.set_axis(column.index).rename(column.name)
    elif isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    elif isinstance(column.dtype, pd.Float32Dtype | pd.Float64Dtype):
        column = column.astype(column.dtype.numpy_dtype)  # it may hold NaN beside its own NA

    if isinstance(column.dtype, pd.CategoricalDtype):
        if column.cat.categories.dtype == np.float32:
            return column.cat.rename_categories(as_written(column.cat.categories.to_numpy()))
    elif column.dtype == object and pd.api.types.infer_dtype(column) == "decimal":
        return column.where(column.notna(), np.nan).astype(float)
    return column


def as_frame(data: Any) -> Any:
    """A polars or Arrow table as a pandas DataFrame; anything else as it is."""
    kind = _library(data), type(data).__name__
    if kind == ("polars", "DataFrame"):
        return pd.DataFrame({name: _from_polars(data[name]) for name in data.columns})
    return data.to_pandas() if kind in (("pyarrow", "Table"), ("pyarrow", "RecordBatch")) else data


def is_short_float(dtype: Any) -> bool:
    return dtype in (np.float16, np.float32)


def _significant(x: Array, digits: int) -> Array:
    """Numbers other than zero, rounded to so many significant digits."""
    places = digits - 1 - np.floor(np.log10(np.abs(x)))
    power = 10.0 ** np.abs(places)
    return np.where(places >= 0, np.round(x * power) / power, np.round(x / power) * power)


def as_written(values: Array) -> Array:
    """Single-precision numbers as the decimals that they print as.

    The nearest float32 to 0.7 is 0.699999988, which would fall below an edge at 0.7. So each
    number is rounded to the fewest digits that still identify it.

    >>> as_written(np.array([0.7, 1 / 3, 0, 123456], np.float32)).tolist()
    [0.7, 0.33333334, 0.0, 123456.0]
    """
    result = values.astype(float)
    remaining = np.flatnonzero(np.isfinite(result) & (result != 0))
    for digits in range(np.finfo(values.dtype).precision, 10):
        rounded = _significant(result[remaining], digits)
        with np.errstate(over="ignore"):
            is_identified = rounded.astype(values.dtype) == values[remaining]
        result[remaining[is_identified]] = rounded[is_identified]
        remaining = remaining[~is_identified]
    return result


def as_decimals(x: Array) -> Array:
    """Floats of any precision as the decimals that they stand for.

    pandas widens a float32 whenever it meets a double, and 0.7 becomes 0.699999988079071. A
    number counts as widened if single precision holds it exactly, and nine digits do not. Above
    100,000 some are not detected: 700000.125 may have been 700000.1, or may be meant.

    >>> as_decimals(np.array([0.699999988079071, 0.699999988, 1234567.25])).tolist()
    [0.7, 0.699999988, 1234567.25]
    """
    if is_short_float(x.dtype):
        return as_written(x)
    with np.errstate(over="ignore"):
        candidates = np.flatnonzero((x.astype(np.float32) == x) & (x != np.floor(x)))
    widened = candidates[_significant(x[candidates], 9) != x[candidates]]
    if len(widened):
        x = x.copy()
        x[widened] = as_written(x[widened].astype(np.float32))
    return x


def repeated(counts: Array) -> Array:
    """Each row's number, as often as its count says.

    In a browser NumPy indexes with 32 bits, and refuses counts that are stored in 64.

    >>> repeated(np.array([2, 0, 1])).tolist()
    [0, 0, 2]
    """
    if counts.sum() > np.iinfo(np.intp).max:
        raise MemoryError(f"{counts.sum():,.0f} loans are too many to list one by one.")
    return np.repeat(np.arange(len(counts)), counts.astype(np.intp))
