"""Certainty equivalents under exponential utility."""

from typing import Any

import numpy as np

from .._errors import InputError
from .._inputs import checks as check
from .._inputs.checks import Array, Column


def _exponents(scores: Array, a: float) -> tuple[float, Array]:
    """The score e that maximises -a S, and -a (S - e), which is at most 0 and cannot overflow."""
    extreme = float(scores.min() if a > 0 else scores.max())
    with np.errstate(over="ignore"):
        return extreme, -a * (scores - extreme)


def equivalent(scores: Array, a: float, weight: Array | None = None) -> float:
    if abs(a) < 1e-200:
        return float(np.average(scores, weights=weight))
    extreme, exponents = _exponents(scores, a)
    # Near a = 0 the mean of exp() is nearly 1, and only expm1 and log1p keep the precision.
    below_one = np.average(np.expm1(exponents), weights=weight)
    if below_one > -0.5:
        return float(extreme - np.log1p(below_one) / a)
    return float(extreme - np.log(np.average(np.exp(exponents), weights=weight)) / a)


def monte_carlo_error(scores: Array, a: float) -> float:
    """The standard error of the certainty equivalent of these draws, by the delta method."""
    if abs(a) < 1e-100:
        return float(scores.std(ddof=1) / np.sqrt(len(scores)))
    expm1 = np.expm1(_exponents(scores, a)[1])
    return float(expm1.std(ddof=1) / (1 + expm1.mean()) / abs(a) / np.sqrt(len(scores)))


def default_penalty(rate: Array, a: float) -> Array:
    """How much a loss of 1000 points with this probability lowers a certainty equivalent."""
    if abs(a) < 1e-200:
        return 1000 * rate
    if abs(a) < 0.01:
        return np.log1p(rate * np.expm1(1000 * a)) / a
    with np.errstate(divide="ignore"):
        return np.logaddexp(np.log1p(-rate), np.log(rate) + 1000 * a) / a


def certainty_equivalent(
    scores: Column, risk_aversion: Any, *, probabilities: Column | None = None
) -> Any:
    """The certain score that is worth as much as a lottery: CE = -ln(E exp(-aS)) / a.

    Parameters
    ----------
    scores
        The possible scores S, of which higher is better.
    risk_aversion
        The coefficient a, or several. At 0 the result is the mean; a negative a is risk-seeking.
    probabilities
        The chance of each score. By default all are equally likely.

    Returns
    -------
    float or numpy.ndarray
        The certainty equivalent, or one for each of several risk aversions.

    References
    ----------
    Section 5.2, "Ranking lotteries".

    Examples
    --------
    A 5% chance of losing all 1,000 points costs 50 on average, and more to the
    risk-averse:

    >>> import creditlib as cl
    >>> cl.certainty_equivalent(
    ...     [1000, 0], [0, 0.001], probabilities=[0.95, 0.05]
    ... ).round(1).tolist()
    [950.0, 917.6]
    """
    check.aligned(scores=scores, probabilities=probabilities)
    values, weight = check.numbers(scores, "scores"), None
    if probabilities is not None:
        weight = check.probabilities(probabilities, "probabilities")
        if abs(weight.sum() - 1) > 1e-9:
            raise InputError(f"probabilities add up to {weight.sum():g}. Make them add up to 1.")
        values, weight = values[weight > 0], weight[weight > 0]
    if np.ndim(risk_aversion) == 0:
        return equivalent(values, check.number(risk_aversion, "risk_aversion"), weight)
    aversions = check.numbers(risk_aversion, "risk_aversion")
    return np.array([equivalent(values, a, weight) for a in aversions])
