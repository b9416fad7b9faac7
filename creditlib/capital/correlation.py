"""The asset correlation, from how much the default rate has varied over the years."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize_scalar
from scipy.special import chdtri, log_ndtr, logsumexp, ndtr, ndtri

from .._errors import FitError, InputError, warn
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.checks import Array, Column
from .._results import Result
from .one_factor import conditional_threshold
from .quadrature import factor_nodes, rates_near

#: The search runs between these correlations, which count as 0 and 1.
MIN_RHO, MAX_RHO = 1e-12, 0.99


@dataclass(frozen=True, repr=False, eq=False)
class AssetCorrelation(Result):
    """The result of :func:`asset_correlation`.

    ``correlation`` is the estimate, with an interval from ``lower`` to ``upper`` of this ``level``.
    ``probability`` is the estimate of the PD over good and bad years.
    """

    correlation: float
    lower: float
    upper: float
    probability: float
    level: float
    _periods: int
    _counted: bool
    _autocorrelated: bool = False

    def summary(self) -> pd.DataFrame:
        """The estimate and its interval, and the PD."""
        names = ["correlation", "lower", "upper", "probability"]
        return pd.DataFrame({name: getattr(self, name) for name in names}, ["estimate"])

    def _title(self) -> str:
        return f"Asset correlation from {self._periods} periods"

    def _notes(self) -> list[str]:
        notes = [f"The {100 * self.level:g}% interval assumes independent periods with one PD."]
        if self._autocorrelated:
            notes.append(
                "These periods are not independent: each rate is closer to the one before than "
                "chance would explain. Do not rely on the interval. A long cycle makes the "
                "estimate too low, and a trend in the PD makes it too high."
            )
        else:
            notes.append(
                "If good and bad periods come in runs, which a short series seldom shows, the "
                "estimate is too low and the interval too narrow."
            )
        notes.append("Rates that pool grades with different PDs give too low an estimate.")
        if not self._counted:
            notes.append("Without loans=, all of the rates' variation counts as correlation.")
        return notes


def _is_autocorrelated(rates: Array) -> bool:
    """Von Neumann's one-sided test at 5% for autocorrelation, which also finds a trend."""
    x, periods = np.arcsin(np.sqrt(rates)), len(rates)  # less skewed than rates, and finite at 0
    if np.ptp(x) == 0:
        return False
    ratio = np.sum(np.diff(x) ** 2) / np.sum((x - x.mean()) ** 2)
    standard_error = 2 * np.sqrt((periods - 2) / (periods**2 - 1))
    return bool(ndtr((ratio - 2) / standard_error) < 0.05)


def _from_rates(rates: Array, chi_squares: Array) -> list[float]:
    """Among very many loans, Φ⁻¹(rate) is normal with the variance rho / (1 - rho)."""
    if not ((rates > 0) & (rates < 1)).all():
        raise InputError(
            "rates holds 0 or 1, which cannot occur among very many loans. Give each period's "
            "number of loans in loans=."
        )
    if np.ptp(rates) == 0:
        raise InputError("The rates are all equal. Give each period's observed rate, and loans=.")
    probits = ndtri(rates)
    variances = len(rates) * probits.var() / np.array([len(rates), *chi_squares])
    return [*(variances / (1 + variances)), ndtr(probits.mean() / np.sqrt(1 + variances[0]))]


def _profile(loans: Array, defaults: Array) -> Callable[[float], tuple[float, float]]:
    """For any correlation: the deviance at the best PD, up to a constant, and that PD."""
    n, d = loans[:, None], defaults[:, None]
    rates = rates_near(d, n)

    def deviance(threshold: float, rho: float) -> float:
        z, weight = factor_nodes(ndtr(threshold), rho, rates)
        probit = conditional_threshold(ndtr(threshold), rho, z)
        binomial = d * log_ndtr(probit) + (n - d) * log_ndtr(-probit)
        return float(-2 * logsumexp(binomial, b=weight, axis=1).sum())

    @cache
    def profile(rho: float) -> tuple[float, float]:
        best = minimize_scalar(deviance, bounds=(-7, 7), args=(rho,), options={"xatol": 1e-7})
        return best.fun, ndtr(best.x)

    return profile


