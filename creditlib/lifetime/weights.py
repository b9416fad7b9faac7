"""Whether weights count loans or are amounts of money, which must not narrow an interval."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from .._errors import InputError, warn
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.checks import Array, Column
from .durations import DEFAULT, OPEN

MONEY_WORDS = {"amount", "amounts", "amnt", "amt", "balance", "balances", "exposure", "principal"}
COUNT_WORDS = {"n", "num", "number", "count", "counts", "weight", "weights"}
#: Sampling weights take few values, and counts of defaults are seldom as large as sums of money.
MANY_VALUES, LARGE = 100, 1000


def _words(weights: Column) -> set[str]:
    """The words in the column's name, in lower case."""
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(getattr(weights, "name", "")))
    return {word.lower() for word in words}


def _are_single_loans(months: Array, status: Array) -> bool:
    """A table of counts has one row for each month and status, or one in each group of loans."""
    rows = pd.DataFrame({"months": months, "status": status}).value_counts()
    if rows.max() == 1:
        return False
    by_status = rows.unstack(fill_value=0)
    defaults = by_status.pop(DEFAULT)
    row_for_each_status = by_status.eq(defaults, axis=0).any(axis=1) & (defaults > 1)
    return bool(row_for_each_status[defaults > 0].mean() <= 0.5)


def _are_amounts(weights: Column, months: Array, status: Array) -> Literal["no", "maybe", "yes"]:
    """Whether the weights are sums of money. The column's name alone is never enough."""
    weight, is_default = check.numbers(weights, "weights"), status == DEFAULT
    if weight.min() < 0 or is_default.all() or not is_default.any():
        return "no"
    # In a table of counts, or a sample that keeps every default, defaults have smaller weights.
    of_defaults, of_others = weight[is_default].mean(), weight[~is_default].mean()
    size = of_defaults if of_defaults >= of_others / 2 else 0
    values, is_named_as_count = len(np.unique(weight)), bool(_words(weights) & COUNT_WORDS)
    is_named = bool(_words(weights) & MONEY_WORDS) and not is_named_as_count

    has_fractions = (weight % 1).any() and values >= min(MANY_VALUES, len(weight) / 2)
    is_clear = (size >= LARGE and values >= MANY_VALUES) or (
        has_fractions and (is_named or size >= LARGE / 10)
    )
    is_possible = is_named or (size >= LARGE and values >= MANY_VALUES / 10)
    if not (is_clear or is_possible) or not _are_single_loans(months, status):
        return "no"
    return "yes" if is_clear and not is_named_as_count else "maybe"


def counts_and_amounts(
    weights: Column | None, amounts: Column | None, months: Array, status: Array
) -> tuple[Array | None, Array | None]:
    """How many loans each row stands for, and the amount of each of them. Either may be None."""
    if amounts is None and weights is not None:
        answer = _are_amounts(weights, months, status)
        if answer == "yes":
            warn(
                "weights look like amounts of money, so each row is read as one loan of that "
                "amount. Pass them as amounts=. If they are counts of loans, also pass amounts=1."
            )
            weights, amounts = None, weights
        elif answer == "maybe":
            warn(
                "weights are read as counts of loans. If they are amounts of money, the intervals "
                "are too narrow: pass them as amounts=. If they are counts, also pass amounts=1."
            )
    weight = check.weights(weights)
    if amounts is None:
        return weight, None
    amount = np.broadcast_to(per_loan.amounts(amounts, "amounts"), months.shape)
    counted = amount if weight is None else amount[weight > 0]
    if not counted.any():
        raise InputError("amounts is 0 for every loan. Give the amounts that were lent.")
    return weight, None if np.ndim(amounts) == 0 else amount


def warn_if_moves_by_amount(weights: Column | None, start: Array, end: Array) -> None:
    """Roll rates by balance are right, but their intervals would count each euro as a loan."""
    # As with defaults, a table of counts has smaller weights for the loans that move.
    has_moved = np.where(start != end, DEFAULT, OPEN)
    if weights is not None and _are_amounts(weights, start, has_moved) != "no":
        warn(
            "weights look like amounts of money. If so, the matrix has the shares by amount, but "
            "its intervals are far too narrow. For intervals by number, leave weights= out."
        )
