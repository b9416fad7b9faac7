"""Find a column or a sheet by its name, whatever the letter case and the spaces around it."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any
from unicodedata import normalize

from .._errors import InputError, listing


def folded(name: object) -> str:
    return normalize("NFC", " ".join(str(name).split())).casefold()


def find_name(names: Iterable[Any], wanted: object, kind: str = "column") -> Any:
    """Return the one name that matches. An exact match wins over any other.

    >>> find_name(["Loan ID", " PD "], "pd")
    ' PD '
    """
    names = list(names)
    if not isinstance(wanted, str | int):
        raise InputError(f"A {kind} is chosen by its name, not by a {type(wanted).__name__}.")
    matches = [name for name in names if name == wanted]
    matches = matches or [name for name in names if folded(name) == folded(wanted)]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(
            f"{wanted!r} matches several {kind}s: {listing(matches)}. Give the exact name, or "
            "rename all but one."
        )
    known = {folded(name): name for name in names}
    near = get_close_matches(folded(wanted), known, n=1)
    near = near or [name for name in known if folded(wanted) and folded(wanted) in name]
    hint = f"Did you mean {known[near[0]]!r}?" if near else f"Choose from {listing(names, 12)}."
    raise InputError(f"There is no {kind} {wanted!r}. {hint}")