def _from_counts(loans: Array, defaults: Array, chi_squares: Array) -> list[float]:
    """The maximum-likelihood estimate, its profile-likelihood interval, and the PD."""
    if not 0 < defaults.sum() < loans.sum():
        raise FitError(
            "With no default, or no good loan, the correlation cannot be estimated. Assume "
            "a correlation, and see prudent_pd()."
        )
    profile, periods = _profile(loans, defaults), len(loans)
    best = minimize_scalar(
        lambda rho: profile(rho)[0], bounds=(MIN_RHO, MAX_RHO), options={"xatol": 1e-7}
    )
    estimate = min(MIN_RHO, best.x, MAX_RHO, key=lambda rho: profile(rho)[0])

    def limit(end: float, chi_square: float) -> float:
        # The rise in the deviance that gives the exact limit when the loans are very many.
        allowed = chi_square - periods - periods * np.log(chi_square / periods)

        def excess(rho: float) -> float:
            return profile(rho)[0] - profile(estimate)[0] - allowed

        return end if excess(end) <= 0 else brentq(excess, estimate, end, rtol=1e-6)

    found = estimate, limit(MIN_RHO, chi_squares[0]), limit(MAX_RHO, chi_squares[1])
    return [*({MIN_RHO: 0, MAX_RHO: 1}.get(rho, rho) for rho in found), profile(estimate)[1]]


def _counts_from_rates(rates: Array, loans: Any) -> tuple[Array, Array]:
    """The loans and the defaults of each period."""
    sizes = check.numbers(loans if np.ndim(loans) else [loans] * len(rates), "loans")
    if sizes.min() < 2:
        raise InputError("Each period needs at least 2 loans. Leave out those that have fewer.")
    defaults = np.round(rates * sizes)
    if ((defaults == 0) & (rates > 0)).any():
        raise InputError("A positive rate gives less than half a default. Check rates and loans.")
    if (np.abs(rates * sizes - defaults) > 0.1 * defaults).any():
        warn(
            "A rate times its loans is far from a whole number of defaults. Check that rates and "
            "loans describe the same loans."
        )
    return per_loan.loans_and_defaults(sizes, defaults)


def asset_correlation(rates: Column, *, loans: Any = None, level: float = 0.95) -> AssetCorrelation:
    """Estimate the asset correlation from a grade's default rates, by maximum likelihood.

    Each period has its own systematic factor, as in :func:`vasicek`. With very many loans, and v
    the variance of Φ⁻¹(rate) over the periods, the estimate is v / (1 + v), and the interval is
    exact. With ``loans``, the likelihood is that of the counts, and the interval comes from its
    profile.

    A short series gives an estimate that is too low on average, and a very wide interval.
    Consecutive periods of a long economic cycle hold less information than the interval assumes.
    The result says so if von Neumann's test finds autocorrelation or a trend in the rates.

    Parameters
    ----------
    rates
        The share of the loans that defaulted in each of at least three periods, in order of time.
    loans
        The loans at the start of each period, or one number for all. Give it if you know it:
        otherwise the sampling error of a small grade counts as correlation. The defaults are the
        nearest whole numbers to rates times loans.
    level
        The interval's level, at least 0.8.

    Returns
    -------
    AssetCorrelation
        The estimate of the correlation, its interval, and the estimate of the PD.

    References
    ----------
    Section 11.8, "When the formula misleads".

    Vasicek (2002), *The distribution of loan portfolio value*, for the model.

    Examples
    --------
    >>> import creditlib as cl
    >>> rates = [0.012, 0.004, 0.02, 0.006, 0.034, 0.008]
    >>> found = cl.asset_correlation(rates, loans=500)
    >>> print(f"{found.correlation:.3f} ({found.lower:.3f}, {found.upper:.3f})")
    0.055 (0.015, 0.372)
    """
    series = check.probabilities(rates, "rates")
    if len(series) < 3:
        raise InputError(f"rates has {len(series)} periods. Give at least 3, and more if you can.")
    tail = check.tail(level)
    check.number(level, "level", 0.8)
    chi_squares = chdtri(len(series) - 1, [tail, 1 - tail])  # the high one first
    if loans is None:
        found = _from_rates(series, chi_squares)
    else:
        check.aligned(rates=rates, loans=loans if np.ndim(loans) else None)
        found = _from_counts(*_counts_from_rates(series, loans), chi_squares)
    estimate, lower, upper, probability = map(float, found)
    counted, autocorrelated = loans is not None, _is_autocorrelated(series)
    return AssetCorrelation(
        estimate, lower, upper, probability, float(level), len(series), counted, autocorrelated
    )
