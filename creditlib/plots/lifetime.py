"""Figures for chapter 10."""

import numpy as np
from matplotlib.axes import Axes

from .._errors import InputError
from ..lifetime.curve.fitting import DefaultCurve
from ..lifetime.vintages import Vintages
from .labels import label_curves
from .style import BAD, FOCUS, RIVAL, SERIES, axes_or_new, percent, styled


@styled
def default_curve(curve: DefaultCurve, ax: Axes | None = None) -> Axes:
    """The share of loans that have defaulted by each age, with its intervals and Kaplan-Meier's.

    Examples
    --------
    >>> import creditlib as cl
    >>> curve = cl.default_curve([1, 1, 2, 2], ["default", "repaid", "default", "open"])
    >>> ax = cl.plots.default_curve(curve)
    """
    if not isinstance(curve, DefaultCurve):
        raise InputError(f"curve is a {type(curve).__name__}. Give the result of default_curve().")
    table = curve.table.dropna(subset="defaulted")
    if table.empty:
        raise InputError(f"The curve has no shares to draw. {curve._remarks[-1]}")
    ax = axes_or_new(ax)
    table = table.iloc[np.unique(np.linspace(0, len(table) - 1, 1000).astype(int))]
    months = np.append(0, table.index)
    share, lower, upper, without_repayment = (
        np.append(0, table[name])
        for name in ("defaulted", "defaulted_lower", "defaulted_upper", "kaplan_meier")
    )
    ax.fill_between(months, lower, upper, step="post", color=BAD, alpha=0.15, linewidth=0)
    ax.step(months, share, "-", where="post", color=BAD, label="defaulted")
    ax.step(months, without_repayment, "--", where="post", color=RIVAL, label="Kaplan–Meier")
    measure = "Share of the amount" if curve._by_amount else "Share of the loans"
    ax.set(xlabel="Months on book", ylabel=measure, xlim=(0, None), ylim=(0, None))
    percent(ax, "y")
    return label_curves(ax)


@styled
def vintages(book: Vintages, ax: Axes | None = None) -> Axes:
    """Each vintage's share of defaults, by age.

    Up to seven vintages are named. Of more, the later are darker, and only the first and the last
    are named.

    Examples
    --------
    >>> import creditlib as cl
    >>> opened, closed = ["2024-01", "2024-02"], ["2024-03", None]
    >>> book = cl.vintages(opened, closed, ["default", "open"], as_of="2024-06")
    >>> ax = cl.plots.vintages(book)
    """
    if not isinstance(book, Vintages):
        raise InputError(f"book is a {type(book).__name__}. Give the result of vintages().")
    table = book.table.dropna(how="all")
    if table.empty and "entry" in book.loans:
        raise InputError("No vintage was watched from its first month, so none can be drawn.")
    ax = axes_or_new(ax)
    for number, (name, row) in enumerate(table.iterrows()):
        months, shares = np.append(0, row.dropna().index), np.append(0, row.dropna())
        if len(table) <= len(SERIES):
            ax.plot(months, shares, label=name, linewidth=1.5)
        elif number in (0, len(table) - 1):
            ax.plot(months, shares, "-", color=RIVAL if number else "black", label=name, zorder=3)
        else:
            strength = 0.2 + 0.7 * number / len(table)
            ax.plot(months, shares, "-", color=FOCUS, alpha=strength, linewidth=1)
    measure = "Share of the amount defaulted" if "amount" in book.loans else "Share defaulted"
    ax.set(xlabel="Months on book", ylabel=measure, xlim=(0, None), ylim=(0, None))
    percent(ax, "y")
    return label_curves(ax)
