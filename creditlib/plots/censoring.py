"""Figures for chapter 3."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.stats import norm

from .._inputs import checks as check
from .._inputs.checks import Column
from .._inputs.outcomes import read_defaults
from ..censoring.bounds import CensoringBounds
from ..quality.curves import Power
from .labels import label_curves
from .quality import AXIS_LABELS
from .style import BAD, FOCUS, GOOD, GREY, INK, RIVAL, axes_or_new, percent, styled


@styled
def cap_band(
    bounds: CensoringBounds, ax: Axes | None = None, *, truth: Power | None = None
) -> Axes:
    """The band that contains the CAP curve of all applicants, and the accepted loans' own curve.

    Parameters
    ----------
    bounds
        The result of :func:`~creditlib.censoring_bounds`.
    ax
        The axes to draw on. Without them, a new figure is made.
    truth
        The result of :func:`~creditlib.discrimination` for all applicants, if their outcomes are
        known. Its curve is drawn too.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 3.8.1, "A band for the CAP curve".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> bounds = cl.censoring_bounds(
    ...     loans.default, loans.duration, applicants=1050
    ... )
    >>> ax = cl.plots.cap_band(bounds)
    """
    ax, band = axes_or_new(ax), bounds.cap_band(101)
    ax.fill_between(band.index, band.lower, band.upper, color=FOCUS, alpha=0.2, lw=0, label="band")
    ax.plot(band.index, band.observed, "--", color=RIVAL, label="accepted only")
    if truth is not None:
        true = np.interp(band.index, *truth.cap().to_numpy().T)
        ax.plot(band.index, true, "-", color=INK, linewidth=1.4, label="all applicants")
    ax.plot([0, 1], [0, 1], ":", color=GREY, linewidth=1)
    ax.set(xlabel="Riskiest share of applicants", ylabel=AXIS_LABELS["bad_rejected"])
    ax.set(title="CAP curve and its band", xlim=(-0.01, 1.01), ylim=(-0.01, 1.02))
    percent(ax)
    return label_curves(ax)


@styled
def overlap(distance: float, ax: Axes | None = None) -> Axes:
    """Two normal score densities, and the area 1 - T that they share.

    Parameters
    ----------
    distance
        The distance between the two means, in standard deviations.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 3.2, "Ten loans and two strangers".

    Examples
    --------
    >>> import creditlib as cl
    >>> ax = cl.plots.overlap(distance=1.5)
    """
    ax, distance = axes_or_new(ax), check.number(distance, "distance", 0)
    score = np.linspace(-3.5, distance + 3.5, 141)
    good, bad = norm.pdf(score), norm.pdf(score, distance)
    ax.plot(score, good, "--", color=GOOD, label="good loans")
    ax.plot(score, bad, "-", color=BAD, label="bad loans")
    shaded = [(score <= distance / 2, BAD, "1 − B"), (score >= distance / 2, GOOD, "G")]
    lesser = np.minimum(good, bad)
    ax.fill_between(score, lesser, color=GREY, alpha=0.08, linewidth=0)
    for side, colour, name in shaded:
        ax.fill_between(score[side], lesser[side], color=colour, alpha=0.25, lw=0, label=name)
    ax.axvline(distance / 2, color=INK, linestyle=":", linewidth=1, label="best cut-off")
    shared = 2 * norm.cdf(-distance / 2)
    ax.set(title=f"Overlap {shared:.2f}, so T = {1 - shared:.2f}", xlabel="Score")
    ax.set(ylabel="Density", ylim=(0, 0.48))
    return label_curves(ax)


@styled
def reject_positions(default: Column, ax: Axes | None = None, *, rejects: int = 2) -> Axes:
    """The positions of rejects that make a score's discrimination lowest and highest.

    Each loan is one marker, so there are no ``weights``.

    Parameters
    ----------
    default
        The outcomes of a few accepted loans, from the safest score to the riskiest: 1 for a bad
        loan.
    ax
        The axes to draw on. Without them, a new figure is made.
    rejects
        How many good and how many bad rejects to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 3.2, "Ten loans and two strangers".

    Examples
    --------
    >>> import creditlib as cl
    >>> ax = cl.plots.reject_positions([0, 0, 1, 0, 1], rejects=1)
    """
    ax, is_bad = axes_or_new(ax), read_defaults(default)
    place, beyond = np.arange(len(is_bad)), np.arange(check.count(rejects, "rejects"))
    safest, riskiest = -1.5 - beyond, len(is_bad) + 0.5 + beyond
    classes = [(False, GOOD, "o", "good"), (True, BAD, "s", "bad")]
    for bad, colour, marker, name in classes:
        for row in (0, 1, 2):
            accepted = place[is_bad == bad]
            label = f"{name} loan" if row == 0 else None
            ax.plot(accepted, 0 * accepted + row, marker, color=colour, markersize=7, label=label)
        for row, rejected in [(1, safest if bad else riskiest), (0, riskiest if bad else safest)]:
            ax.plot(rejected, 0 * rejected + row, marker, color=colour, markersize=7, mfc="white")
    ax.plot([], [], "o", color=GREY, mfc="white", markersize=7, label="reject")
    ax.set_yticks([2, 1, 0], ["As seen", "Worst", "Best"])
    ax.set(xlabel="safer  ←  score  →  riskier", xticks=[], ylim=(-0.5, 3))
    ax.set_title("Where the rejects might sit")
    ax.legend(loc="upper center", ncols=3, handletextpad=0.1, columnspacing=0.8)
    return ax


@styled
def simulated_bounds(study: pd.DataFrame, ax: Axes | None = None, *, index: str = "gini") -> Axes:
    """The bounds and the observed index in each simulated run, in order of the true index.

    Parameters
    ----------
    study
        The result of :func:`~creditlib.simulate_censoring`.
    ax
        The axes to draw on. Without them, a new figure is made.
    index
        ``"gini"`` or ``"ks"``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 3.7, "A simulation".

    Examples
    --------
    >>> import creditlib as cl
    >>> study = cl.simulate_censoring(runs=30, seed=1)
    >>> ax = cl.plots.simulated_bounds(study, index="ks")
    """
    check.choice(index, "index", ("gini", "ks"))
    ax, runs = axes_or_new(ax), study.sort_values(f"{index}_true")
    x, lower, upper = np.arange(1, len(runs) + 1), runs[f"{index}_lower"], runs[f"{index}_upper"]
    ax.fill_between(x, lower, upper, color=FOCUS, alpha=0.2, lw=0, step="mid", label="bounds")
    ax.plot(x, runs[f"{index}_observed"], ".", color=RIVAL, markersize=2.5, label="accepted only")
    ax.plot(x, runs[f"{index}_true"], "-", color=INK, linewidth=1.4, label="all applicants")
    ax.set(xlabel="Run, in order of the true value", ylabel="Gini" if index == "gini" else "T")
    return label_curves(ax)
