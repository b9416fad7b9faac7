"""The one plot style, and the panels that every figure is drawn on."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from .. import _checks as check

P = ParamSpec("P")
T = TypeVar("T")

# From the Okabe-Ito palette, which stays distinct under the common forms of colour blindness.
# Blue and vermilion are kept for good and bad loans; other series take the rest in turn.
GOOD, BAD = "#0072b2", "#d55e00"
INK, GREY = "#222222", "#8a8a8a"
SERIES = [INK, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", GREY]
DASHES = ["-", "--", "-.", (0, (1, 1)), (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (2, 2))]

#: One panel's width and height in inches, and its margins: left, bottom, right, top.
PANEL = (3.7, 3.2)
MARGINS = (0.68, 0.52, 0.17, 0.34)

STYLE: Any = {
    "figure.figsize": PANEL,
    "figure.facecolor": "white",
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=SERIES, linestyle=DASHES),
    "grid.color": "#ececec",
    "lines.linewidth": 1.7,
    "lines.markersize": 4.5,
    "legend.fontsize": 8.5,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.75,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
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
def add_panels(figure: PanelFigure, count: int, width: float = 1) -> list[Axes]:
    """Place the axes by hand: fixed margins keep an explorer's frames from jumping."""
    (wide, high), (left, bottom, right, top) = (PANEL[0] * width, PANEL[1]), MARGINS
    figure.set_size_inches(wide * count, high)
    figure.panel_count = count
    size = ((wide - left - right) / (wide * count), (high - bottom - top) / high)
    return [
        figure.add_axes(((i + left / wide) / count, bottom / high, *size)) for i in range(count)
    ]


def panels(count: int = 1) -> Any:
    """Start a figure: one Axes, or a list of ``count`` Axes side by side.

    In the built book and in explorers, panels stack when the screen is narrow.
    """
    import matplotlib.pyplot as plt

    figure: Any = plt.figure(FigureClass=PanelFigure)
    axes = add_panels(figure, check.count(count, "count"), width=1.2 if count == 1 else 1)
    return axes[0] if count == 1 else axes


def axes_or_new(ax: Axes | None) -> Axes:
    return panels() if ax is None else ax


def plain(text: object) -> str:
    """Keep a user's text as text: no mathematics between dollars, no label hidden by a ``_``."""
    shown = str(text).replace("$", r"\$")
    return "\u200b" + shown if shown.startswith("_") else shown


def percent(ax: Axes, which: str = "xy") -> None:
    """Label the ``"x"`` axis, the ``"y"`` axis or both in per cent."""
    for name in which:
        axis = ax.xaxis if name == "x" else ax.yaxis
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}%"))
