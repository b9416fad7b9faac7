"""How results are displayed: as one table, in a notebook and in a terminal."""

import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable
from html import escape
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")

#: Set while the book's notebooks are being executed.
BUILD_FLAG = "CREDITLIB_BOOK_BUILD"
#: The words in columns' names that are not written in lower case.
CAPITALISED = ("AUC", "CE", "Gini", "IV", "Jeffreys", "KS", "PD", "PSI", "RMSE", "WoE")
SPELLINGS = {word.lower(): word for word in CAPITALISED} | {"std": "s.d."}


def building_book() -> bool:
    return os.environ.get(BUILD_FLAG) == "1"


def progress(steps: Iterable[T], label: str) -> Iterable[T]:
    """Show a progress bar once a loop has run for two seconds."""
    from tqdm import tqdm  # slow to import, and most results need no bar

    if sys.platform == "emscripten":  # a browser has no threads, and tqdm's monitor is one
        return steps
    return tqdm(steps, desc=label, delay=2, leave=False, disable=building_book())


def readable(value: object) -> str:
    """Format one cell: counts in full, other numbers to about four digits."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    is_nan = isinstance(value, float) and value != value
    if is_nan or value is None or value is pd.NA or value is pd.NaT:
        return "–"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Real):
        size = abs(float(value))
        if 0 < size < 0.0001:
            return f"{value:.1e}"
        return f"{float(value) + 0:,.{1 if size >= 100 else 2 if size >= 10 else 4}f}"
    return str(value).removesuffix(" 00:00:00") if isinstance(value, pd.Timestamp) else str(value)


def heading(name: object) -> str:
    """A column's name as a printed table would have it.

    >>> heading("mean_pd"), heading("jeffreys_p"), heading(0.1 + 0.2)
    ('mean PD', 'Jeffreys p-value', '0.3')
    """
    text = f"{name:.12g}" if isinstance(name, float) else str(name)
    words = (text + "-value" if text.endswith("_p") else text).replace("_", " ").split(" ")
    return " ".join(SPELLINGS.get(word, word) for word in words)


def typeset(value: object, decimals: int | None = None) -> str:
    """A cell for a web page, with a true minus sign, and with these decimals if any are given."""
    if isinstance(value, float) and decimals is not None and value == value:
        text = f"{value + 0:,.{decimals}f}"
    else:
        text = readable(value)
    return text.replace("-", "−") if isinstance(value, Real) else text


def text_to_html(text: pd.DataFrame, max_rows: int | None = None) -> str:
    """A table of formatted cells, with the names of its rows on the line of its headings."""
    names = ["" if name is None else heading(name) for name in text.index.names]
    names[-1] = " \\ ".join(filter(None, [names[-1], heading(text.columns.name or "")]))
    groups = text.index.get_level_values(0)
    in_blocks = pd.Series(pd.factorize(groups)[0]).is_monotonic_increasing
    html = text.rename(columns=heading).to_html(
        border=0, max_rows=max_rows, index_names=False, sparsify=in_blocks
    )
    head, _, body = html.partition("</thead>")
    above, _, headings = head.rpartition("<tr")
    for name in names:  # pandas leaves one empty heading over each level of the index
        headings = headings.replace("<th></th>", f'<th class="cl-key">{escape(name)}</th>', 1)
    return f"{above}<tr{headings}</thead>{body}"


def _copied(value: Any) -> Any:
    """A copy of a table, an array, a dict or a list, and any other value as it is."""
    if isinstance(value, pd.DataFrame | pd.Series):
        copy = value.copy()
        copy.index = value.index.copy(deep=True)  # pandas would share the labels
        return copy
    return value.copy() if isinstance(value, np.ndarray | dict | list) else value


class DefensiveCopies:
    """Each public field is read as a copy, so that changing it leaves the object as it was.

    The fields are stored under their own names, as older pickles have them.
    """

    if not TYPE_CHECKING:  # or mypy would accept any attribute's name

        def __getattribute__(self, name: str) -> Any:
            value = super().__getattribute__(name)
            is_public_field = not name.startswith("_") and name in vars(self)
            return _copied(value) if is_public_field else value


class Result(ABC):
    """A frozen result that displays as a title, a table and any notes."""

    @abstractmethod
    def summary(self) -> pd.DataFrame:
        """The table that this result displays, unrounded."""

    @abstractmethod
    def _title(self) -> str: ...

    def _notes(self) -> list[str]:
        return []

    def __repr__(self) -> str:
        cells = self.summary().astype(object).map(readable)
        table = cells.rename(columns=lambda name: str(name).replace("_", " "))
        return "\n".join([self._title(), table.to_string(), *self._notes()])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p><small>{escape(note)}</small></p>" for note in self._notes())
        return (
            '<div class="cl-result tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{escape(self._title())}</strong></p>"
            f"{text_to_html(self.summary().astype(object).map(typeset))}{notes}</div>"
        )


def notes_of(result: Result) -> list[str]:
    """The notes that a result displays under its table."""
    return result._notes()
