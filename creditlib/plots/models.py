"""Figures for chapter 2."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.stats import gaussian_kde

from .. import _checks as check
from .._checks import Column
from .._errors import InputError
from ..models import exploration
from ..models.base import FittedModel
from ..models.gplm_result import GPLM
from .style import BAD, GOOD, GREY, INK, SERIES, axes_or_new, plain, styled


def _name(values: Column) -> str:
    return plain(getattr(values, "name", None) or "Value")


def _require(model: GPLM, count: int) -> None:
    if len(getattr(model, "smooth", [])) != count:
        raise InputError(f"This figure needs a GPLM with exactly {count} smooth variable(s).")


@styled
def densities(
    default: Column, values: Column, ax: Axes | None = None, *, bad: object = None
) -> Axes:
    """Kernel estimates of one variable's density among good loans and among bad."""
    check.aligned(default=default, values=values)
    is_bad, x = check.outcome(default, bad), check.numbers(values, "values")
    ax, grid = axes_or_new(ax), np.linspace(x.min(), x.max(), 120)
    for rows, colour, dashes, name in [(~is_bad, GOOD, "--", "good"), (is_bad, BAD, "-", "bad")]:
        if np.ptp(x[rows]) == 0:
            raise InputError(
                f"All {name} loans have the value {x[rows][0]:g}; there is no density."
            )
        height = gaussian_kde(x[rows])(grid)
        ax.plot(grid, height, color=colour, linestyle=dashes, label=f"{name} loans")
        ax.fill_between(grid, height, color=colour, alpha=0.12, linewidth=0)
    ax.set(xlabel=_name(values), ylabel="Density", ylim=(0, None), yticks=[])
    ax.legend()
    return ax


@styled
def empirical_logits(
    default: Column,
    values: Column,
    ax: Axes | None = None,
    *,
    bins: int = 12,
    models: Mapping[str, FittedModel] | None = None,
    bad: object = None,
) -> Axes:
    """Binned log-odds with 95% intervals, under any ``models`` of this one variable."""
    table = exploration.empirical_logits(default, values, bins=bins, bad=bad)
    ax = axes_or_new(ax)
    ax.errorbar(
        table["mean"], table.logit, 1.96 * table.se, fmt="o", color=GREY, linewidth=1, label="bins"
    )
    grid = np.unique(np.quantile(check.numbers(values, "values"), np.linspace(0.005, 0.995, 100)))
    for colour, (name, model) in enumerate(check.models(models).items() if models else []):
        if len(model.variables) != 1 or model.link != "logit":
            raise InputError(f"models[{name!r}] must be a logit or a GPLM of this variable alone.")
        fitted = model.score(pd.DataFrame({model.variables[0]: grid}))
        dashes = "-" if isinstance(model, GPLM) else "--"
        ax.plot(grid, fitted, dashes, color=SERIES[colour % len(SERIES)], label=plain(name))
    ax.set(xlabel=_name(values), ylabel="Log-odds of default")
    if models:
        ax.legend()
    return ax


@styled
def smooth(model: GPLM, ax: Axes | None = None, *, at: Any = None) -> Axes:
    """The log-odds of an otherwise average loan along the smooth variable, with a 95% band."""
    _require(model, 1)
    ax, curve = axes_or_new(ax), model.curve(at, average=True)
    ax.plot(curve.index, curve.m, "-", color=SERIES[1], label="GPLM")
    ax.fill_between(curve.index, curve.lower, curve.upper, color=SERIES[1], alpha=0.18, linewidth=0)
    ax.set(xlabel=plain(model.smooth[0]), ylabel="Log-odds, all else average")
    return ax


@styled
def surface(model: GPLM, ax: Axes | None = None) -> Axes:
    """A contour map of the log-odds over two smooth variables, blank where loans are few."""
    _require(model, 2)
    ax, t = axes_or_new(ax), model._problem.t
    x, y = np.meshgrid(*(np.linspace(column.min(), column.max(), 60) for column in t.T))
    points = np.column_stack([x.ravel(), y.ravel()])
    neighbours = model._neighbours(points)
    dense = neighbours >= min(10, neighbours.max() / 2)
    height = np.full(len(points), np.nan)
    height[dense] = model.curve(pd.DataFrame(points[dense], columns=model.smooth), average=True).m
    z = height.reshape(x.shape)
    ax.contourf(x, y, z, 8, cmap="Oranges", alpha=0.75)
    ax.clabel(ax.contour(x, y, z, 8, colors=INK, linewidths=0.5, linestyles="-"), fontsize=8)
    ax.set(xlabel=plain(model.smooth[0]), ylabel=plain(model.smooth[1]))
    ax.set_title("Log-odds, all else average")
    ax.grid(False)
    return ax
