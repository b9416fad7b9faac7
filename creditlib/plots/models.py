"""Figures for chapter 2."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from scipy.interpolate import interpn
from scipy.special import logit

from .._errors import InputError, warn
from .._inputs import checks as check
from .._inputs.checks import Array, Column
from .._inputs.outcomes import read_defaults
from .._inputs.ranges import outliers, quantiles, standard_deviation
from .._inputs.weights import one_loan
from ..models import contract, exploration, gplm_result
from ..models.gplm_result import GPLM
from .labels import label_curves
from .style import BAD, FOCUS, GOOD, GREY, INK, SERIES, axes_or_new, colour_bar, plain, styled


def _name(values: Column) -> str:
    return plain(getattr(values, "name", None) or "Value")


def _require_smooth_variables(model: GPLM, count: int) -> None:
    if len(getattr(model, "smooth", [])) != count:
        raise InputError(
            f"This figure needs a GPLM with exactly {count} smooth variable(s). For any other "
            "model, plot its predict() over a grid."
        )


def _density(x: Array, loans: Array, grid: Array) -> Array:
    """A Gaussian kernel estimate with Scott's bandwidth, counting each row as its loans."""
    n = loans.sum()
    bandwidth = standard_deviation(x, loans) * np.sqrt(n / (n - 1)) * n**-0.2
    heights = [loans @ np.exp(-(((point - x) / bandwidth) ** 2) / 2) for point in grid]
    return np.array(heights) / (n * bandwidth * np.sqrt(2 * np.pi))


@styled
def densities(
    default: Column,
    values: Column,
    ax: Axes | None = None,
    *,
    bad: object = None,
    weights: Column | None = None,
) -> Axes:
    """Kernel estimates of one variable's density among good loans and among bad.

    Parameters
    ----------
    default
        Each loan's outcome: 1 or True for a bad loan.
    values
        Each loan's value of a numeric variable.
    ax
        The axes to draw on. Without them, a new figure is made.
    bad
        The outcome that marks a bad loan, or a list of several, if it is not 1 or True.
    weights
        How many loans each row stands for.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 2.2, "A logit on real loans".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> ax = cl.plots.densities(loans.default, loans.age)
    """
    check.aligned(default=default, values=values, weights=weights)
    is_bad, x = read_defaults(default, bad), check.numbers(values, "values")
    loans = check.weights_or_ones(weights, len(x), is_bad)
    is_bad, x, loans = is_bad[loans > 0], x[loans > 0], loans[loans > 0]
    if (far := outliers(x, loans)).any():
        warn(
            f"{far.sum():,} outliers ({x[far].min():.4g} to {x[far].max():.4g}) are left out of "
            "the figure, because they would hide its shape. To include them, plot the logarithm."
        )
    ax, grid = axes_or_new(ax), np.linspace(x[~far].min(), x[~far].max(), 120)
    for kind, colour, dashes, name in [(~is_bad, GOOD, "--", "good"), (is_bad, BAD, "-", "bad")]:
        rows = kind & ~far
        if len(np.unique(x[rows])) < 2:
            raise InputError(
                f"All {name} loans have the value {x[kind][0]:g}, or are outliers, so they "
                "have no density. Choose a variable with more values."
            )
        height = _density(x[rows], loans[rows] / one_loan(loans[rows]), grid)
        ax.plot(grid, height, color=colour, linestyle=dashes, label=f"{name} loans")
        ax.fill_between(grid, height, color=colour, alpha=0.12, linewidth=0)
    ax.set(xlabel=_name(values), ylabel="Density", ylim=(0, None), yticks=[])
    return label_curves(ax)


