"""Figures for chapter 1."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.stats import norm

from ..quality.binormal import Binormal
from ..quality.curves import Power
from ..quality.discrimination import Confusion
from .labels import label_curves
from .style import BAD, FOCUS, GOOD, GREY, INK, RIVAL, axes_or_new, percent, plain, styled

Results = Power | Mapping[str, Power]

AXIS_LABELS = {
    "rejected": "All loans rejected",
    "bad_rejected": "Bad loans rejected",
    "good_rejected": "Good loans rejected",
    "lift": "Bad rate of rejects ÷ overall",
    "chi_square": "Chi-square ÷ loans",
}


def _named(results: Results) -> dict[str, Power]:
    return {"score": results} if isinstance(results, Power) else dict(results)


def _thinned(result: Power, most: int = 1500) -> pd.DataFrame:
    """The curves, at no more than ``most`` evenly spaced cut-offs."""
    curves = result.curves()
    return curves.iloc[np.linspace(0, len(curves) - 1, min(most, len(curves))).round().astype(int)]


def _draw(results: Results, x: str, y: str, title: str, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    for name, result in _named(results).items():
        curves = _thinned(result)
        ax.plot(curves[x], curves[y], label=plain(name))
    ax.set(title=title, xlabel=AXIS_LABELS[x], ylabel=AXIS_LABELS[y], xlim=(-0.01, 1.01))
    percent(ax, "x")
    return ax


def _reference_lines(ax: Axes, x: Any, perfect: Any, random: Any) -> Axes:
    ax.plot(x, perfect, color=GREY, linestyle="--", linewidth=1, label="perfect")
    ax.plot(x, random, color=GREY, linestyle=":", linewidth=1, label="random")
    return label_curves(ax)


def _unit_square(
    results: Results, x: str, y: str, title: str, corner: tuple[float, float], ax: Axes | None
) -> Axes:
    """Curves between the diagonal and the perfect one. A single curve has its area shaded."""
    ax = _draw(results, x, y, title, ax)
    if len(named := _named(results)) == 1:
        (result,) = named.values()
        curves = _thinned(result)
        # Where a curve crosses the diagonal, the area beyond it counts against the Gini.
        difference = curves["bad_rejected"] - curves["good_rejected"]
        is_half_gini = "rejected" not in (x, y) and difference.min() > -0.005
        label = "area = Gini / 2" if is_half_gini else None
        ax.fill_between(curves[x], curves[x], curves[y], color=FOCUS, alpha=0.14, lw=0, label=label)
    ax.set_ylim(-0.01, 1.02)
    percent(ax)
    across = [0, corner[0], 1]
    return _reference_lines(ax, across, [0, corner[1], 1], across)


@styled
def roc(results: Results, ax: Axes | None = None) -> Axes:
    """The ROC curve: bad loans rejected against good loans rejected.

    Parameters
    ----------
    results
        The result of :func:`~creditlib.discrimination` or :func:`~creditlib.binormal`, or a dict of
        several by name.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 1.2, "Three curves".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> power = cl.discrimination(loans.default, loans.duration)
    >>> ax = cl.plots.roc(power)
    """
    return _unit_square(results, "good_rejected", "bad_rejected", "ROC curve", (0, 1), ax)


@styled
def cap(results: Results, ax: Axes | None = None) -> Axes:
    """The CAP curve (cumulative accuracy profile), also called the performance curve.

    Parameters
    ----------
    results
        The result of :func:`~creditlib.discrimination` or :func:`~creditlib.binormal`, or a dict of
        several by name. The perfect curve is that of the first.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 1.2, "Three curves".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> power = cl.discrimination(loans.default, loans.duration)
    >>> ax = cl.plots.cap(power)
    """
    corner = (next(iter(_named(results).values())).bad_rate, 1)
    return _unit_square(results, "rejected", "bad_rejected", "CAP curve", corner, ax)


@styled
def lorenz(results: Results, ax: Axes | None = None) -> Axes:
    """The Lorenz curve: the ROC curve with its axes exchanged.

    Parameters
    ----------
    results
        The result of :func:`~creditlib.discrimination` or :func:`~creditlib.binormal`, or a dict of
        several by name.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 1.2, "Three curves".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> power = cl.discrimination(loans.default, loans.duration)
    >>> ax = cl.plots.lorenz(power)
    """
    return _unit_square(results, "bad_rejected", "good_rejected", "Lorenz curve", (1, 0), ax)


@styled
def qlift(results: Results, ax: Axes | None = None) -> Axes:
    """QLift against the share rejected, between the random and the perfect score.

    Parameters
    ----------
    results
        The result of :func:`~creditlib.discrimination` or :func:`~creditlib.binormal`, or a dict of
        several by name.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 1.5, "The risky end: Lift and the Lift Ratio".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> power = cl.discrimination(loans.default, loans.duration)
    >>> ax = cl.plots.qlift(power)
    """
    ax = axes_or_new(ax)
    share = np.linspace(0.005, 1, 200)
    named = _named(results)
    for name, result in named.items():
        lift = result.qlift(share)
        ax.plot(share, lift, label=plain(name))
        if len(named) == 1:
            ax.fill_between(share, 1, lift, color=FOCUS, alpha=0.14, linewidth=0)
    perfect = 1 / np.maximum(share, next(iter(named.values())).bad_rate)
    ax.set(title="QLift", xlabel=AXIS_LABELS["rejected"], ylabel=AXIS_LABELS["lift"])
    ax.set_ylim(bottom=0)
    percent(ax, "x")
    return _reference_lines(ax, share, perfect, np.ones_like(share))


@styled
def chi_square(results: Results, ax: Axes | None = None) -> Axes:
    """The chi-square curve, whose peak is KR.

    Parameters
    ----------
    results
        The result of :func:`~creditlib.discrimination` or :func:`~creditlib.binormal`, or a dict of
        several by name.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 1.6, "The strongest association: KR".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> power = cl.discrimination(loans.default, loans.duration)
    >>> ax = cl.plots.chi_square(power)
    """
    ax = _draw(results, "rejected", "chi_square", "Chi-square curve", ax)
    if not isinstance(results, Power):
        return label_curves(ax)
    curves = results.curves()
    peak = curves.loc[curves["chi_square"].idxmax()]
    ax.lines[-1].set_label("_the only curve needs no name")
    ax.plot(peak["rejected"], peak["chi_square"], "o", color=INK, label=f"KR = {results.kr:.3f}")
    ax.set_ylim(0, 1.2 * results.kr or 1)
    return label_curves(ax)


@styled
def ks(result: Power, ax: Axes | None = None) -> Axes:
    """The shares of bad and of good loans rejected, with their largest difference (KS) marked.

    Parameters
    ----------
    result
        The result of :func:`~creditlib.discrimination` or :func:`~creditlib.binormal`.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 1.4, "The widest gap: KS".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> power = cl.discrimination(loans.default, loans.duration)
    >>> ax = cl.plots.ks(power)
    """
    ax = axes_or_new(ax)
    thin, curves = _thinned(result), result.curves()
    ax.plot(thin["rejected"], thin["bad_rejected"], "-", color=BAD, label="bad loans")
    ax.plot(thin["rejected"], thin["good_rejected"], "--", color=GOOD, label="good loans")
    at = curves.loc[(curves["bad_rejected"] - curves["good_rejected"]).abs().idxmax()]
    ax.vlines(at["rejected"], at["good_rejected"], at["bad_rejected"], INK, label="KS")
    ax.set(title=f"KS = {result.ks:.3f}", xlabel=AXIS_LABELS["rejected"])
    ax.set_ylabel("Share of the class rejected")
    percent(ax)
    return label_curves(ax)


@styled
def bells(model: Binormal, ax: Axes | None = None) -> Axes:
    """The two score densities of a binormal model, each scaled by its share of the loans.

    Parameters
    ----------
    model
        The result of :func:`~creditlib.binormal`.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 1.7, "A world where we know the answer".

    Examples
    --------
    >>> import creditlib as cl
    >>> ax = cl.plots.bells(cl.binormal(distance=1.5, bad_rate=0.2))
    """
    ax = axes_or_new(ax)
    z = np.linspace(-3.6, 3.6, 61)
    classes = [
        (0, 1 - model.bad_rate, GOOD, "--", "good"),
        (model.distance, model.bad_rate, BAD, "-", "bad"),
    ]
    for mean, share, colour, dashes, name in classes:
        height = share * norm.pdf(z)
        ax.plot(mean + z, height, color=colour, linestyle=dashes, label=f"{name} loans")
        ax.fill_between(mean + z, height, color=colour, alpha=0.15, linewidth=0)
        ax.vlines(mean, height.max(), 0.41, GREY, ":", linewidth=1)
    ax.plot([0, model.distance], [0.41, 0.41], "|-", color=INK, linewidth=1)
    ax.text(model.distance / 2, 0.42, "D", style="italic", ha="center", va="bottom")
    ax.set(title="The scores", xlabel="Score, in standard deviations")
    ax.set(ylabel="Density × share of loans", ylim=(0, 0.46))
    return label_curves(ax)


@styled
def indexes(result: Power, ax: Axes | None = None) -> Axes:
    """Four indexes as bars: Gini and KS, and in another colour the Lift Ratio and KR.

    The last two depend on the bad rate.

    Parameters
    ----------
    result
        The result of :func:`~creditlib.discrimination` or :func:`~creditlib.binormal`.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 1.7, "A world where we know the answer".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> power = cl.discrimination(loans.default, loans.duration)
    >>> ax = cl.plots.indexes(power)
    """
    ax = axes_or_new(ax)
    values = result.indexes().drop("AUC")
    colours = [FOCUS if name in ("Gini", "KS") else RIVAL for name in values.index]
    ax.bar_label(ax.bar(values.index, values, color=colours, width=0.6), fmt="%.3f", padding=2)
    ax.set(title="The four indexes", ylabel="Value", ylim=(min(0, values.min() * 1.2), 1.1))
    ax.grid(False, axis="x")
    return ax


@styled
def confusion(matrix: Confusion, ax: Axes | None = None) -> Axes:
    """The confusion matrix. A cell with a larger share of its row is darker.

    Parameters
    ----------
    matrix
        The result of the method ``confusion`` of :func:`~creditlib.discrimination`'s result.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 1.1, "Ten loans".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> power = cl.discrimination(loans.default, loans.duration)
    >>> ax = cl.plots.confusion(power.confusion(24))
    """
    ax = axes_or_new(ax)
    table = matrix.summary()
    for row, (counts, colour) in enumerate(zip(table.to_numpy(), (BAD, GOOD), strict=True)):
        for column, count in enumerate(counts):
            share = count / counts.sum()
            ax.bar(column, 0.96, 0.96, row - 0.48, color=colour, alpha=0.06 + 0.5 * share)
            ax.text(column, row, f"{count:,}\n{share:.0%} of row", ha="center", va="center")
    ax.set_xticks([0, 1], table.columns)
    ax.set_yticks([0, 1], table.index)
    ax.set(xlim=(-0.5, 1.5), ylim=(1.5, -0.5), xlabel="Decision", ylabel="Outcome")
    title = f"Sensitivity {matrix.sensitivity:.0%}, specificity {matrix.specificity:.0%}"
    ax.set_title(title, fontsize=9)
    ax.grid(False)
    return ax
