"""Figures for chapter 11."""

import numpy as np
from matplotlib.axes import Axes

from .._errors import InputError
from ..capital.losses import Losses
from .labels import label_curves
from .style import BAD, FOCUS, GREY, INK, axes_or_new, percent, styled


@styled
def losses(result: Losses, ax: Axes | None = None, *, level: float = 0.999) -> Axes:
    """A histogram of the simulated losses, with the expected loss and the value at risk.

    The shaded span between those two is the capital.

    Parameters
    ----------
    result
        The result of :func:`~creditlib.simulate_losses`.
    ax
        The axes to draw on. By default, those of a new figure.
    level
        The level of the value at risk.

    Returns
    -------
    matplotlib.axes.Axes
        The axes with the figure.

    References
    ----------
    Section 11.6, "The card clients, from PD to price".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = dict(exposure=range(500), lgd=0.5, correlation=0.1)
    >>> ax = cl.plots.losses(cl.simulate_losses(0.02, **loans, seed=1))
    """
    if not isinstance(result, Losses) or result.exposure == 0:
        raise InputError("Give the result of simulate_losses(), for loans with some exposure.")
    ax, shares = axes_or_new(ax), result.losses / result.exposure
    expected, at_risk = np.divide(
        [result.expected_loss, result.value_at_risk(level)], result.exposure
    )
    end = 1.3 * max(expected, at_risk) or 1
    years, edges = np.histogram(shares, 60, (0, end))
    ax.stairs(years / len(shares), edges, fill=True, color=BAD, alpha=0.7, linewidth=0)
    ax.axvspan(expected, at_risk, color=GREY, alpha=0.15, linewidth=0)
    height = [0, 1.15 * years.max() / len(shares)]
    ax.plot([expected] * 2, height, "--", color=INK, linewidth=1.2, label="expected")
    ax.plot([at_risk] * 2, height, "-", color=FOCUS, label=f"{100 * level:g}%")
    ax.set(xlabel="Loss, as a share of the exposure", ylabel="Share of the years")
    ax.set(xlim=(0, end), ylim=height)
    percent(ax)
    return label_curves(ax)
