"""From terms and a table to a matrix of numbers, the same way in training and in use."""

import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from formulaic import ModelSpec, model_matrix
from formulaic.errors import DataMismatchWarning, FormulaicError

from .. import _checks as check
from .._errors import InputError, listing
from .formula import rewritten

Levels = dict[str, list[Any] | None]


def hinge(values: Any, knot: float) -> Any:
    """Zero up to the knot, then rising with slope 1."""
    return np.maximum(values - knot, 0)


def _levels(column: pd.Series, name: str) -> list[Any] | None:
    """The categories that occur, or None for a column of numbers."""
    kind = column.infer_objects().dtype
    if isinstance(kind, pd.CategoricalDtype):
        levels = list(column.cat.remove_unused_categories().cat.categories)
    elif pd.api.types.is_numeric_dtype(kind):
        return None
    else:
        levels = sorted(column.dropna().unique(), key=str)
        numbers = pd.to_numeric(pd.Series(levels, dtype=str), errors="coerce").notna().sum()
        if kind.kind in "mM" or numbers > 10 or len(levels) > 1000:
            raise InputError(
                f"{name} holds text or dates, such as {listing(levels, 3)}, and would make "
                f"{len(levels):,} categories. Convert it to numbers or, if you do want them all, "
                'with .astype("category").'
            )
    if len(levels) == 1:
        raise InputError(f"{name!r} is {listing(levels)} in every row. Leave it out.")
    return levels


def _refuse_unseen(column: pd.Series, name: str, levels: list[Any]) -> None:
    if unseen := [value for value in column.unique() if value not in levels]:
        raise InputError(
            f"{name} has the category {listing(unseen)}, which the model never saw. Recode it as "
            f"one of {listing(levels)}, or fit the model on data that include it."
        )


def _prepared(data: pd.DataFrame, levels: Levels, aliases: dict[str, str]) -> pd.DataFrame:
    columns = {}
    for name, known in levels.items():
        column = check.column(data, name)
        if known is None:
            columns[aliases[name]] = check.numbers(column, name)
        else:
            check.complete(column, name)
            _refuse_unseen(column, name, known)
            columns[aliases[name]] = pd.Categorical(column, categories=known)
    return pd.DataFrame(columns, index=pd.RangeIndex(len(data)), copy=False)


def _evaluate(
    terms: str | ModelSpec, table: pd.DataFrame, aliases: dict[str, str]
) -> tuple[pd.DataFrame, ModelSpec]:
    names = {alias: name for name, alias in aliases.items()}

    def restored(text: str) -> str:
        return re.sub(r"_column\d+_", lambda match: names.get(match[0], match[0]), text)

    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("error", DataMismatchWarning)
            context = {"hinge": hinge, "sqrt": np.sqrt}
            result = model_matrix(terms, table, context=context, na_action="ignore")
    except (FormulaicError, DataMismatchWarning, SyntaxError) as error:
        reason = restored(str(error).splitlines()[0])
        cure = "Check its brackets, and wrap arithmetic and comparisons in I()."
        if "bound" in reason:
            cure = 'A spline ends where its training data do; write bs(..., extrapolation="clip").'
        raise InputError(f"The formula cannot be evaluated: {reason} {cure}") from error
    matrix = pd.DataFrame(result, dtype=float).rename(columns=restored)
    for term, values in matrix.items():
        if faults := np.count_nonzero(~np.isfinite(values.to_numpy())):
            raise InputError(
                f"The term {term} is undefined or infinite in {faults:,} rows, as a logarithm is "
                "at zero. Change the term, or drop those rows yourself."
            )
    return matrix, result.model_spec


@dataclass(frozen=True, eq=False)
class Design:
    """What the terms of a formula learnt from the training data."""

    spec: ModelSpec
    #: For each column used, its categories (None for numbers), and its name inside ``spec``.
    levels: Levels
    aliases: dict[str, str]

    def categories(self, name: str) -> list[Any] | None:
        """The categories of a column, also of one that holds numbers and is wrapped in C()."""
        for factor, state in self.spec.factor_contrasts.items():
            if name in self.aliases and re.match(rf"C\({self.aliases[name]}[,)]", factor.expr):
                return list(state.levels)
        return self.levels.get(name)

    def positions(self, name: str) -> list[int]:
        """The columns of the matrix that depend on this variable."""
        used = re.compile(rf"\b{self.aliases[name]}\b")
        terms = self.spec.term_indices.items()
        return [i for term, indices in terms if used.search(str(term)) for i in indices]

    def matrix(self, data: pd.DataFrame) -> pd.DataFrame:
        """One row per applicant and one column per coefficient."""
        table = _prepared(check.frame(data), self.levels, self.aliases)
        for name, alias in self.aliases.items():
            if self.levels[name] is None and (known := self.categories(name)):
                _refuse_unseen(table[alias], name, known)
        return _evaluate(self.spec, table, self.aliases)[0]


def build_design(terms: str, data: pd.DataFrame) -> tuple[Design, pd.DataFrame]:
    """Learn the terms from the data; return the design and its matrix."""
    text, aliases = rewritten(terms, data)
    levels = {name: _levels(check.column(data, name), name) for name in aliases}
    matrix, spec = _evaluate(text, _prepared(data, levels, aliases), aliases)
    if not matrix.shape[1]:
        raise InputError(f"The terms {terms!r} leave no coefficient. Add a term or the intercept.")
    design = Design(spec, levels, aliases)
    if "(" in text or "{" in text:
        ends = [0, len(data) // 2, -1]
        same = np.isclose(design.matrix(data.iloc[ends]), matrix.iloc[ends]).all(axis=0)
        if not same.all():
            raise InputError(
                f"The term {listing(matrix.columns[~same])} depends on the other rows, so a PD "
                "would change with the batch. Use center() or scale(), or write the number in."
            )
    return design, matrix
