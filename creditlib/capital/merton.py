"""A firm's PD, from the market value and the volatility of its shares."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtr

from .._errors import InputError, warn
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.checks import Array
from .._results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Merton(Result):
    """The result of :func:`merton`. Each field is one number, or has one for each firm.

    ``assets`` and ``asset_volatility`` are the solution. ``distance`` is the distance to default,
    d2, and ``probability`` the risk-neutral PD over the whole horizon, Φ(-d2).
    """

    assets: Any
    asset_volatility: Any
    distance: Any
    probability: Any

    def summary(self) -> pd.DataFrame:
        """A row for each firm."""
        return per_loan.table(**vars(self))

    def _title(self) -> str:
        return "Merton's model"

    def _notes(self) -> list[str]:
        return ["The PD is risk-neutral: it takes the assets to grow at the risk-free rate."]


def _solve(equity: float, equity_sd: float) -> tuple[float, float, float]:
    """The assets, their s.d. and d2. Money is in units of today's value of the debt.

    Each s.d. is a volatility times the square root of the horizon. Given d2, the two equations give
    the assets and their s.d., and those imply a new d2. We look for the fixed point.
    """

    def implied(d2: float) -> tuple[float, float]:
        holding = equity + ndtr(d2)  # V Φ(d1), by the first equation
        asset_sd = equity_sd * equity / holding  # by the second
        return np.log(holding) - log_ndtr(d2 + asset_sd), asset_sd

    def residual(d2: float) -> float:
        log_assets, asset_sd = implied(d2)
        return log_assets - asset_sd * d2 - asset_sd**2 / 2

    bound = 1.0
    while residual(-bound) <= 0 or residual(bound) >= 0:
        bound *= 2
    d2 = brentq(residual, -bound, bound, xtol=1e-13, maxiter=500)
    log_assets, asset_sd = implied(d2)
    return np.exp(log_assets), asset_sd, d2


def _positive(values: Any, name: str) -> Array:
    array = per_loan.numbers(values, name)
    if (array <= 0).any():
        raise InputError(
            f"{name} must be above 0, but holds {array.min():g}. Leave such firms out."
        )
    return array


def _warn_of_per_cents(volatility: Array, rate: Array) -> None:
    for name, size, usual in [("equity_volatility", volatility, 3), ("rate", abs(rate), 0.3)]:
        if size.max() > usual:
            warn(f"{name} reaches {size.max():.0%} a year. If it is in per cent, divide by 100.")


def merton(
    *, equity: Any, equity_volatility: Any, debt: Any, rate: Any, horizon: Any = 1
) -> Merton:
    """Solve Merton's (1974) model for a firm's assets, their volatility and its PD.

    The shares are a call option on the assets V, with the debt D as its strike price. So the
    observed equity E and its volatility give two equations for V and its volatility s::

        E                   = V Φ(d1) - D exp(-r T) Φ(d2)
        equity_volatility E = s V Φ(d1)
        d2 = (ln(V / D) + (r - s² / 2) T) / (s sqrt(T)),   d1 = d2 + s sqrt(T)

    The PD, Φ(-d2), is risk-neutral. It serves to price the debt, and is not a forecast. If the
    assets are expected to grow at the rate m, the real-world distance to default is
    d2 + (m - r) sqrt(T) / s.

    Parameters
    ----------
    equity, debt
        The market value of the shares, and the debt that is due at the horizon, in the same unit.
    equity_volatility, rate
        The yearly volatility of the shares, and the risk-free rate, compounded continuously. Both
        are fractions.
    horizon
        T, in years. Like the others, it is one number or a column.

    Returns
    -------
    Merton
        Each firm's assets, asset volatility, distance to default and PD.

    References
    ----------
    Section 11.2, "One firm: Merton's model".

    Merton (1974), *On the pricing of corporate debt: the risk structure of interest rates*.

    Examples
    --------
    >>> import creditlib as cl
    >>> firm = cl.merton(equity=3, equity_volatility=0.8, debt=10, rate=0.05)
    >>> print(f"{firm.assets:.2f} {firm.distance:.2f} {firm.probability:.1%}")
    12.40 1.14 12.7%
    """
    given = {"equity": equity, "equity_volatility": equity_volatility, "debt": debt}
    given["horizon"] = horizon
    check.aligned(**per_loan.columns(**given, rate=rate))
    shares, volatility, owed, years = (_positive(values, name) for name, values in given.items())
    interest = per_loan.numbers(rate, "rate")
    if volatility.max() >= 10 or abs(interest).max() >= 1:
        raise InputError(
            f"equity_volatility reaches {volatility.max():g}, and rate {abs(interest).max():g}. "
            "Both must be fractions: if one is in per cent, divide it by 100."
        )
    if years.max() > 100:
        raise InputError(f"horizon reaches {years.max():g}. Give it in years, and at most 100.")
    _warn_of_per_cents(volatility, interest)

    debt_today = owed * np.exp(-interest * years)
    if (shares < 1e-8 * debt_today).any():
        raise InputError("equity is below 1e-8 times the debt. Give both in the same unit.")
    equity_sd = volatility * np.sqrt(years)
    assets, asset_sd, distance = np.vectorize(_solve)(shares / debt_today, equity_sd)
    fields = assets * debt_today, asset_sd / np.sqrt(years), distance, ndtr(-distance)
    return Merton(*(per_loan.labelled(field, *given.values(), rate) for field in fields))
