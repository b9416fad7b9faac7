"""Figures for chapter 6."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.special import betaincinv

from ..assessment.calibration import Calibration
from ..assessment.profit import ProfitCurve
from ..assessment.stability import Stability
from ..scorecards.binning.woe import Binning
from .labels import label_curves
from .rows import WIDEST_NAME, largest_rows, name_rows, short, signed_bars
from .style import BAD, FOCUS, GOOD, GREY, INK, axes_or_new, percent, styled

UNITS = {1.0: "", 1e3: ", thousands", 1e6: ", millions", 1e9: ", billions"}


@styled
def reliability(result: Calibration, ax: Axes | None = None) -> Axes:
    """Each group's bad rate against its mean PD. Above the diagonal, the PD is too low.

    The bars are 95% Jeffreys intervals, for the PD in the period observed. Under an asset
    correlation, a bad year moves them all above the diagonal, although the PDs may be right.

    Parameters
    ----------
    result
        The result of :func:`~creditlib.calibration`.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 6.5, "Calibration".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> pds = cl.logit("default ~ checking + duration", loans).predict(loans)
    >>> ax = cl.plots.reliability(cl.calibration(loans.default, pds))
    """
    ax = axes_or_new(ax)
    table = result.table[result.table["loans"] > 0]
    n, d, p, rate = table[["loans", "defaults", "mean_pd", "bad_rate"]].to_numpy(float).T
    lower = np.minimum(betaincinv(d + 0.5, n - d + 0.5, 0.025), rate)
    upper = np.maximum(betaincinv(d + 0.5, n - d + 0.5, 0.975), rate)
    top = min(1.08 * max(p.max(), upper.max()), 1)
    ax.plot([0, 1], [0, 1], color=GREY, linestyle=":", linewidth=1, label="calibrated")
    ax.vlines(p, lower, upper, FOCUS, linewidth=1)
    ax.plot(p, rate, color=FOCUS, marker="o", linestyle="none", label="observed")
    limits = (-0.02 * top, 1.02 * top)
    ax.set(title="Reliability", xlabel="Mean PD", xlim=limits, ylim=limits)
    ax.set_ylabel("Bad rate, with 95% interval")
    percent(ax)
    return label_curves(ax)


@styled
def weight_of_evidence(result: Binning, ax: Axes | None = None) -> Axes:
    """Each bin's weight of evidence. Hatched bins have one class and a half-count correction.

    Parameters
    ----------
    result
        The result of :func:`~creditlib.binning`.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 6.2, "Binning real columns".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> bins = cl.binning(loans.default, loans.checking)
    >>> ax = cl.plots.weight_of_evidence(bins)
    """
    ax = axes_or_new(ax)
    table, note = largest_rows(result.table, "iv")
    colours = np.where(table["woe"] > 0, GOOD, BAD).tolist()
    bars = signed_bars(ax, table["woe"], colours, reach=0)
    for bar, corrected in zip(bars, table["corrected"], strict=True):
        if corrected:
            bar.set(hatch="////", edgecolor="white")
    ax.set_title(f"{short(result.name, WIDEST_NAME)}: IV = {result.information_value:.3f}")
    ax.set_xlabel(f"Weight of evidence{note}")
    return ax


@styled
def profit(result: ProfitCurve, ax: Axes | None = None) -> Axes:
    """Profit against the share of the loans accepted, with the best cut-off marked.

    Parameters
    ----------
    result
        The result of :func:`~creditlib.profit_curve`.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 6.6, "Choosing the cut-off".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> curve = cl.profit_curve(
    ...     loans.default, loans.duration, margin=0.2, lgd=0.5
    ... )
    >>> ax = cl.plots.profit(curve)
    """
    ax = axes_or_new(ax)
    table = result.table
    rows = np.linspace(0, len(table) - 1, min(400, len(table))).round().astype(int)
    shown = table.iloc[np.union1d(rows, table.index[table["accepted"] == result.accepted])]
    ax.axhline(0, color=GREY, linestyle="-", linewidth=0.8)
    ax.plot(shown["accepted"], shown["profit"], color=FOCUS, linestyle="-")
    ax.plot(result.accepted, result.profit, color=INK, marker="o", markersize=7)
    cutoff = f"{result.cutoff:.5g}" if isinstance(result.cutoff, float) else result.cutoff
    best = f"Best cut-off {short(cutoff, 0.8)} accepts {result.accepted:.0%}"
    ax.set_title(best if result.accepted else "Best to accept nobody")
    # Short tick labels, to fit the margin.
    unit = max(size for size in UNITS if size <= max(table["profit"].abs().max(), 1))
    ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(lambda value, _: f"{value / unit:g}".replace("-", "−"))
    ax.set(xlabel="Loans accepted", ylabel=f"Profit{UNITS[unit]}", xlim=(-0.02, 1.02))
    percent(ax, "x")
    return ax


@styled
def stability(result: Stability, ax: Axes | None = None) -> Axes:
    """The expected and the actual share of each bin. A bin that a sample lacks is marked "empty".

    Parameters
    ----------
    result
        The result of :func:`~creditlib.stability`.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 6.7, "Monitoring".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> result = cl.stability(loans.age[:500], loans.age[500:])
    >>> ax = cl.plots.stability(result)
    """
    ax = axes_or_new(ax)
    table, note = largest_rows(result.table, "psi")
    rows = np.arange(len(table))
    for name, shift, colour in (("expected", -0.19, (GREY, 0.6)), ("actual", 0.19, FOCUS)):
        ax.barh(rows + shift, table[name], 0.38, color=colour, label=name)
    labels = [
        short(label, WIDEST_NAME - 0.55) + ": empty" if empty else short(label, WIDEST_NAME)
        for label, empty in table["empty"].items()
    ]
    widest = table[["expected", "actual"]].to_numpy().max()
    name_rows(ax, labels, 0, widest, spare=0.12 * len(table))
    ax.set(title=f"PSI = {result.psi:.3f}", xlabel=f"Share of the loans{note}")
    percent(ax, "x")
    ax.legend(loc="upper right", ncols=2, borderaxespad=0, columnspacing=0.8, handlelength=0.9)
    return ax
