"""Default rates by amount, which rest on no more evidence than the number of loans."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from .._errors import InputError, warn
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.checks import Array, Column
from .durations import DEFAULT, OPEN
from .left_truncation import sum_between

MONEY_WORDS = {"amount", "amounts", "amnt", "amt", "balance", "balances", "exposure", "principal"}
COUNT_WORDS = {"n", "num", "number", "count", "counts", "weight", "weights"}
#: Sampling weights take few values, and counts of defaults are seldom as large as sums of money.
MANY_VALUES, LARGE = 100, 1000


def _words(weights: Column) -> set[str]:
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
    """Whether the weights are sums of money. A name alone never settles it."""
    weight, is_default = check.numbers(weights, "weights"), status == DEFAULT
    if weight.min() < 0 or is_default.all() or not is_default.any():
        return "no"
    # In a table of counts, and in a sample that keeps every default, the defaults weigh less.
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
                "weights look like amounts of money, and are read as such: each row is one loan. "
                "Pass them as amounts=. If they do count loans, pass amounts=1 as well."
            )
            weights, amounts = None, weights
        elif answer == "maybe":
            warn(
                "weights are read as counts of loans. If they are amounts of money, the intervals "
                "are too narrow: pass them as amounts=. If they are counts, pass amounts=1 as well."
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


@dataclass(frozen=True, eq=False)
class Sizes:
    """Each loan's first and last row of a curve, its status, and its squared amount."""

    first: Array
    last: Array
    status: Array
    square: Array
    largest: float


def variance_by_amount(
    at_risk: Array, sums: Array, event: int, exit_statuses: list[int], loans: Sizes
) -> Array:
    """For each month t, the variance of the share F(t) of the amount that has met an event.

    It is the sum over the loans of (amount * influence)^2, where a loan's influence is the
    derivative of F(t) by its amount. That has the form a + b F(t), in which a and b depend only
    on the loan's first and last month, and on how it ended. With amounts of 1 this is the delta
    method. ``sums`` has, for each status, the amount that was last seen in each month.
    """
    events, exits, rows = sums[event], sums[exit_statuses].sum(axis=0), len(at_risk)
    alive = np.cumprod(np.append(1, 1 - exits / at_risk))[:-1]  # at the start of each month
    share = np.cumsum(alive * events / at_risk)
    stayers = at_risk - exits
    per_stayer = np.divide(1, stayers, out=np.zeros(len(share)), where=stayers > 1e-9 * at_risk)

    # The influence of a loan that stays through each month, and what an exit or an event adds.
    b_stay = np.cumsum(per_stayer * exits / at_risk)
    a_stay = -np.cumsum(alive * events / at_risk**2 + share * per_stayer * exits / at_risk)
    b_exit = b_stay - per_stayer
    a_exit = a_stay + share * per_stayer
    a_event = a_exit + alive / at_risk

    # The months before a loan's entry are no part of its influence.
    a_unseen, b_unseen = np.append(0, a_stay)[loans.first], np.append(0, b_stay)[loans.first]
    endings = [loans.status == event, np.isin(loans.status, exit_statuses)]
    a_end = np.select(endings, [a_event[loans.last], a_exit[loans.last]], a_stay[loans.last])
    b_end = np.where(endings[1], b_exit[loans.last], b_stay[loans.last])

    def sum_of_squares(first: Array, stop: Array, a: Array, b: Array, common: Array) -> Array:
        """For each t, the sum of (amount (common(t) + a + b F(t)))^2 over the loans in range."""
        ones, of_a, of_b, of_aa, of_ab, of_bb = (
            sum_between(first, stop, loans.square * term, rows)
            for term in (1, a, b, a * a, a * b, b * b)
        )
        own = of_aa + 2 * share * of_ab + share**2 * of_bb
        return np.asarray(common**2 * ones + 2 * common * (of_a + share * of_b) + own)

    running = sum_of_squares(loans.first, loans.last, -a_unseen, -b_unseen, a_stay + b_stay * share)
    never = np.full(len(loans.last), rows)
    ended = sum_of_squares(loans.last, never, a_end - a_unseen, b_end - b_unseen, np.zeros(rows))
    return np.maximum(running + ended, 0)
