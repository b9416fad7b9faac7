"""The Aalen-Johansen estimate of cumulative incidence, and its variance.

Each argument has a value for every month t::

    n(t)    the loans at risk at the start of the month (the risk set)
    d(t)    those that have the event in that month, such as default
    e(t)    those that exit in that month: by the event, or by a competing risk

For default, with r(t) prepayments as the competing risk, e = d + r. A censored loan is no exit: it
only leaves the next risk set. The survival A and the cumulative incidence F are (equation 10.2)::

    A(t) = A(t - 1) (1 - e(t) / n(t)),        A(0) = 1
    F(t) = F(t - 1) + A(t - 1) d(t) / n(t),   F(0) = 0

The delta method gives the variance, as three sums over the months s up to t::

    Var F(t) =     sum A(s - 1)^2 d(s) (n(s) - d(s)) / n(s)^3
               +   sum (F(t) - F(s))^2 g(s)
               - 2 sum (F(t) - F(s)) A(s - 1) d(s) / n(s)^2

    g(s) = e(s) / (n(s) (n(s) - e(s)))

Kaplan and Meier treat prepayment as censoring, so e = d. Then F = 1 - A (equation 10.3), and the
variance becomes Greenwood's formula, A(t)^2 sum g(s).
"""

from typing import NamedTuple

import numpy as np

from ..._inputs.checks import Array


class Estimate(NamedTuple):
    """F(t) and Var F(t), for each month t."""

    incidence: Array
    variance: Array


def survival_before(n: Array, e: Array) -> Array:
    """A(t - 1): the share of the loans that is still alive at the start of each month."""
    return np.cumprod(np.append(1, 1 - e / n))[:-1]


def cumulative_incidence(n: Array, d: Array, e: Array) -> Array:
    """F(t): the share of the loans that has had the event by the end of each month.

    >>> n, d, e = np.array([[4, 2], [1, 1], [2, 1]])
    >>> cumulative_incidence(n, d, e).tolist()
    [0.25, 0.5]
    """
    return np.cumsum(survival_before(n, e) * d / n)


def _sum_before(terms: Array) -> Array:
    """For each t, the sum of terms(s) over s < t."""
    return np.append(0, terms.cumsum()[:-1])


def aalen_johansen(n: Array, d: Array, e: Array, extra_events: float = 0) -> Estimate:
    """F(t) and its variance.

    The upper limit of an interval needs ``extra_events``. They are added to d(t) for the estimate
    of month t alone, so the earlier values F(s) stay as they are.
    """
    survival = survival_before(n, e)
    f_s = cumulative_incidence(n, d, e)
    f_t = np.minimum(f_s + survival * extra_events / n, 1)
    greenwood = np.divide(e, n * (n - e), out=np.zeros(len(n)), where=n > e)

    def binomial_variance(events: Array) -> Array:
        return np.asarray(survival**2 * events * (n - events) / n**3)

    def sum_times_increase(terms: Array) -> Array:
        """For each t, the sum of (F(t) - F(s)) terms(s) over s < t."""
        return np.asarray(f_t * _sum_before(terms) - _sum_before(f_s * terms))

    from_events = _sum_before(binomial_variance(d)) + binomial_variance(d + extra_events)
    from_survival = f_t * sum_times_increase(greenwood) - sum_times_increase(f_s * greenwood)
    covariance = sum_times_increase(survival * d / n**2)
    variance = from_events + from_survival - 2 * covariance
    return Estimate(f_t, np.maximum(variance, 0))
