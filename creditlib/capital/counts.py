"""Counts of loans and of their defaults, by grade or by year."""

from typing import Any

import numpy as np

from .._errors import InputError
from .._inputs import checks as check
from .._inputs.checks import Array


def whole_numbers(values: Any, name: str) -> Array:
    """One count or a column of them, as a column."""
    array = check.numbers(values if np.ndim(values) else [values], name)
    if len(wrong := array[(array < 0) | (array % 1 != 0)]):
        raise InputError(f"{name} holds {wrong[0]:g}. Give counts: whole numbers, not negative.")
    return array


def loans_and_defaults(loans: Any, defaults: Any) -> tuple[Array, Array]:
    """Two columns of counts that belong together."""
    n, d = whole_numbers(loans, "loans"), whole_numbers(defaults, "defaults")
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
