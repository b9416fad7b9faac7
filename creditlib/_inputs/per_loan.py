"""Arguments that may be one number or one number per loan, and answers of the same shape."""

from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from . import checks as check
from .checks import Array, Column


def columns(**arguments: Any) -> dict[str, Column]:
    """The arguments that are columns rather than single values."""
    return {name: values for name, values in arguments.items() if np.ndim(values) > 0}


def numbers(values: Any, name: str) -> Array:
    """Any finite numbers."""
    return check.numbers(values, name) if np.ndim(values) else np.array(check.number(values, name))


def amounts(values: Any, name: str) -> Array:
    """Numbers that are not negative."""
    array = numbers(values, name)
    if (array < 0).any():
        raise InputError(f"{name} must not be negative, but holds {array.min():g}. Correct it.")
    return array


def shares(values: Any, name: str) -> Array:
    """Numbers between 0 and 1."""
    array = numbers(values, name)
    return check.probabilities(array.ravel(), name).reshape(array.shape)


def _counts(values: Any, name: str) -> Array:
    """One count or a column of them, as a column."""
    array = check.numbers(values if np.ndim(values) else [values], name)
    if len(wrong := array[(array < 0) | (array % 1 != 0)]):
        raise InputError(f"{name} holds {wrong[0]:g}. Give counts: whole numbers, not negative.")
    return array


def loans_and_defaults(loans: Any, defaults: Any) -> tuple[Array, Array]:
    """The loans of each grade or year, and the defaults among them."""
    n, d = _counts(loans, "loans"), _counts(defaults, "defaults")
    check.aligned(
        loans=loans if np.ndim(loans) else n, defaults=defaults if np.ndim(defaults) else d
    )
    if (d > n).any():
        at = (d > n).argmax()
        raise InputError(
            f"There are {d[at]:,.0f} defaults among {n[at]:,.0f} loans. Give the loans first, and "
            "count the defaults among them."
        )
    return n, d


def labels(*arguments: Any) -> pd.Index | None:
    """The row labels of the first argument that has any."""
    return next((each.index for each in arguments if isinstance(each, pd.Series)), None)


def labelled(answer: Any, *arguments: Any) -> Any:
    """The answer with the row labels of the first argument that has any. One number is a float."""
    if (index := labels(*arguments)) is not None:
        return pd.Series(answer, index=index)
    return answer if np.ndim(answer) else float(answer)


def table(**values: Any) -> pd.DataFrame:
    """Numbers and columns side by side, paired by position."""
    rows = np.column_stack(np.broadcast_arrays(*values.values()))
    return pd.DataFrame(rows, labels(*values.values()), list(values))