def _density_contours(x: Array, y: Array, loans: Array, ax: Axes, colour: str, dashes: str) -> None:
    """The contours of a kernel density estimate that enclose 50% and 90% of these loans."""
    n, grids, kernels = loans.sum() / one_loan(loans), [], []
    for values in (x, y):
        low, q1, q3, high = quantiles(values, [0.005, 0.25, 0.75, 0.995], loans)
        if high - low > 30 * (q3 - q1) or high == low:
            raise InputError(
                "x or y is too skewed, or too often the same, for contours. Plot its logarithm or "
                "its rank, or use plots.densities()."
            )
        spread = min(standard_deviation(values, loans), (q3 - q1) / 1.35)
        bandwidth = spread * n ** (-1 / 6)  # Scott's rule in two dimensions
        grids.append(np.linspace(low - 2 * bandwidth, high + 2 * bandwidth, 100))
        width = max(bandwidth, grids[-1][1] - grids[-1][0])  # the grid can show nothing finer
        kernels.append(np.exp(-((np.subtract.outer(grids[-1], values) / width) ** 2) / 2))
    height = (kernels[0] * loans) @ kernels[1].T
    at_loans = interpn(grids, height, (x, y), bounds_error=False, fill_value=0)
    levels = np.unique(quantiles(at_loans, [0.1, 0.5], loans))
    ax.contour(*grids, height.T, levels, colors=colour, linestyles=dashes, linewidths=1.2)


@styled
def scatter_contours(
    default: Column,
    x: Column,
    y: Column,
    ax: Axes | None = None,
    *,
    bad: object = None,
    weights: Column | None = None,
) -> Axes:
    """A scatter plot of two variables, with density contours around 50% and 90% of each class.

    The contours use every loan; with many ties their shares are approximate. At most 500 evenly
    spaced rows of each class are drawn as points.

    Parameters
    ----------
    default
        Each loan's outcome: 1 or True for a bad loan.
    x, y
        Each loan's values of two numeric variables.
    ax
        The axes to draw on. Without them, a new figure is made.
    bad
        The outcome that marks a bad loan, or a list of several, if it is not 1 or True.
    weights
        How many loans each row stands for.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 2.2, "A logit on real loans".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> ax = cl.plots.scatter_contours(loans.default, loans.age, loans.amount)
    """
    check.aligned(default=default, x=x, y=y, weights=weights)
    is_bad, across, up = read_defaults(default, bad), check.numbers(x, "x"), check.numbers(y, "y")
    loans, ax = check.weights_or_ones(weights, len(is_bad), is_bad), axes_or_new(ax)
    for kind, colour, dashes, name in [(~is_bad, GOOD, "--", "good"), (is_bad, BAD, "-", "bad")]:
        rows = np.flatnonzero(kind & (loans > 0))
        shown = rows[np.linspace(0, len(rows) - 1, min(len(rows), 500)).astype(int)]
        ax.plot(across[shown], up[shown], ".", color=colour, markersize=3, alpha=0.45, mew=0)
        _density_contours(across[rows], up[rows], loans[rows], ax, colour, dashes)
        ax.plot([], [], dashes, color=colour, label=f"{name} loans")
    ax.set(xlabel=_name(x), ylabel=_name(y))
    ax.legend(loc="lower left", bbox_to_anchor=(0, 0.98), ncols=2)
    return ax


