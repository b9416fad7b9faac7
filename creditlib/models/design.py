"""From terms and a table to a matrix of numbers, the same way in training and in use."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from formulaic import ModelSpec, SimpleFormula
from formulaic.parser.types import Term

from .._errors import InputError, listing, warn
from .._inputs import checks as check
from .._inputs.arrays import repeated
from .._inputs.categories import UNSEEN, is_ordered, positions, refuse_mixed_types
from .._inputs.checks import Array
from .._inputs.ranges import Range
from .formula import rewritten
from .terms import Spelling, code_of, evaluate, is_computed, parsed

#: The most loans that weighted rows are repeated to, for terms such as center() to learn from.
MOST_REPEATED = 5_000_000


def _categories(column: pd.Series, name: str) -> pd.CategoricalDtype | None:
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
                f"{len(levels):,} categories. Convert it to numbers. If you do want all these "
                'categories, convert it with .astype("category").'
            )
    if len(levels) == 1:
        raise InputError(f"{name!r} is {listing(levels)} in every row. Leave it out.")
    refuse_mixed_types(levels, name)
    return pd.CategoricalDtype(levels, is_ordered(column))


def _codes(column: pd.Series, name: str, levels: list[Any]) -> Array:
    """Each row's position among the levels of training."""
    check.complete(column, name)
    codes = positions(column, levels, name)
    if (codes == UNSEEN).any():
        raise InputError(
            f"{name} has the category {listing(column[codes == UNSEEN].unique())}, which is not "
            f"in the training data. Recode it as one of {listing(levels)}, or fit the model on "
            "data that include it."
        )
    return codes


def _as_trained(column: pd.Series, name: str, kind: pd.CategoricalDtype | None) -> Any:
    """The column as floats or as categories, whatever its type in this table."""
    if kind is None:
        return check.numbers(column, name)
    return pd.Categorical.from_codes(_codes(column, name, list(kind.categories)), dtype=kind)


@dataclass(frozen=True, eq=False)
class Design:
    """What the terms of a formula learnt from the training data."""

    spec: ModelSpec
    spelling: Spelling
    #: For each column used, its categories or None; and for each column of numbers, its range.
    kinds: dict[str, pd.CategoricalDtype | None]
    ranges: dict[str, Range]

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "levels" in state:  # pickled by the first release
            levels, spelling = state["levels"], Spelling(state["aliases"], {})
            kinds = {name: known and pd.CategoricalDtype(known) for name, known in levels.items()}
            state = {"spec": state["spec"], "spelling": spelling, "kinds": kinds, "ranges": {}}
        vars(self).update(state)

    @property
    def variables(self) -> list[str]:
        return list(self.kinds)

    def categories(self, name: str) -> list[Any] | None:
        """The categories of a column, also of one that holds numbers and is wrapped in C()."""
        if name not in self.kinds:
            return None
        for factor, state in self.spec.factor_contrasts.items():
            if re.match(rf"C\({self.spelling.aliases[name]}[,)]", factor.expr):
                return list(state.levels)
        kind = self.kinds[name]
        return None if kind is None else list(kind.categories)

    def uses(self, term: Term, name: str) -> bool:
        code = re.sub(r"""'[^']*'|"[^"]*\"""", "", code_of(term))
        return bool(re.search(rf"(?<![\w.]){self.spelling.aliases[name]}\b(?!\(|=[^=])", code))

    def positions(self, name: str) -> list[int]:
        """The columns of the matrix that depend on this variable."""
        terms = self.spec.term_indices.items() if name in self.kinds else ()
        return [i for term, indices in terms if self.uses(term, name) for i in indices]

    def matrix(self, data: pd.DataFrame) -> pd.DataFrame:
        """One row per applicant and one column per coefficient."""
        columns = {}
        for name, alias in self.spelling.aliases.items():
            column = check.column(data, name)
            if self.kinds[name] is None and (levels := self.categories(name)):
                columns[alias] = np.array(levels, float)[_codes(column, name, levels)]
            else:
                columns[alias] = _as_trained(column, name, self.kinds[name])
        table = pd.DataFrame(columns, pd.RangeIndex(len(data)), copy=False)
        return evaluate(self.spec, table, self.spelling)[0]

    def warn_if_unlike(self, data: pd.DataFrame) -> None:
        """Warn of each column of numbers that seems to have changed its unit."""
        for name, known in self.ranges.items():
            if not self.categories(name):
                known.warn_if_unlike(check.numbers(data[name], name), name)


def _refuse_batch_dependence(design: Design, table: pd.DataFrame, matrix: pd.DataFrame) -> None:
    """Score some rows alone: each must get what it got in training.

    Among them are those where the term, or a column that it uses, is smallest and largest.
    """
    for term, columns in design.spec.term_indices.items():
        if not (columns and any(map(is_computed, term.factors))):
            continue
        used = [design.spelling.aliases[name] for name in design.ranges if design.uses(term, name)]
        spec, together = design.spec.subset(SimpleFormula([term])), matrix.iloc[:, columns]
        watched = pd.concat([table[used], together.iloc[:, :10]], axis=1)
        rows = {0, len(table) // 2, len(table) - 1, *watched.idxmin(), *watched.idxmax()}
        size = together.abs().median().to_numpy()
        for row in rows:
            try:
                alone = evaluate(spec, table.iloc[[row]].reset_index(drop=True), design.spelling)[0]
                same = np.allclose(alone, together.iloc[row], rtol=1e-9, atol=1e-9 * size + 1e-14)
            except InputError:
                same = False
            if not same:
                name = design.spelling.restored(code_of(term))
                raise InputError(
                    f"The term {name!r} depends on the other rows, so a loan's PD would depend on "
                    "which loans are scored with it. Use center() or scale(), or write a fixed "
                    "number in the term."
                )


def _learn_from_loans(design: Design, table: pd.DataFrame, weight: Array) -> ModelSpec:
    """Let center(), bs() and the like see each row as often as its weight says."""
    if (weight % 1).any() or weight.sum() > MOST_REPEATED:
        warn(
            "Terms such as center() and bs() take their means and knots from the rows, and ignore "
            "these weights. If that matters, write the means and knots as numbers in the formula."
        )
        return design.spec
    loans = table.iloc[repeated(weight)]
    return evaluate(design.spec.formula, loans.reset_index(drop=True), design.spelling)[1]


def build_design(
    terms: str, data: pd.DataFrame, weight: Array | None = None
) -> tuple[Design, pd.DataFrame]:
    """Learn the terms from the data; return the design and its matrix."""
    text, aliases = rewritten(terms, data)
    formula, spelling = parsed(text, aliases)
    kinds, ranges, columns = {}, {}, {}
    for name, alias in aliases.items():
        column = check.column(data, name)
        kinds[name] = _categories(column, name)
        columns[alias] = _as_trained(column, name, kinds[name])
        if kinds[name] is None:
            ranges[name] = Range.of(columns[alias], weight)
    table = pd.DataFrame(columns, pd.RangeIndex(len(data)), copy=False)
    matrix, spec = evaluate(formula, table, spelling)
    if not matrix.shape[1]:
        raise InputError(f"The terms {terms!r} leave no coefficient. Add a term or the intercept.")
    design = Design(spec, spelling, kinds, ranges)
    _refuse_batch_dependence(design, table, matrix)
    if weight is not None and any(spec.transform_state.values()) and (weight != 1).any():
        design = Design(_learn_from_loans(design, table, weight), spelling, kinds, ranges)
        matrix = design.matrix(data)
    return design, matrix
