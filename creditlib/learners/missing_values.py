"""Carrying missing values through a formula, for the estimators that can take them."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._inputs import checks as check
from ..models.design import Design

MISSING = "(missing)"


def _holds_numbers(column: pd.Series) -> bool:
    kinds = ("integer", "floating", "mixed-integer-float", "decimal")
    return pd.api.types.infer_dtype(column) in kinds


def refuse_gap_terms(terms: str) -> None:
    """A term never sees a gap, only its stand-in, so it cannot ask about one."""
    if found := re.search(r"\.(isnan?|isnull|notna|notnull|fillna|nan_to_num|isfinite)\(", terms):
        raise InputError(
            f"{found[1]}() cannot be used in the formula. Put its result in a column of its own."
        )


@dataclass(frozen=True)
class Gaps:
    """For each column, the value that stands in for a gap; and the columns that had any.

    A category's gaps become a category. A number's are filled for the formula's sake, and its terms
    are made missing again afterwards.
    """

    stand_ins: dict[str, Any]
    seen: tuple[str, ...]

    @classmethod
    def of(cls, data: pd.DataFrame, names: list[str]) -> "Gaps":
        stand_ins: dict[str, Any] = {}
        for name in names:
            column = check.column(data, name)
            if column.isna().all():
                raise InputError(f"{name} is missing in every row. Leave it out.")
            if _holds_numbers(column):
                known = check.numbers(column.dropna(), name)
                stand_ins[name] = float(np.quantile(known, 0.5, method="lower"))
            elif column.hasnans:
                stand_ins[name] = MISSING
        return cls(stand_ins, tuple(name for name in stand_ins if data[name].hasnans))

    def _gappy(self, data: pd.DataFrame) -> list[str]:
        return [
            name for name in self.stand_ins if name in data and data[name].isna().any(axis=None)
        ]

    def unseen(self, data: pd.DataFrame) -> list[str]:
        """The columns that have gaps here, and had none in training."""
        return [name for name in self._gappy(data) if name not in self.seen]

    def filled(self, data: pd.DataFrame) -> pd.DataFrame:
        data = data.copy(deep=False)
        for name in self._gappy(data):
            column, stand_in = check.column(data, name), self.stand_ins[name]
            if stand_in != MISSING:
                numbers = check.numbers(column, name, missing_ok=True)
                data[name] = np.nan_to_num(numbers, nan=stand_in)
            elif isinstance(column.dtype, pd.CategoricalDtype):
                levels = list(dict.fromkeys([*column.cat.categories, MISSING]))
                data[name] = column.cat.set_categories(levels).fillna(MISSING).array
            else:
                data[name] = column.astype(object).where(column.notna(), MISSING).to_numpy()
        return data

    def reopened(self, terms: pd.DataFrame, data: pd.DataFrame, design: Design) -> pd.DataFrame:
        """The terms of the filled data, missing wherever they rest on a number that was."""
        values = terms.to_numpy(float, copy=True)
        for name in self._gappy(data):
            if self.stand_ins[name] != MISSING:
                values[np.ix_(check.column(data, name).isna(), design.positions(name))] = np.nan
        return pd.DataFrame(values, terms.index, terms.columns)