@styled
def empirical_logits(
    default: Column,
    values: Column,
    ax: Axes | None = None,
    *,
    bins: int = 12,
    models: Mapping[str, contract.Model] | None = None,
    bad: object = None,
    weights: Column | None = None,
) -> Axes:
    """The log-odds of default in each bin of a variable, with 95% intervals.

    Parameters
    ----------
    default
        Each loan's outcome: 1 or True for a bad loan.
    values
        Each loan's value of a numeric variable.
    ax
        The axes to draw on. Without them, a new figure is made.
    bins
        The number of bins, as in :func:`~creditlib.empirical_logits`.
    models
        A dict of models of this one variable, by name. Their log-odds are drawn as lines.
    bad
        The outcome that marks a bad loan, or a list of several, if it is not 1 or True.
    weights
        How many loans each row stands for.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 2.3, "Letting the data draw the curve".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> ax = cl.plots.empirical_logits(loans.default, loans.age, bins=8)
    """
    table = exploration.empirical_logits(default, values, bins=bins, bad=bad, weights=weights)
    ax = axes_or_new(ax)
    ax.errorbar(table["mean"], table.logit, 1.96 * table.se, fmt="o", color=GREY, linewidth=0.8)
    counts = None if weights is None else check.numbers(weights, "weights")
    shares = np.linspace(0.005, 0.995, 100).tolist()
    grid = np.unique(quantiles(check.numbers(values, "values"), shares, counts))
    for colour, (name, model) in enumerate(contract.by_name(models).items() if models else []):
        if len(model.variables) != 1:
            raise InputError(f"models[{name!r}] must have one variable. Fit it to this one.")
        fitted = logit(model.predict(pd.DataFrame({model.variables[0]: grid})))
        dashes = "-" if hasattr(model, "smooth") else "--"
        ax.plot(grid, fitted, dashes, color=SERIES[colour % len(SERIES)], label=plain(name))
    ax.set(xlabel=_name(values), ylabel="Log-odds of default")
    return label_curves(ax)


@styled
def smooth(model: GPLM, ax: Axes | None = None, *, at: Any = None) -> Axes:
    """The log-odds of an otherwise average loan along the smooth variable, with a 95% band.

    Where loans are few the band can be very wide. The figure then shows only a part of it.

    Parameters
    ----------
    model
        A :func:`~creditlib.gplm` with one smooth variable.
    ax
        The axes to draw on. Without them, a new figure is made.
    at
        The values of the smooth variable at which the curve is computed, as in the model's
        ``curve``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 2.5, "The GPLM on real loans".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> model = cl.gplm(
    ...     "default ~ duration", loans, smooth="age", bandwidth=15
    ... )
    >>> ax = cl.plots.smooth(model)
    """
    _require_smooth_variables(model, 1)
    ax, curve = axes_or_new(ax), model.curve(at, average=True)
    ax.plot(curve.index, curve.m, "-", color=FOCUS, label="GPLM")
    ax.fill_between(curve.index, curve.lower, curve.upper, color=FOCUS, alpha=0.18, linewidth=0)
    bottom, top = ax.get_ylim()
    if curve.lower.min() < curve.m.min() - 3 or curve.upper.max() > curve.m.max() + 3:
        ax.set_ylim(max(bottom, curve.m.min() - 3), min(top, curve.m.max() + 3))
    ax.set(xlabel=plain(model.smooth[0]), ylabel="Log-odds, all else average")
    return ax


@styled
def surface(model: GPLM, ax: Axes | None = None) -> Axes:
    """A contour map of the log-odds over two smooth variables, blank where loans are few.

    Parameters
    ----------
    model
        A :func:`~creditlib.gplm` with two smooth variables.
    ax
        The axes to draw on. Without them, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 2.5, "The GPLM on real loans".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> model = cl.gplm(
    ...     "default ~ 1", loans,
    ...     smooth=["age", "duration"], bandwidth=[25, 30],
    ... )
    >>> ax = cl.plots.surface(model)
    """
    _require_smooth_variables(model, 2)
    ax, (x, y, z) = axes_or_new(ax), gplm_result.surface(model, 60)
    levels = list(ax.contour(x, y, z, 8, colors=INK, linewidths=0.4, linestyles="-").levels)
    shades = [to_rgba(BAD, opacity) for opacity in np.linspace(0.08, 0.95, len(levels) - 1)]
    ax.contourf(x, y, z, levels, colors=shades)
    colour_bar(ax, levels, shades)
    ax.set(xlabel=plain(model.smooth[0]), ylabel=plain(model.smooth[1]))
    ax.set_title("Log-odds, all else average")
    ax.grid(False)
    return ax
