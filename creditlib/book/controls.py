"""An explorer's controls: sliders for quantities, and buttons for a choice among a few words."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from html import escape
from numbers import Real
from typing import Any

import numpy as np

from .._errors import InputError, listing

MOST_BUTTONS = 6
#: One letter between dollars, with a subscript of one character if it has one.
SYMBOL = re.compile(r"\$([^\W\d_])(?:_(\w))?\$")


@dataclass(frozen=True)
class Control:
    """The values of one control, how each is shown, and the position of the first."""

    values: tuple[Any, ...]
    texts: tuple[str, ...]
    start: int
    label: str | None

    def __iter__(self) -> Iterator[Any]:
        return iter(self.values)

    @property
    def is_choice(self) -> bool:
        words = all(isinstance(value, str | bool | np.bool_) for value in self.values)
        return words and len(self.values) <= MOST_BUTTONS

    def label_html(self) -> str:
        """Spans, since ipywidgets removes the tags for italics and subscripts."""

        def typeset(symbol: re.Match[str]) -> str:
            letter = f'<span style="font-style:italic">{symbol[1]}</span>'
            lowered = f'<span style="vertical-align:sub;font-size:0.75em">{symbol[2]}</span>'
            return letter + lowered if symbol[2] else letter

        # A dollar that stands alone in its element cannot start a formula.
        return SYMBOL.sub(typeset, escape(self.label or "")).replace("$", "<span>&#36;</span>")

    def html(self, name: str) -> str:
        texts = [escape(text) for text in self.texts]
        if self.is_choice:
            buttons = "".join(
                f'<label><input type="radio" name="{name}" value="{i}" autocomplete="off"'
                f"{' checked' if i == self.start else ''}><span>{text}</span></label>"
                for i, text in enumerate(texts)
            )
            return (
                f'<div class="cl-choice" role="radiogroup" aria-labelledby="{name}">'
                f'<span id="{name}">{self.label_html()}</span><div>{buttons}</div></div>'
            )
        return (
            f'<div class="cl-slider"><label for="{name}">{self.label_html()}</label>'
            f'<input id="{name}" type="range" min="0" max="{len(texts) - 1}" '
            f'value="{self.start}" aria-valuetext="{texts[self.start]}" autocomplete="off">'
            f'<output for="{name}">{texts[self.start]}</output></div>'
        )

    def widget(self) -> Any:
        """A widget whose value is the position on this grid."""
        import ipywidgets as widgets

        options = [(text, i) for i, text in enumerate(self.texts)]
        style = {"description_width": f"{max(13, 0.6 * len(self.label or '')):g}em"}
        if self.is_choice:
            widget = widgets.ToggleButtons(options=options, style=style | {"button_width": "auto"})
        else:
            widget = widgets.SelectionSlider(options=options, style=style, continuous_update=False)
            widget.layout.width = "min(100%, 42em)"
        widget.description_allow_html = True
        widget.value, widget.description = self.start, self.label_html()
        return widget


def _numbers(grid: list[Any]) -> Any:
    numbers = np.unique([float(value) for value in grid if isinstance(value, Real)])
    return numbers[np.isfinite(numbers)]


def _plain_texts(grid: list[Any]) -> tuple[str, ...]:
    """Six digits, or more if two values would look equal. ``np.arange`` may give 5e-17 for zero."""
    tolerance = 1e-14 * np.abs(_numbers(grid)).max(initial=0)
    grid = [0.0 if isinstance(v, float) and abs(v) < tolerance else v for v in grid]
    for digits in range(6, 18):
        texts = [f"{v:.{digits}g}" if isinstance(v, float | np.floating) else str(v) for v in grid]
        if len(set(texts)) == len(set(map(str, grid))):
            break
    return tuple(texts)


def _texts(grid: list[Any], pattern: str | None) -> tuple[str, ...]:
    if pattern is None:
        return _plain_texts(grid)
    try:
        return tuple(format(value, pattern) for value in grid)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"format={pattern!r} cannot show the values {listing(grid)}. Use a format such as "
            "'.0%' or ',', without braces, or leave it out."
        ) from error


def _position(start: Any, grid: list[Any]) -> int:
    # A grid made by np.arange holds 0.30000000000000004 where its author means 0.3.
    tolerance = 1e-4 * np.diff(_numbers(grid)).min(initial=1)
    for i, value in enumerate(grid):
        numbers = isinstance(value, Real) and isinstance(start, Real)
        if value is start or np.array_equal(value, start):
            return i
        if numbers and abs(start - value) < tolerance:
            return i
    raise InputError(f"start={start!r} is not among the values. Choose from {listing(grid)}.")


def _grid(values: Iterable[Any], name: str) -> list[Any]:
    grid = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
    if len(grid) < 2:
        raise InputError(f"{name}={values!r} cannot fill a slider. List two values or more.")
    return grid


def slider(
    values: Iterable[Any], *, start: Any = None, label: str | None = None, format: str | None = None
) -> Control:
    """A grid for ``explore``, with a first position and a label.

    Parameters
    ----------
    values
        Numbers, or words. Up to six words become buttons.
    start
        The value to show first; by default the middle one. The PDF shows this frame.
    label
        By default the keyword's name. It is plain text, except that one letter between dollars is
        set as a symbol, with a subscript if you like: ``"Bad rate $p_B$"``.
    format
        How to show a value, as for Python's ``format``: ``".0%"`` or ``","``, for example.

    Returns
    -------
    Control
        The values with their settings, to pass to :func:`explore` as one of its grids.

    Examples
    --------
    >>> import creditlib as cl
    >>> def draw(rate):
    ...     cl.plots.cap(cl.binormal(1, rate))
    >>> rates = cl.slider(
    ...     [0.05, 0.1, 0.2], start=0.05, label="Bad rate $p_B$", format=".0%"
    ... )
    >>> explorer = cl.explore(draw, rate=rates)
    """
    grid = _grid(values, "values")
    if not isinstance(label, str | None):
        raise InputError(f"label={label!r} is not text. Put it in quotes, or leave it out.")
    first = (len(grid) - 1) // 2 if start is None else _position(start, grid)
    return Control(tuple(grid), _texts(grid, format), first, label)


def control(keyword: str, values: Iterable[Any]) -> Control:
    """Whatever ``explore`` was given for this keyword, as a control with a label."""
    made = values if isinstance(values, Control) else slider(_grid(values, keyword))
    words = keyword.replace("_", " ")
    return replace(made, label=made.label or words[:1].upper() + words[1:])
