"""A fitted GPLM: its smooth part, its band and its predictions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from .. import _checks as check
from .._arrays import as_frame
from .._checks import Array
from .._counts import one_loan
from .._errors import InputError, warn
from .._spread import Range, outliers
from .base import FittedModel, Likelihood, linear_index, normal_quantile
from .estimators import METHODS, Problem, local_likelihood
from .fitting import INTERCEPT
from .uncertainty import Curve, Uncertainty


def smooth_values(data: pd.DataFrame, smooth: list[str]) -> Array:
    return np.column_stack([check.numbers(check.column(data, name), name) for name in smooth])


def region(points: Array, smooth: list[str], bandwidth: Array) -> str:
    """Say where these points lie: as stretches of one variable, or as a box around several."""
    groups = [points]
    if len(smooth) == 1:
        ordered = np.sort(points, axis=0)
        groups = np.split(ordered, np.flatnonzero(np.diff(ordered[:, 0]) > bandwidth[0]) + 1)
    boxes = [
        " and ".join(
            f"{name} {low:.4g}" + (f" to {high:.4g}" if high > low else "")
            for name, low, high in zip(smooth, group.min(axis=0), group.max(axis=0), strict=True)
        )
        for group in groups
    ]
    return ", ".join(boxes[:4]) + (f" and {len(boxes) - 4} more" if len(boxes) > 4 else "")


@dataclass(frozen=True, repr=False, eq=False)
class GPLM(Likelihood, FittedModel):
    """The result of :func:`gplm`.

    ``params`` and ``cov`` describe the linear part. ``df_resid`` is n - tr(R), and
    ``df_resid_variance`` is the other formula, n - tr(2R - R'WRW⁻¹). ``bandwidth`` is a Series
    by smooth variable; if it was chosen from the data, ``search`` lists the candidates with
    their AIC. ``binned`` says whether the kernel sums were taken on a lattice.
    """

    smooth: list[str]
    bandwidth: pd.Series
    method: str
    kernel: str
    binned: bool
    iterations: int
    df_resid_variance: float
    search: pd.DataFrame | None
    _problem: Problem
    _curve: Curve
    _uncertainty: Uncertainty
    _ranges: list[Range]
    _deviance_for: Callable[[Array, Array, Array], float]

    @property
    def variables(self) -> list[str]:
        """The columns that ``predict`` needs."""
        return list(self._data)

    def score(self, data: pd.DataFrame) -> pd.Series:
        """The log-odds of default, x'β + m(t)."""
        data = check.frame(data)
        x, t = self._terms(data).drop(columns=INTERCEPT), smooth_values(data, self.smooth)
        reached = self._within_reach(t)
        if reached is t:  # otherwise it has warned already
            for name, known, values in zip(self.smooth, self._ranges, t.T, strict=True):
                known.warn_if_unlike(values, name)
        return pd.Series(linear_index(x, self.params) + self._m(reached), x.index, name="score")

    def curve(self, at: Any = None, *, level: float = 0.95, average: bool = False) -> pd.DataFrame:
        """The smooth part ``m`` with its standard error and pointwise band.

        The band shows the variance of the estimate and not its bias: it covers the true curve
        *as smoothed by the kernel*.

        Parameters
        ----------
        at
            Values of the one smooth variable, or a DataFrame of several. By default, the
            training data's distinct values, thinned to at most 200.
        average
            Add x'β at the mean of x, which gives the log-odds of an otherwise average loan.
        """
        if at is None:
            points = np.unique(self._problem.t, axis=0)
            points = points[np.linspace(0, len(points) - 1, min(200, len(points))).astype(int)]
        elif isinstance(as_frame(at), pd.DataFrame):
            points = smooth_values(check.frame(at, "at"), self.smooth)
        elif len(self.smooth) == 1:
            points = check.numbers(np.atleast_1d(at), "at")[:, None]
        else:
            raise InputError(f"at must be a DataFrame with the columns {self.smooth}.")
        used = self._within_reach(points)
        x = np.average(self._problem.x, axis=0, weights=self._weight) * average
        se = self._curve.standard_error(used, x, self._uncertainty.sandwich)
        m, reach = self._m(used) + x @ self.params.to_numpy(), normal_quantile(level) * se
        band = pd.DataFrame({"m": m, "se": se, "lower": m - reach, "upper": m + reach})
        if len(self.smooth) == 1:
            return band.set_index(pd.Index(points[:, 0], name=self.smooth[0]))
        return band.set_index(pd.MultiIndex.from_arrays(list(points.T), names=self.smooth))

    def _neighbours(self, points: Array) -> Array:
        """The kernel-weighted number of training loans near each point."""
        smoother = self._curve.smoother
        return smoother.at_points(smoother.totals(self._weight / one_loan(self._weight)), points)

    def _within_reach(self, points: Array) -> Array:
        """Replace a point without neighbours by the nearest training point, and say so."""
        alone = self._neighbours(points) < 1e-3
        if not alone.any():
            return points
        t, h = self._problem.t, self.bandwidth.to_numpy()
        warn(
            f"{alone.sum():,} of {len(points):,} points have no training loan within the "
            f"bandwidth ({region(points[alone], self.smooth, h)}). They take m from the nearest "
            "training loan. A larger bandwidth reaches further."
        )
        points = points.copy()
        points[alone] = t[KDTree(t / h).query(points[alone] / h)[1]]
        return points

    def _m(self, points: Array) -> Array:
        if self.method == "profile":
            smoother, beta = self._curve.smoother, self.params.to_numpy()
            return local_likelihood(self._problem, smoother, beta, points)[0]
        return self._problem.limited(self._curve.m(points))

    def _refitter(self) -> Callable[[Array, Array, Array], float]:
        return self._deviance_for

    def _title(self) -> str:
        return f"GPLM on {self.loans:,} loans, {self.defaults:,} of them bad"

    def _notes(self) -> list[str]:
        smooth = " and ".join(f"{name} (bandwidth {h:.4g})" for name, h in self.bandwidth.items())
        chosen = "" if self.search is None else ", bandwidth chosen by AIC"
        how = f"{METHODS[self.method]} estimator, {self.kernel} kernel{chosen}"
        return [f"Smooth in {smooth}; {how}.", self._fit_note()]


def surface(model: GPLM, size: int) -> tuple[Array, Array, Array]:
    """A grid over two smooth variables, and the log-odds on it: NaN where loans are few."""
    bulk = [t[~outliers(t, model._weight)] for t in model._problem.t.T]
    x, y = np.meshgrid(*(np.linspace(t.min(), t.max(), size) for t in bulk))
    points = np.column_stack([x.ravel(), y.ravel()])
    neighbours = model._neighbours(points)
    dense = neighbours >= min(10, neighbours.max() / 2)
    height = np.full(len(points), np.nan)
    height[dense] = model.curve(pd.DataFrame(points[dense], columns=model.smooth), average=True).m
    return x, y, height.reshape(x.shape)
