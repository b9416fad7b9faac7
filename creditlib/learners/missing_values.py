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
NUMERIC_KINDS = ("integer", "floating", "mixed-integer-float", "decimal")


def refuse_missing_value_terms(terms: str) -> None:
    """A term gets a placeholder for each missing value, so it cannot test for one."""
    if found := re.search(r"\.(isnan?|isnull|notna|notnull|fillna|nan_to_num|isfinite)\(", terms):
        raise InputError(
            f"{found[1]}() cannot be used in the formula. Put its result in a column of its own."
        )


@dataclass(frozen=True)
class MissingValues:
    """For each column, the placeholder for its missing values; and the columns that had any.

    In a categorical column, missing values become a category. In a numeric one, they are filled so
    that the formula can be evaluated, and its terms are made missing again afterwards.
    """

    placeholders: dict[str, Any]
    incomplete_in_training: tuple[str, ...]

    @classmethod
    def of(cls, data: pd.DataFrame, names: list[str]) -> "MissingValues":
        placeholders: dict[str, Any] = {}
        for name in names:
            column = check.column(data, name)
            if column.isna().all():
                raise InputError(f"{name} is missing in every row. Leave it out.")
            if pd.api.types.infer_dtype(column) in NUMERIC_KINDS:
                known = check.numbers(column.dropna(), name)
                placeholders[name] = float(np.quantile(known, 0.5, method="lower"))
            elif column.hasnans:
                placeholders[name] = MISSING
        return cls(placeholders, tuple(name for name in placeholders if data[name].hasnans))

    def _incomplete(self, data: pd.DataFrame) -> list[str]:
        return [
            name for name in self.placeholders if name in data and data[name].isna().any(axis=None)
        ]

    def newly_incomplete(self, data: pd.DataFrame) -> list[str]:
        """The columns that have missing values here, and had none in training."""
        return [name for name in self._incomplete(data) if name not in self.incomplete_in_training]

    def filled(self, data: pd.DataFrame) -> pd.DataFrame:
        data = data.copy(deep=False)
        for name in self._incomplete(data):
            column, placeholder = check.column(data, name), self.placeholders[name]
            if placeholder != MISSING:
                numbers = check.numbers(column, name, missing_ok=True)
                data[name] = np.nan_to_num(numbers, nan=placeholder)
            elif isinstance(column.dtype, pd.CategoricalDtype):
                levels = list(dict.fromkeys([*column.cat.categories, MISSING]))
                data[name] = column.cat.set_categories(levels).fillna(MISSING).array
            else:
                data[name] = column.astype(object).where(column.notna(), MISSING).to_numpy()
        return data

    def restored(self, terms: pd.DataFrame, data: pd.DataFrame, design: Design) -> pd.DataFrame:
        """The terms of the filled data, missing again wherever they depend on a missing number."""
        values = terms.to_numpy(float, copy=True)
        for name in self._incomplete(data):
            if self.placeholders[name] != MISSING:
                values[np.ix_(check.column(data, name).isna(), design.positions(name))] = np.nan
        return pd.DataFrame(values, terms.index, terms.columns)
