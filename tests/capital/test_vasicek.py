"""Vasicek's distribution, the finite grade, and the correlation behind a series of rates."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import creditlib as cl

norm = stats.norm


def mixed(function, p, rho):
    """The mean over the economy of a function of the year's PD, by adaptive quadrature."""

    def integrand(z):
        return function(norm.cdf((norm.ppf(p) - rho**0.5 * z) / (1 - rho) ** 0.5)) * norm.pdf(z)

    return integrate.quad(integrand, -9, 9, points=np.arange(-6, 6), epsabs=1e-14, limit=500)[0]


def test_reference_quantiles():
    quantiles = cl.vasicek(0.01, [0.04, 0.12, 0.24]).quantile(0.999)
    assert (100 * quantiles).round(2).tolist() == [4.06, 9.03, 17.57]


def test_default_correlation():
    found = cl.vasicek(0.01, [0.05, 0.1, 0.15, 0.2]).default_correlation
    assert (100 * found).round(2).tolist() == [0.41, 0.94, 1.6, 2.41]
    both = mixed(np.square, 0.7, 0.4)
    assert cl.vasicek(0.7, 0.4).default_correlation == pytest.approx((both - 0.49) / 0.21)


def test_quantile_cdf_and_density_agree():
    rng = np.random.default_rng(0)
    for p, rho, q in rng.uniform([0.001, 0.01, 0.01], [0.6, 0.45, 0.999], (10, 3)):
        rate = cl.vasicek(p, rho)
        assert rate.cdf(rate.quantile(q)) == pytest.approx(q)
        assert rate.given(norm.isf(q)) == pytest.approx(rate.quantile(q))
        x = rate.quantile(q) * np.array([1 - 1e-6, 1, 1 + 1e-6])
        assert np.gradient(rate.cdf(x), x)[1] == pytest.approx(rate.pdf(x[1]), rel=1e-4)


def test_critical_counts_of_working_paper_14():
    at_least = cl.vasicek(0.01, [0, 0.05, 0.1, 0.15, 0.2]).defaults(1000)[::-1].cumsum()[::-1]
    assert (at_least <= 0.01).idxmax().tolist() == [19, 35, 49, 63, 77]


@pytest.mark.parametrize(
    ("n", "p", "rho"), [(1, 0.3, 0.5), (50, 0.05, 0.2), (400, 1e-4, 0.9), (20_000, 0.2, 1e-6)]
)
def test_finite_grade(n, p, rho):
    rate = cl.vasicek(p, rho)
    chance = rate.defaults(n)
    mean = chance @ chance.index
    assert (chance.sum(), mean) == pytest.approx((1, n * p), rel=1e-8)
    variance = n * p * (1 - p) * (1 + (n - 1) * rate.default_correlation)
    assert chance @ (chance.index - mean) ** 2 == pytest.approx(variance, rel=1e-6)
    k = int(n * p) + 1
    exact = mixed(lambda pd_: stats.binom.pmf(k, n, round(pd_, 100)), p, rho)
    assert chance[k] == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("p", [0, 1e-300, 1e-9, 0.5, 1 - 1e-12, 1])
@pytest.mark.parametrize("rho", [0, 1e-300, 0.5, 1 - 1e-12])
def test_extremes_are_finite(p, rho):
    rate, grid = cl.vasicek(p, rho), [0, 1e-9, 0.5, 0.999, 1]
    for values in (rate.quantile(grid), rate.cdf(grid)):
        assert (np.diff([0, *values, 1]) >= 0).all()
    assert rate.cdf(1) == 1 and 0 <= rate.default_correlation <= 1
    assert rate.defaults(5) @ np.arange(6) == pytest.approx(5 * p, abs=1e-9)


def test_labels_and_refusals():
    pds = pd.Series([0.01, 0.02], ["A", "B"])
    rate = cl.vasicek(pds, 0.1)
    assert list(rate.quantile(0.9).index) == list(rate.defaults(3)) == ["A", "B"]
    assert list(rate.summary().index) == ["A", "B"]
    with pytest.raises(cl.InputError, match="different orders"):
        rate.cdf(pds[::-1])
    with pytest.raises(cl.InputError, match="lengths differ"):
        rate.quantile([0.5, 0.9, 0.99])
    for call in (
        lambda: cl.vasicek(2, 0.1),
        lambda: cl.vasicek(0.02, 12),
        lambda: cl.vasicek(0.02, 1),
        lambda: rate.quantile(99.9),
    ):
        with pytest.raises(cl.InputError, match="per ?cent"):
            call()


RATES = np.array([6, 2, 10, 3, 17, 4, 0, 5]) / 500


def test_correlation_maximises_the_likelihood():
    z, weight = np.polynomial.hermite_e.hermegauss(150)

    def loss(parameters):
        p, rho = parameters
        pds = norm.cdf((norm.ppf(p) - rho**0.5 * z) / (1 - rho) ** 0.5).round(100)
        return -np.log(stats.binom.pmf(np.round(500 * RATES)[:, None], 500, pds) @ weight).sum()

    best = optimize.minimize(loss, [0.01, 0.1], method="Nelder-Mead", tol=1e-9)
    found = cl.asset_correlation(RATES, loans=500)
    assert [found.probability, found.correlation] == pytest.approx(best.x, rel=1e-4)
    assert found.lower < found.correlation < found.upper


def test_many_loans_give_the_closed_form():
    rates = RATES + 0.001
    closed, counted = cl.asset_correlation(rates), cl.asset_correlation(rates, loans=10**8)
    variance = stats.norm.fit(norm.ppf(rates))[1] ** 2
    assert closed.correlation == pytest.approx(variance / (1 + variance))
    pd.testing.assert_frame_equal(closed.summary(), counted.summary(), rtol=1e-4)


def test_luck_is_not_taken_for_correlation():
    rates = np.random.default_rng(0).binomial(200, 0.05, 40) / 200
    assert cl.asset_correlation(rates).lower > 0.01
    assert cl.asset_correlation(rates, loans=200).lower == 0


def test_series_that_say_nothing():
    with pytest.raises(cl.InputError, match="loans="):
        cl.asset_correlation(RATES)
    with pytest.raises(cl.FitError, match="no default"):
        cl.asset_correlation([0, 0, 0], loans=100)
    with pytest.raises(cl.InputError, match="percentages"):
        cl.asset_correlation(100 * RATES, loans=500)
    with pytest.raises(cl.InputError, match="half a default"):
        cl.asset_correlation(RATES, loans=5)
