"""A pandas table as the built book shows it. A running notebook keeps the columns' real names."""

import re

import numpy as np
import pandas as pd

from .._results import readable, text_to_html, typeset

MOST_DECIMALS, MOST_ROWS = 5, 60
#: The names of columns whose whole numbers take no thousands separator.
NOT_A_COUNT = re.compile(r"(?i)(?<![a-z])(year|vintage|id|code)$")


def _decimals(values: pd.Series) -> int | None:
    """The decimals to which these numbers were rounded, if they were."""
    numbers = values.dropna().to_numpy(float)
    for decimals in range(MOST_DECIMALS + 1):
        if np.allclose(numbers.round(decimals), numbers, 1e-12, 0):
            return decimals
    return None


def _column(values: pd.Series, peers: pd.Series) -> list[str]:
    """Numbers share the decimals of their peers. In a mixed column each keeps its own."""
    if pd.api.types.is_integer_dtype(values) and NOT_A_COUNT.search(str(values.name)):
        return [readable(value).replace(",", "") for value in values.astype(object)]
    if pd.api.types.is_float_dtype(values):
        decimals = _decimals(peers)
        return [typeset(value, decimals) for value in values.astype(object)]
    return [
        typeset(value, _decimals(pd.Series([value])) if isinstance(value, float) else None)
        for value in values.astype(object)
    ]


def table_html(table: pd.DataFrame) -> str:
    """Headings in words, a dash for a missing value, and the same decimals within a column."""
    floats = table.size and all(map(pd.api.types.is_float_dtype, table.dtypes))
    # A table with only small numbers holds one quantity, so all its columns share decimals.
    alike = floats and not (table.abs() >= 10).any(axis=None)
    text = table.astype(object)
    for i in range(table.shape[1]):
        values = table.iloc[:, i]
        text.iloc[:, i] = _column(values, pd.Series(table.to_numpy().ravel()) if alike else values)
    return f'<div class="tex2jax_ignore mathjax_ignore">{text_to_html(text, MOST_ROWS)}</div>'
