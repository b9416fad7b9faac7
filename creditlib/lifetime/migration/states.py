"""The states that a loan can be in, and their order."""

from typing import Any

import pandas as pd

from ..._errors import InputError, listing
from ..._inputs import checks as check
from ..._inputs.categories import UNSEEN, distinct_values, is_ordered, positions, refuse_twins
from ..._inputs.checks import Array
from ..._inputs.names import folded

MOST_STATES = 200


def list_states(columns: list[pd.Series], given: Any) -> tuple[list[Any], bool]:
    """The states, and whether their order means anything or is only the alphabet's."""
    if given is not None:
        states = check.several(given, "states")
        if len(set(states)) < len(states):
            raise InputError(f"states={states!r} repeats a state. Name each once, the best first.")
        return states, True
    seen = list(dict.fromkeys(v for column in columns for v in distinct_values(column)[1]))
    refuse_twins(seen, "The states")
    if len(seen) > MOST_STATES:
        raise InputError(f"There are {len(seen):,} states. Group scores into grades first.")
    if orders := [list(column.cat.categories) for column in columns if is_ordered(column)]:
        longest = max(orders, key=len)
        if any(order != [state for state in longest if state in order] for order in orders):
            raise InputError("The columns order their states differently. Give one in states=.")
        return longest, True
    if len(set(map(folded, seen))) < len(seen):
        raise InputError(
            f"Some of the states {listing(sorted(seen, key=folded), 12)} differ only in letter "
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
