"""Sliders over a figure: ipywidgets under a kernel, drawn frames in the built book."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from html import escape
from itertools import product
from typing import Any

from matplotlib.figure import Figure

from .._errors import InputError
from .._results import building_book
from ..plots.style import styled
from ..plots.svg import descriptions, figure_html, svg_lines, unique_name

Draw = Callable[..., Any]
Grids = dict[str, list[Any]]


def _label(name: str) -> str:
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]


def _text(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _start(grid: list[Any]) -> int:
    return (len(grid) - 1) // 2


@contextmanager
def _drawn(draw: Draw, values: dict[str, Any]) -> Iterator[Figure]:
    """Call ``draw``, hand over its figure, and leave no figure open."""
    import matplotlib.pyplot as plt

    before = set(plt.get_fignums())
    try:
        try:
            figure = getattr(styled(draw)(**values), "figure", None)
        except Exception as error:
            error.add_note(f"The explorer was drawing {values}.")
            raise
        opened = set(plt.get_fignums()) - before
        if figure is None and len(opened) != 1:
            raise InputError(
                f"draw made {len(opened)} figures at {values}. It must make exactly one, for "
                "example with cl.plots.panels(), and must not call plt.show()."
            )
        yield figure or plt.figure(opened.pop())
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)


def static_explorer(draw: Draw, grids: Grids) -> str:
    """Draw every grid point, storing each line of SVG once, for ``explore.js`` to switch."""
    name = unique_name()
    start = tuple(_start(grid) for grid in grids.values())
    lines: dict[str, int] = {}
    frames, alts, first = [], [], ""
    for point in product(*(range(len(grid)) for grid in grids.values())):
        values = {key: grid[i] for (key, grid), i in zip(grids.items(), point, strict=True)}
        with _drawn(draw, values) as figure:
            drawing = svg_lines(figure, name)
            frames.append([lines.setdefault(line, len(lines)) for line in drawing])
            alts.append(descriptions(figure))
            if point == start:
                first = figure_html(figure, name, "".join(drawing))
    texts = [[_text(value) for value in grid] for grid in grids.values()]
    sliders = "".join(
        f'<div class="cl-slider"><label for="{name}-{n}">{escape(_label(key))}</label>'
        f'<input id="{name}-{n}" type="range" min="0" max="{len(shown) - 1}" value="{i}" '
        f'aria-valuetext="{escape(shown[i])}" autocomplete="off">'
        f'<output for="{name}-{n}">{escape(shown[i])}</output></div>'
        for n, (key, shown, i) in enumerate(zip(grids, texts, start, strict=True))
    )
    payload = {"lines": list(lines), "frames": frames, "alts": alts, "values": texts}
    data = (
        json.dumps(payload, separators=(",", ":")).replace("</", r"<\/").replace("<!", r"\u003c!")
    )
    return (
        f'<div class="cl-explorer tex2jax_ignore mathjax_ignore">{sliders}{first}'
        f'<script type="application/json">{data}</script></div>'
    )


def live_explorer(draw: Draw, grids: Grids) -> Any:
    """One slider per grid, above a figure that is drawn again on every move."""
    import ipywidgets as widgets

    sliders = {
        key: widgets.SelectionSlider(
            options=[(_text(value), i) for i, value in enumerate(grid)],
            value=_start(grid),
            description=_label(key),
            continuous_update=False,
            style={"description_width": "9em"},
            layout={"width": "min(100%, 36em)"},
        )
        for key, grid in grids.items()
    }

    def render() -> str:
        with _drawn(draw, {key: grids[key][s.value] for key, s in sliders.items()}) as figure:
            return figure_html(figure)

    def update(_: object) -> None:
        try:
            picture.value = render()
        except Exception as error:  # Jupyter would hide it and leave the old figure standing.
            picture.value = f'<pre role="alert">{escape(f"{type(error).__name__}: {error}")}</pre>'

    picture = widgets.HTML(render())  # outside any callback, so that an error stops the cell
    for slider in sliders.values():
        slider.observe(update, "value")
    return widgets.VBox([*sliders.values(), picture])


def explore(draw: Draw, **grids: Iterable[Any]) -> Any:
    """Put sliders on a figure. Make this the last line of a notebook cell.

    In Jupyter the sliders are ipywidgets. In the built book every combination is drawn in
    advance, so the page needs no server, and an error at any grid point fails the build.

    Parameters
    ----------
    draw
        Takes one keyword per grid and draws one figure. Fix its axis limits, so that the data
        move and the axes do not.
    grids
        Each slider's values: numbers or words. A slider starts in the middle.

    Examples
    --------
    >>> import creditlib as cl
    >>> def draw(distance):
    ...     cl.plots.roc(cl.binormal(distance, bad_rate=0.1))
    >>> explore(draw, distance=[0.5, 1, 2]).children[0].description
    'Distance'
    """
    if not grids:
        raise InputError("explore needs a grid, as in explore(draw, distance=[0, 1, 2]).")
    values: Grids = {}
    for key, grid in grids.items():
        values[key] = list(grid) if isinstance(grid, Iterable) and not isinstance(grid, str) else []
        if len(values[key]) < 2:
            raise InputError(f"{key}={grid!r} cannot fill a slider. List two values or more.")
    if not building_book():
        return live_explorer(draw, values)
    from IPython.display import HTML

    return HTML(static_explorer(draw, values))
