"""Figures for chapter 6."""

import numpy as np
from matplotlib.axes import Axes
from scipy.special import betaincinv

from ..practice.calibration import Calibration
from .style import GREY, INK, axes_or_new, percent, styled


@styled
def reliability(result: Calibration, ax: Axes | None = None) -> Axes:
    """Each group's bad rate against its mean PD. Above the diagonal, the PD is too low.

    The bars are 95% Jeffreys intervals, which assume independent defaults.
    """
    ax = axes_or_new(ax)
    table = result.table[result.table["loans"] > 0]
    n, d, p, rate = table[["loans", "defaults", "mean_pd", "bad_rate"]].to_numpy(float).T
    lower = np.minimum(betaincinv(d + 0.5, n - d + 0.5, 0.025), rate)
    upper = np.maximum(betaincinv(d + 0.5, n - d + 0.5, 0.975), rate)
    top = min(1.08 * max(p.max(), upper.max()), 1)
    ax.plot([0, 1], [0, 1], color=GREY, linestyle=":", linewidth=1, label="calibrated")
    ax.vlines(p, lower, upper, GREY, linewidth=1, label="95% interval")
    ax.plot(p, rate, color=INK, marker="o", linestyle="none", label="observed")
    limits = (-0.02 * top, 1.02 * top)
    ax.set(title="Reliability", xlabel="Mean PD", ylabel="Bad rate", xlim=limits, ylim=limits)
    percent(ax)
    ax.legend(loc="lower right" if d.sum() >= n @ p else "upper left")
    return ax
