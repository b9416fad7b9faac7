"""Evaluate a formula's terms with formulaic, and turn whatever goes wrong into a clear error."""

import ast
import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from formulaic import ModelSpec, SimpleFormula, model_matrix
from formulaic.errors import DataMismatchWarning
from formulaic.formula import Formula
from formulaic.parser.types import Factor, Term

from .._errors import InputError
from .._inputs.arrays import as_decimals


def hinge(values: Any, knot: float) -> Any:
    """Zero up to the knot, then rising with slope 1."""
    return np.maximum(values - knot, 0)


def _truth(values: Any) -> Any:
    """An operand of ~, & or |. A yes-or-no column is held as 0 and 1, however it was stored."""
    if np.asarray(values).dtype.kind != "f":
        return values
    if not np.isin(values, (0, 1)).all():
        raise InputError("~, & and | need yes-or-no values. Use them as in (age > 30) & owner.")
    return values == 1


def _complete(categories: Any) -> Any:
    """Refuse a missing category, which formulaic would give the base level's coefficient."""
    if missing := np.count_nonzero(pd.isna(categories)):
        raise InputError(
            f"{missing:,} rows fall in no category. Make the categories cover all values."
        )
    return categories


def _factor(values: Any) -> Any:
    """A factor's result. Formulaic sees categories in a Series of text, but not in an array."""
    is_text = type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind in "UO"
    values = pd.Series(values).infer_objects() if is_text else values
    has_categories = type(values) in (pd.Series, pd.Categorical) and values.dtype.kind == "O"
    return _complete(values) if has_categories else values


CONTEXT: dict[str, Any] = {"hinge": hinge, "sqrt": np.sqrt, "pd": pd}
CONTEXT |= {guard.__name__: guard for guard in (_truth, _complete, _factor)}


class _Guards(ast.NodeTransformer):
    """Wrap each operand of ~, & and | in ``_truth``, and what C() computes in ``_complete``."""

    def _wrapped(self, node: ast.expr, guard: str = "_truth") -> ast.expr:
        return ast.Call(ast.Name(guard), [self.visit(node)], [])

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        """A number copied from a single-precision column is read as that column is."""
        if isinstance(node.value, float):
            return ast.Constant(as_decimals(np.array([node.value])).item())
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if ast.unparse(node.func) == "C" and node.args and not isinstance(node.args[0], ast.Name):
            first, *others = node.args
            return ast.Call(node.func, [self._wrapped(first, "_complete"), *others], node.keywords)
        return self.generic_visit(node)

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        if isinstance(node.op, ast.Invert):
            return ast.UnaryOp(node.op, self._wrapped(node.operand))
        return self.generic_visit(node)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        if isinstance(node.op, ast.BitAnd | ast.BitOr):
            return ast.BinOp(self._wrapped(node.left), node.op, self._wrapped(node.right))
        return self.generic_visit(node)


def code_of(term: Term) -> str:
    """A term as formulaic evaluates it."""
    return ":".join(factor.expr for factor in term.factors)


def is_computed(factor: Factor) -> bool:
    """Whether a factor is a Python expression, and not just a column."""
    return factor.eval_method is Factor.EvalMethod.PYTHON


@dataclass(frozen=True, eq=False)
class Spelling:
    """The way back from what formulaic evaluates to what the user wrote."""

    #: Each column's name inside the formula, and each rewritten factor's original.
    aliases: dict[str, str]
    factors: dict[str, str]

    def restored(self, text: object) -> str:
        text = str(text)
        for ours in sorted(self.factors, key=len, reverse=True):
            text = text.replace(ours, self.factors[ours])
        names = {alias: name for name, alias in self.aliases.items()}
        return re.sub(r"_column\d+_", lambda match: names.get(match[0], match[0]), text)


def _input_error(what: str, error: Exception, spelling: Spelling) -> InputError:
    if isinstance(error.__cause__, InputError):
        return InputError(f"{spelling.restored(what)} cannot be used: {error.__cause__}")
    reason = spelling.restored(error.__cause__ or error).partition("\n")[0].rstrip(".")
    cure = "Check its brackets, and put arithmetic and comparisons in I()."
    if "bound" in reason:
        cure = 'A spline covers only the training range. Write bs(..., extrapolation="clip").'
    elif re.search("level|categor|in list", reason):
        cure = "Check that each category is spelled as in the training data."
    return InputError(f"{spelling.restored(what)} cannot be evaluated: {reason}. {cure}")


def parsed(text: str, aliases: dict[str, str]) -> tuple[SimpleFormula, Spelling]:
    """The terms, with their Python expressions made to work on our columns."""
    spelling = Spelling(aliases, {})

    def adapted(factor: Factor) -> Factor:
        if not is_computed(factor):
            return factor
        code = ast.unparse(_Guards().visit(ast.parse(factor.expr, mode="eval")))
        code = code if code.startswith("C(") else f"_factor({code})"
        spelling.factors[code] = factor.expr
        return Factor(code, eval_method="python")

    try:
        formula = Formula(text)
        if isinstance(formula, SimpleFormula):
            return SimpleFormula([Term(map(adapted, t.factors)) for t in formula]), spelling
    except Exception as error:
        raise _input_error(f"The formula {text!r}", error, spelling) from error
    raise InputError(
        f"In {spelling.restored(text)!r} a | or ~ would start a second formula. Join terms with "
        "+, and put logical expressions in I(), as in I(owner | (age > 30))."
    )


def _matrix(terms: SimpleFormula | ModelSpec, table: pd.DataFrame) -> tuple[pd.DataFrame, Any]:
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("error", DataMismatchWarning)
        result = model_matrix(terms, table, context=CONTEXT, na_action="ignore")
    return pd.DataFrame(result, dtype=float), result.model_spec


def _failing_term(terms: SimpleFormula | ModelSpec, table: pd.DataFrame) -> str:
    """The first term that fails by itself."""
    for term in terms.formula if isinstance(terms, ModelSpec) else terms:
        alone = SimpleFormula([term])
        try:
            _matrix(terms.subset(alone) if isinstance(terms, ModelSpec) else alone, table)
        except Exception:
            return f"The term {code_of(term)}"
    return "The formula"


def evaluate(
    terms: SimpleFormula | ModelSpec, table: pd.DataFrame, spelling: Spelling
) -> tuple[pd.DataFrame, ModelSpec]:
    """The matrix of finite numbers, and what the terms learnt from the table."""
    try:
        matrix, spec = _matrix(terms, table)
    except Exception as error:  # a term is the user's own code, and may raise anything
        raise _input_error(_failing_term(terms, table), error, spelling) from error
    matrix = matrix.rename(columns=spelling.restored)
    for term, values in matrix.items():
        if faults := np.count_nonzero(~np.isfinite(values.to_numpy())):
            raise InputError(
                f"The term {term} is undefined or infinite in {faults:,} rows, as a logarithm is "
                "at zero. Change the term, or drop those rows yourself."
            )
    return matrix, spec
