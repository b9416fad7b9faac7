"""The variance of a cumulative incidence by amount. The symbols are those of ``aalen_johansen``.

A loan's influence is the derivative of F(t) with respect to its amount, and::

    Var F(t) = sum over the loans of (amount * influence)^2

The influence has the form a + b F(t), in which a and b depend only on the loan's first and last
month, and on how it ended. With amounts of 1, this is the variance by the delta method.
"""

import numpy as np
import pandas as pd

from ..._inputs.checks import Array
from .aalen_johansen import cumulative_incidence, survival_before
from .risk_set import Loans, first_rows, sum_between


def variance_by_amount(
    n: Array, d: Array, e: Array, loans: Loans, ages: pd.Index, event: int, exits: list[int]
) -> Array | None:
    """Var F(t), or None if the loans have no amounts. ``event`` and ``exits`` are statuses."""
    if loans.amount is None:
        return None
    survival = survival_before(n, e)
    incidence = cumulative_incidence(n, d, e)
    per_survivor = np.divide(1, n - e, out=np.zeros(len(n)), where=n - e > 1e-9 * n)

    # The influence of a loan that survives each month, and what an exit or an event adds.
    a_survive = -np.cumsum(survival * d / n**2 + incidence * per_survivor * e / n)
    b_survive = np.cumsum(per_survivor * e / n)
    a_exit = a_survive + incidence * per_survivor
    b_exit = b_survive - per_survivor
    a_event = a_exit + survival / n

    # The months before a loan's entry are subtracted from its influence.
    first = first_rows(ages, loans.entry)
    last = np.searchsorted(ages, loans.months)
    a_entry = np.append(0, a_survive)[first]
    b_entry = np.append(0, b_survive)[first]
    is_exit = np.isin(loans.status, exits)
    a_end = np.where(is_exit, a_exit[last], a_survive[last])
    a_end = np.where(loans.status == event, a_event[last], a_end)
    b_end = np.where(is_exit, b_exit[last], b_survive[last])
    squared_amount = loans.size * loans.amount

    def sum_of_squares(start: Array, stop: Array, a: Array, b: Array, common: Array) -> Array:
        """For each t, the sum of (amount (common(t) + a + b F(t)))^2 over the loans in range."""
        ones, of_a, of_b, of_aa, of_ab, of_bb = (
            sum_between(start, stop, squared_amount * term, len(n))
            for term in (1, a, b, a * a, a * b, b * b)
        )
        own = of_aa + 2 * incidence * of_ab + incidence**2 * of_bb
        return np.asarray(common**2 * ones + 2 * common * (of_a + incidence * of_b) + own)

    never = np.full(len(last), len(n))
    running = sum_of_squares(first, last, -a_entry, -b_entry, a_survive + b_survive * incidence)
    ended = sum_of_squares(last, never, a_end - a_entry, b_end - b_entry, np.zeros(len(n)))
    return np.maximum(running + ended, 0)
