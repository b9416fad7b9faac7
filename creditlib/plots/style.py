"""The one plot style, and the panels that every figure is drawn on."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from .._inputs import checks as check

P = ParamSpec("P")
T = TypeVar("T")

# Blue and vermilion, from Okabe and Ito's palette for colour blindness, are kept for good and bad
# loans. Green is whatever is under discussion and purple its alternative; a known true value is
# black, and reference lines are grey. Series differ in their dashes too.
GOOD, BAD = "#0072b2", "#d55e00"
FOCUS, RIVAL = "#00835f", "#8e4ba8"
INK, MUTED, GREY, GRID = "#222222", "#666666", "#8a8a8a", "#ececec"
SERIES = [FOCUS, RIVAL, "#a06e00", INK, "#c2407e", "#6b7a16", MUTED]
#: The name under which a web page can replace each colour, as the book's dark theme does.
THEMED = {
    GOOD: "good",
    BAD: "bad",
    GREY: "grey",
    GRID: "grid",
    "#000000": "ink",
    "#ffffff": "paper",
    **dict(zip(SERIES, ["focus", "rival", "ochre", "ink", "rose", "olive", "muted"], strict=True)),
}
DASHES = ["-", "--", "-.", (0, (1, 1)), (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (2, 2))]

#: One panel's width and height in inches, and its margins: left, bottom, right, top.
PANEL = (3.7, 3.2)
MARGINS = (0.68, 0.52, 0.17, 0.34)

STYLE: Any = {
    "figure.figsize": PANEL,
    "figure.facecolor": "white",
    "font.size": 9.5,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=SERIES, linestyle=DASHES),
    "grid.color": GRID,
    "lines.linewidth": 2,
    "lines.markersize": 4.5,
    "legend.fontsize": 8.5,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.75,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
}


def styled(draw: Callable[P, T]) -> Callable[P, T]:
    """Draw in the book's style without changing the user's own settings."""

    @wraps(draw)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        saved = {key: mpl.rcParams[key] for key in STYLE}
        mpl.rcParams.update(STYLE)
        try:
            return draw(*args, **kwargs)
        finally:
            mpl.rcParams.update(saved)

    return wrapper


class PanelFigure(Figure):
    """A row of equal panels, which a narrow web page may stack."""

    panel_count = 1


@styled
def add_panels(figure: PanelFigure, count: int) -> list[Axes]:
    """Add the axes: with fixed margins, an explorer's frames stay aligned."""
    width = {1: 1.25, 3: 0.82}.get(count, 1)  # so that the letters are about one size on a page
    (wide, high), (left, bottom, right, top) = (PANEL[0] * width, PANEL[1]), MARGINS
    figure.set_size_inches(wide * count, high)
    figure.panel_count = count
    size = ((wide - left - right) / (wide * count), (high - bottom - top) / high)
    return [
        figure.add_axes(((i + left / wide) / count, bottom / high, *size)) for i in range(count)
    ]


def panels(count: int = 1) -> Any:
    """Start a figure with panels side by side.

    In the built book and in explorers, the panels are stacked when the screen is narrow.

    Parameters
    ----------
    count
        The number of panels.

    Returns
    -------
    matplotlib.axes.Axes or list
        The axes of the one panel, or a list of them if there are several.

    Examples
    --------
    >>> import creditlib as cl
    >>> left, right = cl.plots.panels(2)
    >>> ax = cl.plots.roc(cl.binormal(1, 0.1), left)
    >>> ax = cl.plots.cap(cl.binormal(1, 0.1), right)
    """
    import matplotlib.pyplot as plt

    figure: Any = plt.figure(FigureClass=PanelFigure)
    axes = add_panels(figure, check.count(count, "count"))
    return axes[0] if count == 1 else axes


def axes_or_new(ax: Axes | None) -> Axes:
    return panels() if ax is None else ax


def colour_bar(ax: Axes, edges: Any, colours: list[Any]) -> Axes:
    """A key to the right of the axes, with one colour between each two edges."""
    left, bottom, width, height = ax.get_position().bounds
    ax.set_position((left, bottom, 0.84 * width, height))
    bar = ax.inset_axes((1.04, 0, 0.05, 1))
    for low, high, colour in zip(edges[:-1], edges[1:], colours, strict=True):
        bar.axhspan(low, high, color=colour, linewidth=0)
    bar.set(ylim=(edges[0], edges[-1]), yticks=edges, xticks=[])
    bar.yaxis.tick_right()
    bar.spines[:].set_visible(False)
    bar.grid(False)
    return bar


def plain(text: object) -> str:
    """Keep a user's text as text: no mathematics between dollars, no label hidden by a ``_``."""
    shown = str(text).replace("$", r"\$")
    return "\u200b" + shown if shown.startswith("_") else shown


def percent(ax: Axes, which: str = "xy") -> None:
    """Label an axis in per cent, so that 0.25 is shown as 25%.

    Parameters
    ----------
    ax
        The axes of a figure.
    which
        ``"x"``, ``"y"``, or ``"xy"`` for both.

    Examples
    --------
    >>> import creditlib as cl
    >>> ax = cl.plots.panels()
    >>> lines = ax.plot([1, 2, 3], [0.02, 0.05, 0.11])
    >>> cl.plots.percent(ax, "y")
    """
    for name in which:
        axis = ax.xaxis if name == "x" else ax.yaxis
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}%"))
