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
from .controls import Control, control

Draw = Callable[..., Any]
Controls = dict[str, Control]


@contextmanager
def _drawn(draw: Draw, values: dict[str, Any]) -> Iterator[Figure]:
    """Call ``draw``, yield its figure, and leave no figure open."""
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


def _values(controls: Controls, point: Iterable[int]) -> dict[str, Any]:
    return {key: c.values[i] for (key, c), i in zip(controls.items(), point, strict=True)}


def static_explorer(draw: Draw, controls: Controls) -> str:
    """Draw every grid point, storing each line of SVG once, for ``explore.js`` to switch."""
    name = unique_name()
    start = tuple(c.start for c in controls.values())
    lines: dict[str, int] = {}
    frames, alts, first = [], [], ""
    for point in product(*(range(len(c.values)) for c in controls.values())):
        with _drawn(draw, _values(controls, point)) as figure:
            drawing = svg_lines(figure, name)
            frames.append([lines.setdefault(line, len(lines)) for line in drawing])
            alts.append(descriptions(figure))
            if point == start:
                first = figure_html(figure, name, "".join(drawing))
    inputs = "".join(c.html(f"{name}-{n}") for n, c in enumerate(controls.values()))
    texts = [c.texts for c in controls.values()]
    payload = {"lines": list(lines), "frames": frames, "alts": alts, "values": texts}
    data = json.dumps(payload, separators=(",", ":"))
    data = data.replace("</", r"<\/").replace("<!", r"\u003c!")
    return (
        '<div class="cl-explorer tex2jax_ignore mathjax_ignore">'
        f'<div class="cl-controls">{inputs}</div>{first}'
        f'<script type="application/json">{data}</script></div>'
    )


def live_explorer(draw: Draw, controls: Controls) -> Any:
    """One widget per grid, above a figure that is drawn again on every move."""
    import ipywidgets as widgets

    inputs = [c.widget() for c in controls.values()]

    def render() -> str:
        with _drawn(draw, _values(controls, [widget.value for widget in inputs])) as figure:
            return figure_html(figure)

    def update(_: object) -> None:
        try:
            picture.value = render()
        except Exception as error:  # Jupyter would hide it and still show the old figure.
            picture.value = f'<pre role="alert">{escape(f"{type(error).__name__}: {error}")}</pre>'

    picture = widgets.HTML(render())  # outside any callback, so that an error stops the cell
    for widget in inputs:
        widget.observe(update, "value")
    return widgets.VBox([*inputs, picture])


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
        Each control's values. Numbers make a slider, and up to six words make buttons. A control
        starts in the middle, unless ``slider`` gives it another first position.

    Returns
    -------
    ipywidgets.VBox
        The controls above the figure. In the built book it is an ``IPython.display.HTML``.

    Examples
    --------
    >>> import creditlib as cl
    >>> def draw(distance):
    ...     cl.plots.roc(cl.binormal(distance, bad_rate=0.1))
    >>> cl.explore(draw, distance=[0.5, 1, 2])
    VBox(...)
    """
    if not grids:
        raise InputError("explore needs a grid, as in explore(draw, distance=[0, 1, 2]).")
    controls = {key: control(key, grid) for key, grid in grids.items()}
    if not building_book():
        return live_explorer(draw, controls)
    from IPython.display import HTML

    return HTML(static_explorer(draw, controls))
