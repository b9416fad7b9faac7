"""The validation report's figures."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...plots import quality
from ...plots.censoring import cap_band
from ...plots.labels import label_curves
from ...plots.scorecards import reliability
from ...plots.style import BAD, GREY, INK, PanelFigure, percent, plain, styled
from ...quality.discrimination import Discrimination
from ..page import figure_of
from .challenger import ChampionChallenger

if TYPE_CHECKING:
    from .report import Validation

#: So many rows of a panel can have names that do not overlap.
MOST_NAMES = 12


def _short(name: str, most: int = 22) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def _bad_rates(result: Discrimination, ax: Axes) -> None:
    gains = result.gains()
    ax.bar(gains.index, gains["bad_rate"], color=BAD, width=0.7)
    ax.axhline(result.bad_rate, color=INK, linestyle=":", linewidth=1, label="all loans")
    ax.set(title="Bad rate by band", xlabel="Band, riskiest first", ylabel="Bad rate")
    ax.set_xticks(gains.index)
    ax.grid(False, axis="x")
    percent(ax, "y")
    label_curves(ax)


def _ginis(
    groups: pd.DataFrame, overall: float, kind: str, ends: tuple[float, float], ax: Axes
) -> None:
    rows = np.arange(len(groups))
    ax.axvline(overall, color=GREY, linestyle=":", linewidth=1)
    ax.hlines(rows, groups["lower"], groups["upper"], GREY, linewidth=1.2)
    ax.plot(groups["gini"], rows, color=INK, marker="o", linestyle="none")
    step = -(-len(rows) // MOST_NAMES)
    ax.set_yticks(rows[::step], [plain(_short(name, 26)) for name in groups.index[::step]])
    ax.set(title=f"Gini by {kind}", xlabel="Gini (dotted: all loans)")
    ax.set(xlim=ends, ylim=(len(rows) - 0.5, -0.5))
    # The names take the place of the panel's left margin, whatever their length.
    box, width = ax.get_position(), 1 / len(ax.figure.axes)
    names = max(label.get_window_extent().width for label in ax.get_yticklabels())
    margin = min(names / ax.figure.bbox.width + 0.04 * width, 0.6 * width)
    left = ax.figure.axes.index(ax) * width + margin
    ax.set_position((left, box.y0, box.x1 - left, box.height))


def _ginis_by_group(groups: pd.DataFrame, overall: float, kind: str) -> PanelFigure:
    """In two panels with one scale, if the names would overlap in one."""
    low, high = min(groups["lower"].min(), overall), max(groups["upper"].max(), overall)
    ends, half = (low - 0.02, high + 0.02), -(-len(groups) // 2)
    parts = [groups] if len(groups) <= MOST_NAMES else [groups.iloc[:half], groups.iloc[half:]]
    return figure_of(*(partial(_ginis, part, overall, kind, ends) for part in parts))


@styled
def figures(
    report: "Validation", score: str, pair: ChampionChallenger | None
) -> dict[str, PanelFigure]:
    """Every figure that the report's parts need, by the name that the template uses."""
    result, name = report.discrimination, _short(score)
    named = {name: result}
    drawn = {
        "curves": figure_of(partial(quality.roc, named), partial(quality.cap, named)),
        "cuts": figure_of(partial(quality.ks, result), partial(quality.qlift, named)),
        "gains": figure_of(partial(_bad_rates, result)),
    }
    if pair:
        challenger = f"{_short(pair.score.name)} (challenger)"
        both = {name: pair.champion, challenger: pair.challenger}
        drawn["challenger"] = figure_of(partial(quality.roc, both), partial(quality.qlift, both))
    if report.calibration is not None:
        drawn["calibration"] = figure_of(partial(reliability, report.calibration))
    if report.bounds is not None:
        drawn["bounds"] = figure_of(partial(cap_band, report.bounds))
    for kind, table in {"segment": report.segments, "period": report.periods}.items():
        if table is not None and len(large := table.dropna(subset="se")) > 1:
            drawn[f"{kind}s"] = _ginis_by_group(large, result.gini, kind)
    return drawn
