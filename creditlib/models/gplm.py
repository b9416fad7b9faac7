"""The generalised partial linear model: PD = F(x'β + m(t)), with m any smooth function."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from .._errors import FitError, InputError, listing, warn
from .._inputs import checks as check
from .._inputs.checks import Array, Column
from .._inputs.outcomes import rows_to_fit
from .._inputs.ranges import Range, outliers, standard_deviation
from .._inputs.weights import as_counts, one_loan
from .._results import progress
from .assumptions import jumps
from .base import coding, labelled
from .design import build_design
from .estimators import M_LIMIT, METHODS, Problem, estimate
from .extrapolation import Limits
from .fitting import INTERCEPT, newton, refuse_collinear
from .formula import split_formula
from .gplm_result import GPLM, region, smooth_values
from .smoothing import KERNELS, WIDTH, Smoother
from .uncertainty import Curve, Uncertainty, uncertainty

#: Candidate bandwidths, in standard deviations of each smooth variable.
CANDIDATES = np.geomspace(6, 0.375, 9)


@dataclass(frozen=True, eq=False)
class _Solution:
    problem: Problem
    beta: Array
    m: Array
    iterations: int
    parts: Uncertainty
    curve: Curve
    deviance: float

    @property
    def aic(self) -> float:
        return self.deviance + 2 * self.parts.trace


@dataclass(frozen=True, eq=False)
class _Search:
    """The regressors and the settings: all that stays the same in a bootstrap."""

    x: pd.DataFrame
    t: Array
    bandwidths: Array
    method: str
    kernel: str
    exact: bool

    def _at(self, problem: Problem, bandwidth: Array) -> _Solution:
        smoother = Smoother(problem.t, problem.loans, bandwidth, self.kernel, self.exact)
        beta, m, iterations = estimate(problem, smoother, self.method)
        parts, curve = uncertainty(problem, smoother, beta, m, self.method)
        smoother.forget()
        return _Solution(problem, beta, m, iterations, parts, curve, problem.deviance(beta, m))

    def solve(self, rows: Any, is_bad: Array, loans: Array) -> tuple[_Solution, list[list[float]]]:
        """Fit these rows at each bandwidth; return the fit of lowest AIC, and a list of all."""
        x, several = self.x.iloc[rows], len(self.bandwidths) > 1
        start = newton(x, is_bad, loans)
        linear = np.ascontiguousarray(x.to_numpy()[:, 1:])
        problem = Problem(linear, self.t[rows], is_bad, loans, start[0], start[1:])
        best, tried, failure = None, [], FitError()
        for bandwidth in progress(self.bandwidths, "Bandwidths") if several else self.bandwidths:
            try:
                fit = self._at(problem, bandwidth)
            except FitError as error:
                failure = error
                tried.append([*bandwidth, np.nan, np.nan, np.nan])
                continue
            tried.append([*bandwidth, fit.deviance, fit.parts.trace, fit.aic])
            best = fit if best is None or fit.aic < best.aic else best
        if best is None:
            raise failure
        return best, tried

    def refit(self, rows: Array, is_bad: Array, loans: Array) -> tuple[float, float]:
        fit, _ = self.solve(rows, is_bad, loans)
        return fit.deviance, fit.parts.trace


def _scale(t: Array, loans: Array, name: str) -> float:
    """A smooth variable's standard deviation, without any outliers that would dominate it."""
    if (far := outliers(t, loans)).any():
        cure = "Cap the variable, or smooth its logarithm or rank."
        if len(np.unique(t[far])) <= far.sum() / 3:
            cure = "They may be special codes: give each a dummy, and replace it by the median."
        warn(
            f"{name} has {far.sum():,} outliers ({t[far].min():.4g} to {t[far].max():.4g}), far "
            f"from its other values ({t[~far].min():.4g} to {t[~far].max():.4g}). The bandwidth "
            f"was chosen for those other values. {cure}"
        )
    return standard_deviation(t[~far], loans[~far])


