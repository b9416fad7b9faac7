"""Figures for chapter 4."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from .._errors import InputError, listing
from ..models import contract
from ..rejects.sensitivity import RejectSensitivity
from .labels import label_curves
from .style import BAD, FOCUS, GREY, INK, MUTED, RIVAL, SERIES, axes_or_new, percent, plain, styled

#: The position of each node of the diagram.
PLACES = {
    "hidden u": (0, 1),
    "default y": (0, 0),
    "form x": (-1, 0),
    "accepted": (1, 0),
}
OUTLINES: dict[str, dict[str, object]] = {
    "hidden u": {"ec": RIVAL, "ls": "--"},
    "default y": {"ec": BAD},
    "form x": {"ec": GREY},
    "accepted": {"ec": FOCUS},
}


@styled
def officer(ax: Axes | None = None, *, sees_cause: bool = False) -> Axes:
    """A diagram of the causes of default and of acceptance, for two kinds of loan officer.

    Parameters
    ----------
    ax
        The axes to draw on. By default, those of a new figure.
    sees_cause
        If True, the officer sees a hidden cause of default. If False, acceptance depends on the
        outcome itself, as empirical likelihood assumes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes with the figure.

    References
    ----------
    Section 4.5.3, "A hidden cause of default".

    Examples
    --------
    >>> import creditlib as cl
    >>> ax = cl.plots.officer(sees_cause=True)
    """
    ax, box = axes_or_new(ax), {"boxstyle": "round,pad=0.4", "fc": "white", "lw": 1.5}
    nodes = {
        name: ax.text(*place, name, ha="center", va="center", bbox=box | OUTLINES[name])
        for name, place in PLACES.items()
        if sees_cause or name != "hidden u"
    }
    by_cause = [("hidden u", "default y"), ("hidden u", "accepted")]
    arrows = [("form x", "default y"), *(by_cause if sees_cause else [("default y", "accepted")])]
    for start, end in arrows:
        boxes = {"patchA": nodes[start].get_bbox_patch(), "patchB": nodes[end].get_bbox_patch()}
        arrow = {"arrowstyle": "-|>", "color": INK, "lw": 1.4, **boxes}
        ax.annotate("", PLACES[end], PLACES[start], arrowprops=arrow, zorder=4)
    verdict = "goes with" if sees_cause else "says nothing of"
    ax.text(0, -0.55, f"Given y, x {verdict} acceptance", ha="center", style="italic")
    ax.set(title="She sees a cause of default" if sees_cause else "She senses the outcome itself")
    ax.set(xlim=(-1.35, 1.4), ylim=(-0.9, 1.4))
    ax.set_axis_off()
    return ax


@styled
def estimates(
    models: Mapping[str, contract.Model],
    term: str,
    ax: Axes | None = None,
    *,
    truth: float | None = None,
) -> Axes:
    """One coefficient with its 95% interval under each of several models.

    A scorecard's coefficient gets no interval: its standard error ignores that the bins were
    fitted too.

    Parameters
    ----------
    models
        The fitted models, by name.
    term
        The name of the coefficient. Every model must have it.
    ax
        The axes to draw on. By default, those of a new figure.
    truth
        The true value, if it is known. It is drawn as a vertical line.

    Returns
    -------
    matplotlib.axes.Axes
        The axes with the figure.

    References
    ----------
    Section 4.4, "When is it worth it?".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> alone = cl.logit("default ~ age", loans)
    >>> both = cl.logit("default ~ age + duration", loans)
    >>> ax = cl.plots.estimates({"alone": alone, "both": both}, "age")
    """
    ax = axes_or_new(ax)
    for row, (name, model) in enumerate(contract.by_name(models).items()):
        params = dict(getattr(model, "params", {}))
        if term not in params:
            cure = f"Use {listing(params)}." if params else "It has no coefficients; leave it out."
            raise InputError(f"{name} has no term {term!r}. {cure}")
        colour = SERIES[row % len(SERIES)]
        if hasattr(model, "confint"):
            ax.plot(model.confint().loc[term, ["lower", "upper"]].values, [row, row], "-", c=colour)
        else:
            name = f"{name} (no interval)"
        ax.plot(params[term], row, "o", color=colour)
        where = ax.get_yaxis_transform()
        ax.text(0.02, row - 0.16, plain(name), transform=where, fontsize=8.5, color=colour)
    if truth is not None:
        ax.axvline(truth, color=INK, linestyle="-", linewidth=1, label="truth")
    ax.set(title=plain(term), xlabel="Estimate and 95% interval", yticks=range(len(models)))
    ax.set(ylim=(len(models) - 0.5, -0.7), yticklabels=[])
    return label_curves(ax)


@styled
def sensitivity(result: RejectSensitivity, ax: Axes | None = None) -> Axes:
    """All applicants' bad rate against the rejects' odds ratio, within the bounds.

    The ratios 0 and infinity cannot be drawn on the logarithmic axis. They give the band's edges.

    Parameters
    ----------
    result
        The result of :func:`~creditlib.reject_sensitivity`.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes with the figure.

    References
    ----------
    Section 4.10, "What to hand in".

    Examples
    --------
    >>> import creditlib as cl
    >>> people = cl.simulate_applicants(2000, seed=1)
    >>> curve = cl.reject_sensitivity(
    ...     "default ~ x1", people, accepted="accepted", odds_ratios=[1, 2, 5]
    ... )
    >>> ax = cl.plots.sensitivity(curve)
    """
    if not isinstance(result, RejectSensitivity):
        raise InputError(
            f"result is a {type(result).__name__}. Give the result of reject_sensitivity."
        )
    rate = result.table.bad_rate
    rate = rate[(rate.index > 0) & np.isfinite(rate.index)]
    if rate.empty:
        raise InputError("There is no curve to draw. Give odds_ratios between 0 and infinity.")
    ax = axes_or_new(ax)
    ax.axhspan(*result.bounds, color=GREY, alpha=0.15, linewidth=0, label="bounds, no assumption")
    ax.axvline(1, color=MUTED, linestyle=":", linewidth=1, label="ignorable")
    ax.plot(rate.index, rate, "o-", color=FOCUS, markersize=4)
    ax.set(xscale="log", xlabel="Rejects' odds over those of like loans")
    ax.set(ylabel="Bad rate of all applicants")
    narrow = np.ptp(np.log10(ax.get_xlim())) < 3
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,)))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    percent(ax, "y")
    return label_curves(ax)
