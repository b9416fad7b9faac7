"""A fitted GPLM: its smooth part, its band and its predictions."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.special import logit

from .._errors import FitError, InputError, held_warnings, warn
from .._inputs import checks as check
from .._inputs.arrays import as_frame
from .._inputs.checks import Array
from .._inputs.ranges import Range, outliers
from .._inputs.weights import one_loan
from . import assumptions, band
from .base import FittedModel, Likelihood, Refit, linear_index, normal_quantile
from .estimators import METHODS, Problem, local_likelihood
from .extrapolation import Limits
from .fitting import INTERCEPT
from .uncertainty import Curve


def smooth_values(data: pd.DataFrame, smooth: list[str]) -> Array:
    return np.column_stack([check.numbers(check.column(data, name), name) for name in smooth])


def region(points: Array, smooth: list[str], bandwidth: Array) -> str:
    """Say where these points lie: as intervals of one variable, or as a box around several."""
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
    _ranges: list[Range]
    _limits: Limits
    _refit: Refit

    @property
    def variables(self) -> list[str]:
        """The columns that ``predict`` needs."""
        return list(self._data)

    def score(self, data: pd.DataFrame) -> pd.Series:
        """The log-odds of default, x'β + m(t).

        It warns of a smooth variable that passes an end of its range in training by more than
        half a bandwidth, or by more than the range of the ten loans nearest that end.

        Parameters
        ----------
        data
            One row per applicant, with the columns in ``variables``.

        Returns
        -------
        pandas.Series
            The scores, with the row labels of ``data``.
        """
        data = check.frame(data)
        x, t = self._terms(data).drop(columns=INTERCEPT), smooth_values(data, self.smooth)
        used = self._with_neighbours(t)
        if used is t:
            self._warn_if_unlike(t)
        else:  # it has warned of the points that it moved
            self._limits.warn_if_beyond(t, self.smooth, named=(used != t).any(axis=1))
        return pd.Series(linear_index(x, self.params) + self._m(used), x.index, name="score")

    def curve(self, at: Any = None, *, level: float = 0.95, average: bool = False) -> pd.DataFrame:
        """The smooth part ``m`` with its standard error and pointwise band.

        The band allows for the bias of smoothing, so it is wider than m ± 1.96 se (at 95%) and need
        not be centred on ``m``. It joins that interval to the corresponding one around a local
        parabola, widened by the parabola's error at a corner. The parabola's window is the
        bandwidth, but at most about 1.5 standard deviations for 200 defaults and 1 for 5,000. A
        bandwidth that you set is also halved while that clearly lowers the AIC. The band assumes a
        curve without jumps, and is wrong near a jump.

        Parameters
        ----------
        at
            Values of the one smooth variable, or a DataFrame of several. By default, the
            training data's distinct values, thinned to at most 200. Points beyond the range of the
            data give the warning of ``score``.
        level
            The confidence level of the band.
        average
            Add x'β at the mean of x, which gives the log-odds of an otherwise average loan.

        Returns
        -------
        pandas.DataFrame
            For each point, ``m``, its standard error ``se``, which measures the variance alone, and
            the band from ``lower`` to ``upper``.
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
        used = self._with_neighbours(points)
        moved = (used != points).any(axis=1)
        self._limits.warn_if_beyond(points, self.smooth, named=moved)
        x = np.average(self._problem.x, axis=0, weights=self._weight) * average
        se = self._curve.standard_error(used, x)
        m, z = self._m(used) + x @ self.params.to_numpy(), normal_quantile(level)
        heights, parabola_se = self._local_fits(points, x, warned=moved)
        lower = np.minimum(m - z * se, heights.min(axis=0) - z * parabola_se)
        upper = np.maximum(m + z * se, heights.max(axis=0) + z * parabola_se)
        table = pd.DataFrame({"m": m, "se": se, "lower": lower, "upper": upper})
        if len(self.smooth) == 1:
            return table.set_index(pd.Index(points[:, 0], name=self.smooth[0]))
        return table.set_index(pd.MultiIndex.from_arrays(list(points.T), names=self.smooth))

    @cached_property
    def _pilot(self) -> Curve | None:
        """The fit that the band starts from, if it converges. No wide bandwidth flattens it."""
        widest = band.widest_window(self._problem, self.kernel)
        bandwidth = np.minimum(self.bandwidth.to_numpy(), widest)
        try:
            return band.pilot_fit(self._problem, bandwidth, self.kernel, halve=self.search is None)
        except FitError:
            return None

    def _local_fits(self, points: Array, x: Array, warned: Array) -> tuple[Array, Array]:
        """The parabola's and the corner's heights and the parabola's error; or NaN, and why."""
        if self._pilot is None:
            warn(
                "There is no band: the narrower fit that measures the bias of smoothing did not "
                "converge. Use fewer terms or more loans, or cap the smooth variable or take its "
                "logarithm."
            )
            return np.full((2, len(points)), np.nan), np.full(len(points), np.nan)
        centre, parabola_se = band.local_fit(band.parabola, self._pilot, points, x)
        corner_height, _ = band.local_fit(band.corner, self._pilot, points, x)
        if (empty := np.isnan(centre) & ~warned).any():
            where = region(points[empty], self.smooth, self._pilot.smoother.bandwidth)
            warn(
                f"{empty.sum():,} of {len(points):,} points have no band ({where}): no training "
                "loan is near enough to measure the bias of smoothing. Use points nearer the data."
            )
        return np.array([centre, corner_height]), parabola_se

    def _warn_if_unlike(self, t: Array) -> None:
        """Warn of a changed unit or, if there is no sign of one, of extrapolation."""
        with held_warnings() as messages:
            for name, known, values in zip(self.smooth, self._ranges, t.T, strict=True):
                known.warn_if_unlike(values, name)
        for message in messages:
            warn(message)
        if not messages:
            self._limits.warn_if_beyond(t, self.smooth)

    def _neighbours(self, points: Array) -> Array:
        """The kernel-weighted number of training loans near each point."""
        smoother = self._curve.smoother
        return smoother.at_points(smoother.totals(self._weight / one_loan(self._weight)), points)

    def _with_neighbours(self, points: Array) -> Array:
        """Replace a point without neighbours by the nearest training point, and say so."""
        isolated = self._neighbours(points) < 1e-3
        if not isolated.any():
            return points
        t, h = self._problem.t, self.bandwidth.to_numpy()
        warn(
            f"{isolated.sum():,} of {len(points):,} points have no training loan within the "
            f"bandwidth ({region(points[isolated], self.smooth, h)}). They take m from the nearest "
            "training loan, and have no band. To avoid this, use a larger bandwidth."
        )
        points = points.copy()
        points[isolated] = t[KDTree(t / h).query(points[isolated] / h)[1]]
        return points

    def _m(self, points: Array) -> Array:
        if self.method == "profile":
            smoother, beta = self._curve.smoother, self.params.to_numpy()
            return local_likelihood(self._problem, smoother, beta, points)[0]
        return self._problem.limited(self._curve.m(points))

    def _refitter(self) -> Refit:
        return self._refit

    def _title(self) -> str:
        return f"GPLM on {self.loans:,} loans, {self.defaults:,} of them bad"

    def _notes(self) -> list[str]:
        smooth = " and ".join(f"{name} (bandwidth {h:.4g})" for name, h in self.bandwidth.items())
        chosen = "" if self.search is None else ", bandwidth chosen by AIC"
        how = f"{METHODS[self.method]} estimator, {self.kernel} kernel{chosen}"
        notes = [f"Smooth in {smooth}; {how}.", *super()._notes()]
        if self.search is not None and self.bandwidth.iloc[0] == self.search.iloc[0, 0]:
            shape = "straight" if self.method == "modified_backfitting" else "flat"
            notes.append(f"The search ended at its largest bandwidth: m is nearly {shape}.")
        return notes + self._assumption_notes()

    def _assumption_notes(self) -> list[str]:
        problem, index = self._problem, logit(self._fitted.clip(1e-12, 1 - 1e-12))
        notes = assumptions.jumps(problem, index, self.smooth)
        notes += assumptions.dummies_at_ends(problem, self.smooth)
        m = index - problem.x @ self.params.to_numpy()
        if found := assumptions.strongest_interaction(problem, index, m):
            term, variable = self.params.index[found[0]], self.smooth[found[1]]
            notes.append(
                f"The effect of {term} changes with {variable}, so the curve and its band describe "
                "only an average over the loans. Fit each group of loans separately or, if the "
                "change is steady, add their product to the formula."
            )
        return notes or ["The model assumes one curve for all loans, with no jumps."]


def surface(model: GPLM, size: int) -> tuple[Array, Array, Array]:
    """A grid over two smooth variables, and the log-odds on it: NaN where loans are few."""
    bulk = [t[~outliers(t, model._weight)] for t in model._problem.t.T]
    x, y = np.meshgrid(*(np.linspace(t.min(), t.max(), size) for t in bulk))
    points = np.column_stack([x.ravel(), y.ravel()])
    neighbours = model._neighbours(points)
    dense = neighbours >= min(10, neighbours.max() / 2)
    height = np.full(len(points), np.nan)
    average = np.average(model._problem.x, axis=0, weights=model._weight) @ model.params.to_numpy()
    height[dense] = model._m(points[dense]) + average
    return x, y, height.reshape(x.shape)
