"""The labels of bins of categories. No two bins of a feature may look the same."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise, starmap
from typing import Any

MISSING = "(missing)"
#: The rows that tables and reports add to a feature's own bins.
_ADDED_ROWS = (MISSING, "(never seen)", "(any other category)")
_NUMBERED = re.compile(r"(?P<prefix>.*?)(?P<end>\d+|[A-Za-z])", re.DOTALL)


def code_label(code: Any) -> str:
    """The name of a special code's bin."""
    return f"code {str(code).removesuffix('.0') if isinstance(code, float) else code}"


def quoted(text: str) -> str:
    r"""A text in double quotes, with an escape code for each invisible character.

    >>> print(quoted("a; b"), quoted('5" disk'), quoted("own\N{NO-BREAK SPACE}"))
    "a; b" "5\" disk" "own\xa0"
    """
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    visible = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in escaped)
    return f'"{visible}"'


def _as_displayed(text: str) -> str:
    """What a web page shows of a text: single spaces, and none at the ends."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def category_names(categories: Iterable[Any], codes: Iterable[Any] = ()) -> dict[Any, str]:
    """Each category's text, in quotes if it could be read as a list or as another bin.

    >>> list(category_names(["a", "a; b", "own", "own ", "(missing)", 7]).values())
    ['a', '"a; b"', 'own', '"own "', '"(missing)"', '7']
    """
    texts = {category: str(category) for category in categories}
    other_rows = {"", *_ADDED_ROWS, *map(code_label, codes)}
    times_displayed = Counter(map(_as_displayed, texts.values()))

    def is_ambiguous(text: str) -> bool:
        displayed = _as_displayed(text)
        if ";" in text or displayed.startswith('"') or displayed in other_rows:
            return True
        return text != displayed and times_displayed[displayed] > 1

    return {key: quoted(text) if is_ambiguous(text) else text for key, text in texts.items()}


def _skips_a_grade(grade: Any, following: Any) -> bool:
    """Whether two grades' names show that another lies between them.

    >>> pairs = [("B", "D"), ("A1", "A3"), (12, 24), ("A5", "B1"), ("A", "B")]
    >>> [_skips_a_grade(*pair) for pair in pairs]
    [True, True, True, False, False]
    """
    first, second = (_NUMBERED.fullmatch(str(x).removesuffix(".0")) for x in (grade, following))
    if not first or not second or first["prefix"] != second["prefix"]:
        return False
    ranks = [int(end) if end.isdigit() else ord(end) for end in (first["end"], second["end"])]
    return abs(ranks[0] - ranks[1]) != 1


def group_label(names: Sequence[str], *, ordered: bool, taken: Collection[str]) -> str:
    """A group's names in a list, or as a run such as "A to D".

    A run must take all the grades between its ends, and its label must not be ``taken``.
    """
    run = f"{names[0]} to {names[-1]}"
    is_run = ordered and len(names) > 2 and not any(starmap(_skips_a_grade, pairwise(names)))
    return run if is_run and run not in taken else "; ".join(names)
