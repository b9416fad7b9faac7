"""The generalised partial linear model: PD = F(x'β + m(t)), with m any smooth function."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from .. import _checks as check
from .._checks import Array
from .._errors import FitError, InputError, listing, warn
from .._results import progress
from .base import labelled
from .design import build_design
from .estimators import METHODS, REACH, Problem, estimate
from .fitting import INTERCEPT, deviance, newton, refuse_collinear
from .formula import split_formula
from .gplm_result import GPLM, region, smooth_values
from .smoothing import KERNELS, Smoother
from .uncertainty import Uncertainty, uncertainty

#: Candidate bandwidths, in standard deviations of each smooth variable.
CANDIDATES = np.geomspace(6, 0.375, 9)
#: Each kernel's standard deviation at bandwidth 1, over the biweight's.
WIDTH = {"biweight": 1.0, "epanechnikov": np.sqrt(7 / 5), "gaussian": np.sqrt(7)}


@dataclass(frozen=True, eq=False)
class _Solution:
    problem: Problem
    smoother: Smoother
    beta: Array
    m: Array
    iterations: int
    parts: Uncertainty
    deviance: float

    @property
    def aic(self) -> float:
        return self.deviance + 2 * self.parts.trace


def _solve(
    x: pd.DataFrame,
    t: Array,
    bandwidths: Array,
    method: str,
    kernel: str,
    exact: bool,
    is_bad: Array,
) -> tuple[_Solution, list[list[float]]]:
    """Fit at each row of ``bandwidths``; return the fit of lowest AIC, and all that converged."""
    start = newton(x, is_bad, np.ones(len(x)))
    problem = Problem(x.to_numpy()[:, 1:], t, is_bad, start[0], start[1:])
    best, tried, failure = None, [], FitError()
    for bandwidth in progress(bandwidths, "Bandwidths") if len(bandwidths) > 1 else bandwidths:
        smoother = Smoother(t, bandwidth, kernel, exact)
        try:
            beta, m, iterations = estimate(problem, smoother, method)
        except FitError as error:
            failure = error
            tried.append([*bandwidth, np.nan, np.nan, np.nan])
            continue
        parts = uncertainty(problem, smoother, beta, m, method)
        smoother.forget()
        misfit = deviance(is_bad, problem.x @ beta + m)
        fit = _Solution(problem, smoother, beta, m, iterations, parts, misfit)
        tried.append([*bandwidth, misfit, parts.trace, fit.aic])
        best = fit if best is None or fit.aic < best.aic else best
    if best is None:
        raise failure
    return best, tried


def _deviance(*arguments: Any) -> float:
    return _solve(*arguments)[0].deviance


def _bandwidths(given: Any, t: Array, smooth: list[str], kernel: str) -> Array:
    """One row per bandwidth to try, one column per smooth variable."""
    if given is None:
        return np.outer(CANDIDATES / WIDTH[kernel], t.std(axis=0))
    if isinstance(given, Mapping | pd.Series):
        with suppress(KeyError):
            given = [given[name] for name in smooth]
    values = [given] * len(smooth) if np.ndim(given) == 0 else list(given)
    if len(values) != len(smooth):
        raise InputError(f"bandwidth is {given!r}. Give one for each of {listing(smooth)}.")
    return np.array([[check.number(h, "bandwidth", 0, ends=False) for h in values]])


def _warn_of_one_class(fit: _Solution, smooth: list[str]) -> None:
    problem, y = fit.problem, fit.problem.is_bad
    one_class = fit.smoother.sums(np.column_stack([y, ~y]).astype(float)).min(axis=1) < 1e-9
    extreme = one_class | (np.abs(fit.m - problem.intercept) > REACH - 1e-6)
    if extreme.any():
        warn(
            f"The windows around {extreme.sum():,} of {len(y):,} loans hold only good or only bad "
            f"loans ({region(problem.t[extreme], smooth, fit.smoother.bandwidth)}). Their PDs are "
            "finite but too extreme. Use a larger bandwidth, or cap or log the variable."
        )


def gplm(
    formula: str,
    data: pd.DataFrame,
    *,
    smooth: str | Sequence[str],
    bandwidth: float | Sequence[float] | Mapping[str, float] | None = None,
    method: str = "speckman",
    kernel: str = "biweight",
    bad: object = None,
    exact: bool = False,
) -> GPLM:
    """Fit the semiparametric logit of Müller, Rönz and Härdle by kernel smoothing.

    Parameters
    ----------
    formula
        The outcome and the linear part, as in :func:`logit`; ``"default ~ 1"`` has no linear
        part. The smooth part m absorbs the intercept.
    smooth
        One to three numeric columns, smoothed jointly with a product kernel.
    bandwidth
        The kernel's half-width in each variable's own units; for the Gaussian kernel, its
        standard deviation. If None, the best by AIC of nine multiples of the variables'
        standard deviations.
    method
        ``"speckman"``, ``"backfitting"`` or ``"profile"``. Profile likelihood is much the
        slowest, and takes its standard errors from Speckman's formulas at its own solution.
    kernel
        ``"biweight"``, ``"epanechnikov"`` or ``"gaussian"``.
    exact
        Never bin. Otherwise more than 2,000 distinct points (8,000 with several variables) may
        be shared out on a lattice of 100, 12 or 6 points per bandwidth, for one, two or three
        variables. On 4,000 simulated loans that moves m by less than 1%, 10% and 35% of its
        standard error, most at the edges of the data.

    Examples
    --------
    >>> import creditlib as cl
    >>> model = gplm("default ~ duration", cl.datasets.german(), smooth="age", bandwidth=10)
    >>> round(model.df_model, 1)
    6.4
    """
    check.choice(method, "method", METHODS)
    check.choice(kernel, "kernel", KERNELS)
    smooth = check.names(smooth, "smooth")
    outcome, terms = split_formula(formula, data, smooth)
    if len(smooth) > 3 or outcome in smooth:
        raise InputError(f"smooth is {smooth}. Give one to three columns, and not the outcome.")
    is_bad, t = check.outcome(data[outcome], bad, outcome), smooth_values(data, smooth)
    design, x = build_design(terms, data)
    if INTERCEPT not in x:
        raise InputError("m absorbs the intercept by itself. Take '0 +' or '- 1' off the formula.")
    if twice := [name for name in smooth if name in x]:
        raise InputError(f"{listing(twice)} cannot be linear and smooth. Take it off the formula.")
    refuse_collinear(np.column_stack([x, t]), [*x.columns, *smooth])
    arguments = (x, t, _bandwidths(bandwidth, t, smooth, kernel), method, kernel, exact)
    fit, tried = _solve(*arguments, is_bad)
    _warn_of_one_class(fit, smooth)
    params, cov = labelled(fit.beta, fit.parts.cov, x.columns[1:])
    search = pd.DataFrame(tried, columns=[*smooth, "deviance", "parameters", "AIC"])
    return GPLM(
        params=params,
        cov=cov,
        link="logit",
        deviance=fit.deviance,
        df_resid=len(x) - fit.parts.trace,
        df_resid_variance=len(x) - fit.parts.second_trace,
        smooth=smooth,
        bandwidth=pd.Series(fit.smoother.bandwidth, smooth),
        method=method,
        kernel=kernel,
        binned=fit.smoother.binned,
        iterations=fit.iterations,
        search=search if bandwidth is None else None,
        _design=design,
        _outcome=outcome,
        _bad=bad,
        _data=data[list(dict.fromkeys([*design.levels, *smooth]))].copy(),
        _is_bad=is_bad,
        _weight=np.ones(len(x)),
        _fitted=expit(fit.problem.x @ fit.beta + fit.m),
        _problem=fit.problem,
        _smoother=fit.smoother,
        _uncertainty=fit.parts,
        _deviance_for=partial(_deviance, *arguments),
    )
