"""The states that a loan can be in, their order, and the counts of the moves between them."""

from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, listing
from ..._inputs import checks as check
from ..._inputs.categories import UNSEEN, distinct_values, is_ordered, positions, refuse_mixed_types
from ..._inputs.checks import Array, Column
from ..._inputs.names import casefolded

MOST_STATES = 200


def state_columns(**given: Column) -> dict[str, pd.Series]:
    """The columns of states, of which ``before`` and ``after`` must have no missing value."""
    columns = {name: check.series(values, name) for name, values in given.items()}
    for name in ("before", "after"):
        check.complete(columns[name], name)
    return columns


def list_states(columns: list[pd.Series], given: Any) -> tuple[list[Any], bool]:
    """The states, and whether their order means anything or is only alphabetical."""
    if given is not None:
        states = check.as_plain_list(given, "states")
        if len(set(states)) < len(states):
            raise InputError(f"states={states!r} repeats a state. Name each once, the best first.")
        return states, True
    seen = list(dict.fromkeys(v for column in columns for v in distinct_values(column)[1]))
    refuse_mixed_types(seen, "The states")
    if len(seen) > MOST_STATES:
        raise InputError(
            f"There are {len(seen):,} states, which is too many. Group scores into grades first."
        )
    if orders := [list(column.cat.categories) for column in columns if is_ordered(column)]:
        longest = max(orders, key=len)
        if any(order != [state for state in longest if state in order] for order in orders):
            raise InputError(
                "The columns order their states differently. Give the order in states=."
            )
        return longest, True
    if len(set(map(casefolded, seen))) < len(seen):
        raise InputError(
            f"Some of the states {listing(sorted(seen, key=casefolded), 12)} differ only in letter "
            "case or spaces. Spell each one way, or list them all in states=."
        )
    is_text = any(isinstance(state, str) for state in seen)
    return sorted(seen, key=str if is_text else None), not is_text


def numbered(column: pd.Series, states: list[Any], name: str) -> Array:
    """Each row's position among the states. A missing one is negative."""
    codes = positions(column, states, name)
    if (codes == UNSEEN).any():
        raise InputError(
            f"{name} holds {listing(column[codes == UNSEEN].unique())}, which is not among the "
            f"states {listing(states, 12)}. Add it to states=, or recode it."
        )
    return codes


def count_moves(codes: list[Array], weight: Array, shape: tuple[int, ...]) -> Array:
    """The moves in each cell of a table that has one axis for each column of codes."""
    cells = np.ravel_multi_index(codes, shape)
    return np.bincount(cells, weight, int(np.prod(shape))).reshape(shape)
