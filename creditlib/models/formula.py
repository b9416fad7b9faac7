"""Which columns a formula uses, whatever those columns are called."""

import re
from collections.abc import Collection, Hashable
from keyword import iskeyword

import pandas as pd
from formulaic.transforms import TRANSFORMS

from .._errors import InputError
from .._inputs import checks as check

_QUOTED = r"""`[^`]*`|'[^']*'|"[^"]*\""""
#: Something in quotes, or a name that is not an attribute, a function or a keyword argument.
_NAME = re.compile(rf"{_QUOTED}|(?<![\w.])[^\W\d]\w*\b(?!\s*(?:\(|=[^=]))")
_RESERVED = {*TRANSFORMS, "hinge", "sqrt", "int", "float", "bool", "str"}


def quoted(name: str) -> str:
    return f"`{name}`"


def _needs_backticks(name: object, data: pd.DataFrame) -> bool:
    """True of ``loan amount``; not of ``age:time``, which must keep meaning an interaction."""
    if not isinstance(name, str) or name.isidentifier() or not re.search(r"[^\W\d]", name):
        return False
    parts = re.split(r"\s*[-+*/:]\s*", name)
    return len(parts) == 1 or not all(part in data.columns for part in parts)


def _with_backticks(terms: str, data: pd.DataFrame) -> str:
    terms = re.sub(r"""\bQ\((['"])(.*?)\1\)""", lambda match: quoted(match[2]), terms)
    if odd := sorted((c for c in data.columns if _needs_backticks(c, data)), key=len, reverse=True):
        pattern = rf"{_QUOTED}|(?<!\w)({'|'.join(map(re.escape, odd))})(?!\w)"
        terms = re.sub(pattern, lambda match: quoted(match[1]) if match[1] else match[0], terms)
    return terms


def rewritten(terms: str, data: pd.DataFrame) -> tuple[str, dict[str, str]]:
    """The terms with a Python name for every column, and that name for each column used."""
    aliases: dict[str, str] = {}

    def rename(match: re.Match[str]) -> str:
        word, name = match[0], match[0].strip("`")
        modules = ("np", "contr") if "pd" in data.columns else ("np", "contr", "pd")
        module = word in modules and match.string.startswith(".", match.end())
        language = (word in _RESERVED or iskeyword(word)) and word not in data.columns
        if word[0] in "'\"" or module or language:
            return word
        is_taken = iskeyword(name) or name in _RESERVED
        plain = name.isascii() and name.isidentifier() and not is_taken
        return aliases.setdefault(name, name if plain else f"_column{len(aliases)}_")

    text = outermost = _NAME.sub(rename, _with_backticks(terms, data))
    while (fewer := re.sub(r"\([^()]*\)|\{[^{}]*\}", "#", outermost)) != outermost:
        outermost = fewer
    if re.search(r"\w\s*(\*\*|\^)", outermost):
        raise InputError(f"In {terms!r} a power would be ignored. Put it in I(), as in I(age**2).")
    if "Intercept" in aliases:
        raise InputError("The name 'Intercept' is reserved for the intercept. Rename that column.")
    return text, aliases


def variables(terms: str, data: pd.DataFrame) -> list[str]:
    """The columns that the terms use."""
    return list(rewritten(terms, data)[1])


def split_formula(
    formula: str, data: pd.DataFrame, special: Collection[object] = ()
) -> tuple[str, str]:
    """The outcome's column and the terms. A ``.`` stands for all other columns but ``special``.

    That may hold an option which is a column's name or its values; values are ignored.
    """
    left, tilde, right = (part.strip() for part in str(formula).partition("~"))
    if not (left and tilde and right):
        raise InputError(f"formula={formula!r} is incomplete. Write it as 'default ~ age + time'.")
    outcome = _with_backticks(left, data).strip("`")
    check.column(data, outcome)
    left_out = [outcome, *(name for name in special if isinstance(name, Hashable))]
    others = " + ".join(quoted(name) for name in data.columns if name not in left_out)
    dot = rf"{_QUOTED}|(?<![\w.)\]`])(\.)(?![\w.])"
    right = _with_backticks(right, data)
    right = re.sub(dot, lambda match: f"({others or 1})" if match[1] else match[0], right)
    if outcome in variables(right, data):
        raise InputError(f"{outcome!r} is on both sides of the ~. Remove it from the right side.")
    return outcome, right
