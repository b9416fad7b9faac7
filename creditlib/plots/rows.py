"""Horizontal bar charts, with a row for each bin or feature and its name to the left."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.container import BarContainer
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from .style import INK, MARGINS, PANEL, STYLE, plain

#: The most rows that fit a panel, and the most inches that a row's name may take.
MOST_ROWS, WIDEST_NAME = 15, 1.6


def _inches(text: str) -> float:
    """The width of a text at the size of a tick label."""
    font = FontProperties(size=STYLE["ytick.labelsize"])
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 72


def short(text: object, inches: float) -> str:
    """A user's text on one line, cut in the middle if it is too wide."""
    shown = whole = " ".join(str(text).split())
    keep = min(len(whole), 40)
    while _inches(shown) > inches:
        keep -= 1
        shown = f"{whole[: keep - keep // 3]}…{whole[len(whole) - keep // 3 :]}"
    return plain(shown)


def largest_rows(table: pd.DataFrame, by: str) -> tuple[pd.DataFrame, str]:
    """The rows that fit, in their own order, and words for the axis if some do not."""
    if len(table) <= MOST_ROWS:
        return table, ""
    rows = np.sort(np.argsort(-table[by].to_numpy(), kind="stable")[:MOST_ROWS])
    return table.iloc[rows], f" (top {MOST_ROWS} of {len(table):,} bins)"


def name_rows(ax: Axes, labels: list[str], low: float, high: float, spare: float = 0) -> None:
    """Name the rows, and move the y-axis inwards if the names need more than the margin."""
    left, _, right, _ = MARGINS
    room = max(0, max(map(_inches, labels)) + 0.12 - left) / (PANEL[0] - left - right)
    pad = 0.04 * ((high - low) or 1)
    start, end = low - pad, high + pad
    ax.set_xlim(start - (end - start) * room / (1 - room), end)
    ax.set_ylim(len(labels) - 0.4, -0.6 - spare)
    ticks = np.array(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(start, end))
    ax.set_xticks(ticks[(ticks >= start) & (ticks <= end)])
    ax.set_yticks(range(len(labels)), labels)
    ax.spines["left"].set_position(("data", start))
    ax.spines["bottom"].set_bounds(start, end)
    ax.grid(False, axis="y")


def signed_bars(ax: Axes, values: pd.Series, colour: str | list[str], reach: float) -> BarContainer:
    """A named bar for each value. The axis extends at least ``reach`` to either side of 0."""
    bars = ax.barh(range(len(values)), values, 0.7, color=colour)
    ax.axvline(0, color=INK, linestyle="-", linewidth=0.8)
    labels = [short(name, WIDEST_NAME) for name in values.index]
    name_rows(ax, labels, min(values.min(), -reach), max(values.max(), reach))
    return bars
