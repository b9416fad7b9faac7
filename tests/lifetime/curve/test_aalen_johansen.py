"""The estimator agrees with the formulas in its module's docstring."""

import numpy as np
from pytest import approx

from creditlib.lifetime.curve.aalen_johansen import aalen_johansen

AT_RISK = np.array([20.0, 16, 12, 7])
DEFAULTS = np.array([2.0, 0, 3, 1])
PREPAYMENTS = np.array([1.0, 3, 1, 2])


def test_without_a_competing_risk_it_is_kaplan_meier_with_greenwoods_variance():
    n, d = AT_RISK, DEFAULTS
    survival = np.cumprod(1 - d / n)
    incidence, variance = aalen_johansen(n, d, d)
    assert incidence == approx(1 - survival)
    assert variance == approx(survival**2 * np.cumsum(d / (n * (n - d))))


def test_the_variance_is_the_three_sums():
    n, d, e = AT_RISK, DEFAULTS, DEFAULTS + PREPAYMENTS
    survival = np.cumprod([1, *(1 - e / n)])[:-1]
    incidence, variance = aalen_johansen(n, d, e)
    for t in range(len(n)):
        increase = incidence[t] - incidence
        terms = survival**2 * d * (n - d) / n**3
        terms += increase**2 * e / (n * (n - e))
        terms -= 2 * increase * survival * d / n**2
        assert variance[t] == approx(terms[: t + 1].sum())