def _bandwidths(given: Any, t: Array, loans: Array, smooth: list[str], kernel: str) -> Array:
    """One row per bandwidth to try, one column per smooth variable."""
    if given is None:
        if one_loan(loans) < 1:
            raise InputError(
                "The mean weight is below 1, but AIC needs the number of loans to choose a "
                "bandwidth. Give weights that are counts, or give bandwidth=."
            )
        scales = [_scale(column, loans, name) for column, name in zip(t.T, smooth, strict=True)]
        return np.outer(CANDIDATES / WIDTH[kernel], scales)
    if isinstance(given, Mapping | pd.Series) and set(smooth) <= set(dict(given)):
        if unused := [name for name in dict(given) if name not in smooth]:
            warn(f"bandwidth names {listing(unused)}, which is not in smooth=. Leave it out.")
        given = [given[name] for name in smooth]
    values = [given] * len(smooth) if np.ndim(given) == 0 else list(given)
    if len(values) != len(smooth) or isinstance(given, Mapping):
        raise InputError(f"bandwidth is {given!r}. Give one for each of {listing(smooth)}.")
    return np.array([[check.number(h, "bandwidth", 0, ends=False) for h in values]])


def _warn_of_one_class(fit: _Solution, smooth: list[str]) -> None:
    problem, smoother, y = fit.problem, fit.curve.smoother, fit.problem.is_bad
    one_class = smoother.sums(np.column_stack([y, ~y]).astype(float)).min(axis=1) < 1e-9
    extreme = one_class | (np.abs(fit.m - problem.intercept) > M_LIMIT - 1e-6)
    if extreme.any():
        some, everyone = as_counts(problem.loans[extreme].sum()), as_counts(problem.loans.sum())
        warn(
            f"The windows around {some:,} of {everyone:,} loans hold only good or only bad "
            f"loans ({region(problem.t[extreme], smooth, smoother.bandwidth)}). Their PDs are "
            "finite but too extreme. Use a larger bandwidth, or cap the variable or take its "
            "logarithm."
        )


