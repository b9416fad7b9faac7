"""Figures for chapter 5."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._errors import InputError, listing
from ..cohorts.ranking import CohortScores
from .style import BAD, GOOD, INK, SERIES, axes_or_new, percent, plain, styled


def _name(cohort: object) -> str:
    return plain(", ".join(map(str, cohort)) if isinstance(cohort, tuple) else cohort)


@styled
def score_distribution(result: CohortScores, cohort: Any, ax: Axes | None = None) -> Axes:
    """One cohort's simulated scores, split by whether the draw defaulted."""
    names = list(result.scores.columns)
    if cohort not in names:
        raise InputError(f"No scores were drawn for {cohort!r}. Choose from {listing(names)}.")
    ax, at = axes_or_new(ax), names.index(cohort)
    scores, defaulted = result.scores.to_numpy()[:, at], result._defaulted[at]
    edges = np.histogram_bin_edges(scores, 60)
    for rows, colour, label in [(~defaulted, GOOD, "repaid"), (defaulted, BAD, "defaulted")]:
        share = np.histogram(scores[rows], edges)[0] / len(scores)
        ax.stairs(share, edges, fill=True, color=colour, alpha=0.7, label=label)
    ax.set(title=_name(cohort), xlabel="Simulated score", ylabel="Share of draws")
    percent(ax, "y")
    ax.legend(loc="upper left")
    return ax


@styled
def serf(curves: CohortScores | pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The SERF curves of a result, or its ``serf()`` table, in their order at the right end."""
    curves = curves.serf() if isinstance(curves, CohortScores) else curves
    ax = axes_or_new(ax)
    lines = [ax.plot(curves.index, ce, label=_name(name))[0] for name, ce in curves.items()]
    ax.legend(handles=[lines[i] for i in np.argsort(-curves.to_numpy()[-1])], loc="lower left")
    ax.set(title="SERF curves", xlabel="Risk aversion", ylabel="Certainty equivalent")
    ax.locator_params(axis="x", nbins=4)
    return ax


@styled
def rank_probabilities(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The table from ``CohortScores.rank_probabilities`` as shaded cells, in per cent."""
    if not isinstance(table, pd.DataFrame):
        raise InputError("This figure takes a table. Pass result.rank_probabilities(seed=...).")
    ax, size = axes_or_new(ax), len(table)
    shares = table.to_numpy()
    for row, column in np.argwhere(shares >= 0.005):
        share = shares[row, column]
        ax.fill_between(
            [column + 0.53, column + 1.47],
            row - 0.47,
            row + 0.47,
            color=SERIES[1],
            alpha=0.8 * share**0.6,
            lw=0,
        )
        if size <= 12:
            ax.text(column + 1, row, f"{100 * share:.0f}", ha="center", va="center", size=8)
    names = [_name(name) for name in table.index]
    room = min(0.04 + 0.023 * max(map(len, names)), 0.5)  # the names go inside the panel
    left = 0.5 - size * max(room - 0.2, 0) / (1.2 - room)
    for row, name in enumerate(names):
        ax.text(0.4, row, name, ha="right", va="center", size=8, color=INK)
    ax.set(xlim=(left, size + 0.5), ylim=(size - 0.5, -0.5), yticks=[], xlabel="Rank")
    ax.set(xticks=range(1, size + 1, 1 + size // 13), title="Probability of each rank, %")
    ax.spines[:].set_visible(False)
    ax.grid(False)
    return ax
