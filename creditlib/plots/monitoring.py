"""The figures of a monitoring report."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import expit, logit

from .._errors import InputError
from .._inputs import checks as check
from ..assessment.checks import lights
from .rows import largest_rows, signed_bars
from .style import FOCUS, GREY, INK, SERIES, axes_or_new, percent, styled

if TYPE_CHECKING:
    from ..reports.monitoring.report import Monitoring

#: Each light's colour and marker, whose shape serves readers who are colour-blind.
STYLES = {
    "green": (FOCUS, "o"),
    "grey": (GREY, "."),
    "amber": (SERIES[2], "^"),
    "red": (SERIES[4], "s"),
}
#: The key under which a report's table of periods has the baseline Gini in its ``attrs``.
BASELINE_GINI = "baseline_gini"
LIGHT_OF = {"psi": "psi_light", "gini": "gini_light", "bad_rate": "pd_light"}


def _thresholds(ax: Axes, amber_and_red: Iterable[float]) -> None:
    for value, light in zip(amber_and_red, lights.ALARMS, strict=True):
        ax.axhline(value, color=STYLES[light][0], linestyle=":", linewidth=1)


def _psi(ax: Axes, table: pd.DataFrame) -> None:
    _thresholds(ax, lights.PSI)
    ax.set(title="Stability of the score", ylabel="PSI", ylim=(0, 1.15 * max(0.3, table.psi.max())))


def _gini(ax: Axes, table: pd.DataFrame) -> None:
    baseline = table.attrs[BASELINE_GINI]
    ax.axhline(baseline, color=INK, linestyle="--", linewidth=1)
    _thresholds(ax, baseline - np.array(lights.GINI_FALL))
    ax.vlines(range(len(table)), table.lower, table.upper, GREY, linewidth=1)
    ax.set(title="Gini (dashed: baseline)", ylabel="Gini, with 95% interval")


def _bad_rate(ax: Axes, table: pd.DataFrame) -> None:
    ax.plot(range(len(table)), table.mean_pd, color=INK, linestyle="--", linewidth=1)
    log_odds = logit(table.mean_pd.to_numpy(float))
    for factor, light in zip(lights.ODDS_FACTOR, lights.ALARMS, strict=True):
        for limit in (log_odds - np.log(factor), log_odds + np.log(factor)):
            ax.plot(expit(limit), color=STYLES[light][0], linestyle=":", linewidth=1)
    top = np.nanmax([0.001, *table.bad_rate, *expit(limit)])
    ax.set(title="Bad rate (dashed: mean PD)", ylabel="Bad rate", ylim=(0, 1.15 * top))
    percent(ax, "y")


@styled
def by_period(report: "Monitoring", measure: str = "psi", ax: Axes | None = None) -> Axes:
    """One measure of a monitoring report in each period, with its light.

    Green lights are circles, amber ones triangles, red ones squares and grey ones dots. The dotted
    lines are the thresholds.

    Parameters
    ----------
    report
        The result of :func:`~creditlib.monitor`, made with ``time=``.
    measure
        ``"psi"``, ``"gini"`` or ``"bad_rate"``. The last two need the loans' outcomes.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    References
    ----------
    Section 8.7.3, "Drift against the alarms".

    Examples
    --------
    >>> import creditlib as cl
    >>> then = cl.simulate_portfolio(5000, seed=1)
    >>> then["bad"] = then.recovered > 0
    >>> card = cl.scorecard(then, default="bad", features=["income", "home"])
    >>> now = cl.simulate_portfolio(5000, start="2023-01", shift=1, seed=2)
    >>> ax = cl.plots.by_period(cl.monitor(card, now, time="opened"), "psi")
    """
    check.choice(measure, "measure", LIGHT_OF)
    if (table := report.periods) is None:
        raise InputError("The report has no periods. Give monitor() a column of dates in time=.")
    if measure not in table:
        raise InputError(f'The loans have no outcomes, so there is no {measure}. Choose "psi".')
    ax, at = axes_or_new(ax), np.arange(len(table))
    draw_thresholds = {"psi": _psi, "gini": _gini, "bad_rate": _bad_rate}[measure]
    draw_thresholds(ax, table)
    for light, (colour, marker) in STYLES.items():
        rows = (table[LIGHT_OF[measure]] == light).to_numpy()
        if rows.any():
            ax.plot(
                at[rows], table[measure][rows], marker, color=colour, markersize=6, clip_on=False
            )
    step = -(-len(table) // (4 if len(table.index[0]) < 5 else 3))
    ax.set_xticks(at[::step], table.index[::step])
    ax.set(xlabel="Period", xlim=(-0.6, len(table) - 0.4))
    ax.grid(False, axis="x")
    return ax


@styled
def points_explained(features: pd.DataFrame, ax: Axes) -> Axes:
    """The points by which each feature's shift has moved the mean score."""
    table, _ = largest_rows(features.assign(size=features.points.abs()), "size")
    signed_bars(ax, table.points, FOCUS, reach=1)
    title = f"The mean score moved by {features.points.sum():+z.1f}".replace("-", "−")
    ax.set(title=title, xlabel="Points due to each feature")
    return ax