def _warn_of_search_end(fit: _Solution, tried: list[list[float]], smooth: list[str]) -> None:
    """AIC may go on falling below the last candidate, unless each window holds just one value."""
    smoother = fit.curve.smoother
    *smallest, _, _, _ = [row for row in tried if not np.isnan(row[-1])][-1]
    if not np.array_equal(smoother.bandwidth, smallest):
        return
    spacing = np.array([np.diff(np.unique(column)).min() for column in fit.problem.t.T])
    if (spacing < smoother.bandwidth * WIDTH[smoother.kernel]).any():
        where = " and ".join(f"{name} {h:.4g}" for name, h in zip(smooth, smallest, strict=True))
        warn(
            f"The bandwidth search ended at its smallest candidate ({where}), so a smaller one "
            "may fit better. Try some with bandwidth= and compare their AIC. If the variable is "
            "skewed, smooth its logarithm or rank. If one value is unusual, give it a dummy."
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
    weights: Column | None = None,
) -> GPLM:
    """Fit the generalised partial linear model, PD = F(x'β + m(t)), by kernel smoothing.

    The smooth part is assumed to have no jumps, and to be the same for every loan. A common or
    extreme value whose risk is unlike its neighbours', such as an income of 0, gives a warning.
    The result's notes name a linear term whose effect clearly changes along a smooth variable.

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
        standard deviations, which leave out any outliers that would more than triple them.
        A search that ends at the smallest of them gives a warning.
    method
        ``"speckman"``, ``"backfitting"``, ``"modified_backfitting"`` or ``"profile"``. Modified
        backfitting fits a straight line in the smooth variables and smooths only the
        residuals, so a wide bandwidth gives the logit that is linear in them, and not a flat m.
        Profile likelihood is by far the slowest, and takes its standard errors from Speckman's
        formulas at its own solution.
    kernel
        ``"biweight"``, ``"epanechnikov"`` or ``"gaussian"``.
    exact
        Never bin. Otherwise more than 2,000 distinct points (8,000 with several variables) may
        be binned on a lattice of 100, 12 or 6 points per bandwidth, for one, two or three
        variables. On 4,000 simulated loans that moves m by less than 1%, 10% and 35% of its
        standard error, most at the edges of the data.
    data, weights, bad
        As in :func:`logit`.

    Returns
    -------
    GPLM
        The fitted model. ``params`` holds β, ``curve`` gives m with its band, and ``predict``
        gives PDs.

    References
    ----------
    Section 2.4, "The generalised partial linear model".

    Müller, Rönz and Härdle, *Semiparametric Credit Scoring*.

    Speckman (1988), *Kernel smoothing in partial linear models*.

    Severini and Staniswalis (1994), *Quasi-likelihood estimation in semiparametric models*.

    Examples
    --------
    The log-odds of default fall with age at first, and then level off:

    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> model = cl.gplm("default ~ duration", loans, smooth="age", bandwidth=10)
    >>> model.curve([22, 35, 50]).m.round(1).tolist()
    [-1.3, -1.9, -1.9]
    >>> round(model.df_model, 1)
    6.4
    """
    check.choice(method, "method", METHODS)
    check.choice(kernel, "kernel", KERNELS)
    smooth = check.names(smooth, "smooth")
    data = check.frame(data)
    outcome, terms = split_formula(formula, data, [*smooth, weights])
    if len(smooth) > 3 or outcome in smooth:
        raise InputError(f"smooth is {smooth}. Give one to three columns, and not the outcome.")
    data, is_bad, loans = rows_to_fit(data, outcome, bad, weights)
    t = smooth_values(data, smooth)
    design, x = build_design(terms, data, loans)
    if INTERCEPT not in x:
        raise InputError(
            "A GPLM always has an intercept, in m. Remove '0 +' or '- 1' from the formula."
        )
    if twice := [name for name in smooth if name in x]:
        raise InputError(
            f"{listing(twice)} cannot be linear and smooth. Remove it from the formula."
        )
    refuse_collinear(np.column_stack([x, t]), [*x.columns, *smooth])
    search = _Search(x, t, _bandwidths(bandwidth, t, loans, smooth, kernel), method, kernel, exact)
    fit, tried = search.solve(slice(None), is_bad, loans)
    _warn_of_one_class(fit, smooth)
    log_odds = fit.problem.x @ fit.beta + fit.m
    for message in jumps(fit.problem, log_odds, smooth):
        warn(message)
    if bandwidth is None:
        _warn_of_search_end(fit, tried, smooth)
    params, cov = labelled(fit.beta, fit.parts.cov, x.columns[1:])
    candidates = pd.DataFrame(tried, columns=[*smooth, "deviance", "parameters", "AIC"])
    return GPLM(
        params=params,
        cov=cov,
        link="logit",
        deviance=fit.deviance,
        df_resid=float(loans.sum()) - fit.parts.trace,
        df_resid_variance=float(loans.sum()) - fit.parts.second_trace,
        smooth=smooth,
        bandwidth=pd.Series(fit.curve.smoother.bandwidth, smooth),
        method=method,
        kernel=kernel,
        binned=fit.curve.smoother.binned,
        iterations=fit.iterations,
        search=candidates if bandwidth is None else None,
        _design=design,
        **coding(data, outcome, bad, is_bad),
        _data=check.columns(data, [*design.variables, *smooth]),
        _is_bad=is_bad,
        _weight=loans,
        _fitted=expit(log_odds),
        _problem=fit.problem,
        _curve=fit.curve,
        _ranges=[Range.of(column, loans) for column in t.T],
        _limits=Limits.of(t, loans, fit.curve.smoother),
        _refit=search.refit,
    )
