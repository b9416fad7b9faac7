"""Figures for chapter 10."""

import numpy as np
from matplotlib.axes import Axes

from .._errors import InputError
from ..lifetime.curve.result import DefaultCurve, is_by_amount, why_incomplete
from ..lifetime.vintages import Vintages
from .labels import label_curves
from .style import BAD, FOCUS, RIVAL, SERIES, axes_or_new, percent, styled


@styled
def default_curve(curve: DefaultCurve, ax: Axes | None = None) -> Axes:
    """The cumulative incidence of default by age, with its intervals and the Kaplan-Meier curve.

    Parameters
    ----------
    curve
        The result of :func:`~creditlib.default_curve`.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 10.2.1, "Repaid is not the same as open".

    Examples
    --------
    >>> import creditlib as cl
    >>> status = ["default", "repaid", "default", "open"]
    >>> curve = cl.default_curve([1, 1, 2, 2], status)
    >>> ax = cl.plots.default_curve(curve)
    """
    if not isinstance(curve, DefaultCurve):
        raise InputError(f"curve is a {type(curve).__name__}. Give the result of default_curve().")
    table = curve.table.dropna(subset="defaulted")
    if table.empty:
        raise InputError(f"The curve has no shares to draw. {why_incomplete(curve)}")
    ax = axes_or_new(ax)
    table = table.iloc[np.unique(np.linspace(0, len(table) - 1, 1000).astype(int))]
    months = np.append(0, table.index)
    incidence, lower, upper, kaplan_meier = (
        np.append(0, table[name])
        for name in ("defaulted", "defaulted_lower", "defaulted_upper", "kaplan_meier")
    )
    ax.fill_between(months, lower, upper, step="post", color=BAD, alpha=0.15, linewidth=0)
    ax.step(months, incidence, "-", where="post", color=BAD, label="defaulted")
    ax.step(months, kaplan_meier, "--", where="post", color=RIVAL, label="Kaplan–Meier")
    measure = "Share of the amount" if is_by_amount(curve) else "Share of the loans"
    ax.set(xlabel="Months on book", ylabel=measure, xlim=(0, None), ylim=(0, None))
    percent(ax, "y")
    return label_curves(ax)


@styled
def vintages(book: Vintages, ax: Axes | None = None) -> Axes:
    """Each vintage's share of defaults, by age.

    Up to seven vintages are named. If there are more, the later ones are darker, and only the first
    and the last are named.

    Parameters
    ----------
    book
        The result of :func:`~creditlib.vintages`.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 10.1, "Why the youngest vintage always looks best".

    Examples
    --------
    >>> import creditlib as cl
    >>> opened, closed = ["2024-01", "2024-02"], ["2024-03", None]
    >>> status = ["default", "open"]
    >>> portfolio = cl.vintages(opened, closed, status, as_of="2024-06")
    >>> ax = cl.plots.vintages(portfolio)
    """
    if not isinstance(book, Vintages):
        raise InputError(f"book is a {type(book).__name__}. Give the result of vintages().")
    table = book.table.dropna(how="all")
    if table.empty and "entry" in book.loans:
        raise InputError(
            "No vintage was observed from its first month, so none can be drawn. Use "
            "default_curve() with entry=, which combines the vintages."
        )
    ax = axes_or_new(ax)
    for number, (name, row) in enumerate(table.iterrows()):
        months, shares = np.append(0, row.dropna().index), np.append(0, row.dropna())
        if len(table) <= len(SERIES):
            ax.plot(months, shares, label=name, linewidth=1.5)
        elif number in (0, len(table) - 1):
            ax.plot(months, shares, "-", color=RIVAL if number else "black", label=name, zorder=3)
        else:
            opacity = 0.2 + 0.7 * number / len(table)
            ax.plot(months, shares, "-", color=FOCUS, alpha=opacity, linewidth=1)
    measure = "Share of the amount defaulted" if "amount" in book.loans else "Share defaulted"
    ax.set(xlabel="Months on book", ylabel=measure, xlim=(0, None), ylim=(0, None))
    percent(ax, "y")
    return label_curves(ax)
