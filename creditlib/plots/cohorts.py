"""Figures for chapter 5."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._errors import InputError, listing
from ..cohorts.ranking import CohortScores, default_indicators
from .labels import label_curves, label_ends
from .style import BAD, FOCUS, GOOD, INK, axes_or_new, colour_bar, percent, plain, styled


def _name(cohort: object) -> str:
    return plain(", ".join(map(str, cohort)) if isinstance(cohort, tuple) else cohort)


@styled
def score_distribution(result: CohortScores, cohort: Any, ax: Axes | None = None) -> Axes:
    """One cohort's simulated scores, split by whether the draw defaulted.

    Parameters
    ----------
    result
        The result of :func:`~creditlib.score_cohorts` or
        :func:`~creditlib.score_cohorts_from_summary`.
    cohort
        The cohort's label. It is a tuple if several columns define the cohorts.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes with the figure.

    References
    ----------
    Section 5.3, "The method, step by step".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> model = cl.logit("default ~ duration + age", loans)
    >>> cohorts = cl.score_cohorts(model, loans, by="checking", seed=1)
    >>> ax = cl.plots.score_distribution(cohorts, "overdrawn")
    """
    names = list(result.scores.columns)
    if cohort not in names:
        raise InputError(f"No scores were drawn for {cohort!r}. Choose from {listing(names)}.")
    ax, at = axes_or_new(ax), names.index(cohort)
    scores = result.scores.to_numpy()[:, at]
    defaulted = default_indicators(result)[at]
    edges = np.histogram_bin_edges(scores, 60)
    for rows, colour, label in [(~defaulted, GOOD, "repaid"), (defaulted, BAD, "defaulted")]:
        share = np.histogram(scores[rows], edges)[0] / len(scores)
        ax.stairs(share, edges, fill=True, color=colour, alpha=0.8, label=label)
    ax.set(title=_name(cohort), xlabel="Simulated score", ylabel="Share of draws")
    percent(ax, "y")
    return label_curves(ax)


def _changes_of_lead(curves: pd.DataFrame) -> list[tuple[float, float]]:
    """The points at which another curve takes first place, with straight lines between rows."""
    x, y, points = curves.index.to_numpy(float), curves.to_numpy(), []
    leader = np.nan_to_num(y, nan=-np.inf).argmax(axis=1)
    for row in np.flatnonzero(np.diff(leader)):
        old, new = y[row : row + 2, leader[row]], y[row : row + 2, leader[row + 1]]
        before, after = old - new
        part = before / (before - after)
        points.append((x[row] + part * (x[row + 1] - x[row]), old[0] + part * (old[1] - old[0])))
    return points


@styled
def serf(curves: CohortScores | pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Certainty equivalents against risk aversion, with a circle where the best cohort changes.

    Parameters
    ----------
    curves
        The result of :func:`~creditlib.score_cohorts`, or the table from its method ``serf()``.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes with the figure.

    References
    ----------
    Section 5.2, "Ranking lotteries".

    Hardaker, Richardson, Lien and Schumann (2004), *Stochastic efficiency analysis with risk
    aversion bounds: a simplified approach*.

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> model = cl.logit("default ~ duration + age", loans)
    >>> cohorts = cl.score_cohorts(model, loans, by="checking", seed=1)
    >>> ax = cl.plots.serf(cohorts)
    """
    curves = curves.serf() if isinstance(curves, CohortScores) else curves
    ax = axes_or_new(ax)
    lines = [ax.plot(curves.index, ce, label=_name(name))[0] for name, ce in curves.items()]
    for point in _changes_of_lead(curves):
        ax.plot(*point, "o", color=INK, markersize=10, fillstyle="none")
    ax.set(title="SERF curves", xlabel="Risk aversion", ylabel="Certainty equivalent")
    return label_ends(ax, [lines[i] for i in np.argsort(-curves.to_numpy()[-1])])


def _opacity(share: Any) -> Any:
    return 0.65 * share**0.6


@styled
def rank_probabilities(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Each cohort's probability of each rank as a shaded cell, in per cent.

    Parameters
    ----------
    table
        The table from ``CohortScores.rank_probabilities``.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes with the figure.

    References
    ----------
    Section 5.6.2, "Rank probabilities".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> model = cl.logit("default ~ duration + age", loans)
    >>> cohorts = cl.score_cohorts(model, loans, by="checking", seed=1)
    >>> ax = cl.plots.rank_probabilities(cohorts.rank_probabilities(seed=1))
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError("This figure takes a table. Pass result.rank_probabilities(seed=...).")
    ax, size = axes_or_new(ax), len(table)
    shares = table.to_numpy()
    for row, column in np.argwhere(shares > 0.005):
        share = shares[row, column]
        ax.fill_between(
            [column + 0.53, column + 1.47],
            row - 0.47,
            row + 0.47,
            color=FOCUS,
            alpha=_opacity(share),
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
    if size > 12:  # the cells have no room for their numbers
        edges = np.arange(0, 101, 20)
        colour_bar(ax, edges, [(FOCUS, _opacity(share)) for share in (edges[1:] - 10) / 100])
    ax.spines[:].set_visible(False)
    ax.grid(False)
    return ax
