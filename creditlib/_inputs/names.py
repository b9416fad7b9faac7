"""The one way to find a column, or a sheet, by its name."""

from collections.abc import Hashable, Iterable
from difflib import get_close_matches
from typing import Any
from unicodedata import normalize

from .._errors import InputError, listing


def casefolded(name: object) -> str:
    """The text without differences of letter case, spacing or Unicode form."""
    return normalize("NFC", " ".join(str(name).split())).casefold()


def find_name(
    names: Iterable[Any], wanted: object, kind: str = "column", *, loose: bool = False
) -> Any:
    """Return the one name that matches, or suggest the nearest.

    With ``loose``, letter case and spacing do not matter, though an exact match still wins.
    That suits a name typed for a file. Models are strict: their ``x`` and ``X`` may differ.

    >>> find_name(["Loan ID", " PD "], "pd", loose=True)
    ' PD '
    """
    names = list(names)
    if not isinstance(wanted, Hashable):
        raise InputError(f"A {kind} is chosen by its name, but values were given. Give the name.")
    exact = [name for name in names if name == wanted]
    alike = exact or [name for name in names if casefolded(name) == casefolded(wanted)]
    if len(exact) > 1:
        raise InputError(f"Several {kind}s are named {wanted!r}. Rename all but one.")
    if exact or (loose and len(alike) == 1):
        return alike[0]
    if loose and alike:
        raise InputError(f"{wanted!r} matches several {kind}s: {listing(alike)}. Give one exactly.")

    known = {casefolded(name): name for name in names}
    near = get_close_matches(casefolded(wanted), known, n=1)
    near = near or [name for name in known if casefolded(wanted) and casefolded(wanted) in name]
    hint = f"Did you mean {known[near[0]]!r}?" if near else f"Choose from {listing(names, 12)}."
    raise InputError(f"There is no {kind} {wanted!r}. {hint}")
