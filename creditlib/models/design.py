"""From a formula and a table to a matrix of numbers, the same way in training and in use."""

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

_QUOTED = r"""`[^`]*`|'[^']*'|"[^"]*\""""
#: A name in a formula that is neither a function, a module, an attribute nor a keyword argument.
_NAME = re.compile(rf"{_QUOTED}|(?<![\w.])[^\W\d]\w*\b(?!\s*(?:[(.]|=[^=]))")


def hinge(values: Any, knot: float) -> Any:
    """Zero up to the knot, then rising with slope 1."""
    return np.maximum(values - knot, 0)


def _with_backticks(terms: str, data: pd.DataFrame) -> str:
    """Quote column names such as ``loan amount``, so that the user need not."""
    odd = [c for c in data.columns if isinstance(c, str) and re.search(r"[^\W\d]", c)]
    odd = sorted((c for c in odd if not c.isidentifier()), key=len, reverse=True)
    if not odd:
        return terms
    pattern = rf"{_QUOTED}|(?<!\w)({'|'.join(map(re.escape, odd))})(?!\w)"
    return re.sub(pattern, lambda match: f"`{match[1]}`" if match[1] else match[0], terms)


def split_formula(formula: str, data: pd.DataFrame) -> tuple[str, str]:
    """The outcome's column and the terms. A lone ``.`` stands for all other columns."""
    check.frame(data)
    left, tilde, right = (part.strip() for part in str(formula).partition("~"))
    if not (left and tilde and right):
        raise InputError(f"formula={formula!r} is incomplete. Write it as 'default ~ age + time'.")
    outcome = left.strip("`")
    check.column(data, outcome)
    if right == ".":
        right = " + ".join(f"`{name}`" for name in data.columns if name != outcome)
    if outcome in variables(right, data):
        raise InputError(f"{outcome!r} is on both sides of the formula. Take it off the right.")
    return outcome, right


def variables(terms: str, data: pd.DataFrame) -> list[str]:
    """The columns that the terms use."""
    found = _NAME.findall(_with_backticks(terms, data))
    words = [
        w.strip("`") for w in found if w[0] not in "'\"" and w not in ("True", "False", "None")
    ]
    return list(dict.fromkeys(words))


def _levels(column: pd.Series) -> list[Any] | None:
    """The categories that occur, or None for a column of numbers."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return list(column.cat.remove_unused_categories().cat.categories)
    if pd.api.types.is_numeric_dtype(column.infer_objects()):
        return None
    return sorted(column.dropna().unique(), key=str)


def _refuse_unseen(column: pd.Series, name: str, levels: list[Any]) -> None:
    if len(unseen := column[~column.isin(levels)].unique()):
        raise InputError(
            f"{name} has the category {listing(unseen)}, which the model never saw. Recode it as "
            f"one of {listing(levels)}, or fit the model on data that include it."
        )


def _prepared(data: pd.DataFrame, levels: dict[str, list[Any] | None]) -> pd.DataFrame:
    columns = {}
    for name, known in levels.items():
        column = check.column(data, name)
        check.complete(column, name)
        if known is not None:
            _refuse_unseen(column, name, known)
            columns[name] = pd.Categorical(column, categories=known)
        else:
            columns[name] = check.numbers(column, name)
    return pd.DataFrame(columns, index=pd.RangeIndex(len(data)), copy=False)


def _evaluate(terms: str | ModelSpec, table: pd.DataFrame) -> Any:
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("error", DataMismatchWarning)
            matrix = model_matrix(terms, table, context={"hinge": hinge}, na_action="ignore")
    except (FormulaicError, DataMismatchWarning, SyntaxError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"The formula cannot be evaluated: {reason} Correct it.") from error
    for term in matrix.columns:
        if faults := np.count_nonzero(~np.isfinite(matrix[term].to_numpy(dtype=float))):
            raise InputError(
                f"The term {term} is undefined or infinite in {faults:,} rows, as a logarithm is "
                "at zero. Change the term, or drop those rows yourself."
            )
    return matrix


@dataclass(frozen=True, eq=False)
class Design:
    """What the terms of a formula learnt from the training data."""

    spec: ModelSpec
    #: For each column used, its categories; None for numbers.
    levels: dict[str, list[Any] | None]

    def categories(self, name: str) -> list[Any] | None:
        """The categories of a column, also of one that holds numbers and is wrapped in C()."""
        for factor, state in self.spec.factor_contrasts.items():
            if re.match(rf"C\(`?{re.escape(name)}`?[,)]", factor.expr):
                return list(state.levels)
        return self.levels[name]

    def matrix(self, data: pd.DataFrame) -> pd.DataFrame:
        """One row per applicant and one column per coefficient."""
        table = _prepared(check.frame(data), self.levels)
        for name in table:
            if self.levels[name] is None and (known := self.categories(name)):
                _refuse_unseen(table[name], name, known)
        return pd.DataFrame(_evaluate(self.spec, table), dtype=float)


def build_design(terms: str, data: pd.DataFrame) -> tuple[Design, pd.DataFrame]:
    """Learn the terms from the data; return the design and its matrix."""
    levels = {name: _levels(check.column(data, name)) for name in variables(terms, data)}
    for name, known in levels.items():
        if known is not None and len(known) == 1:
            raise InputError(f"{name!r} is {listing(known)} in every row. Leave it out.")
        if known is not None and len(known) > 1000:
            raise InputError(
                f"{name} has {len(known):,} categories, such as {listing(known, 3)}. If these are "
                "numbers stored as text, convert them; otherwise group them or leave them out."
            )
    matrix = _evaluate(_with_backticks(terms, data), _prepared(data, levels))
    if not matrix.shape[1]:
        raise InputError(f"The terms {terms!r} leave no coefficient. Add a term or the intercept.")
    return Design(matrix.model_spec, levels), pd.DataFrame(matrix, dtype=float)
