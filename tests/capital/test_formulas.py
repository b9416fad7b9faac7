"""Merton's model, the risk weights and the most prudent PDs."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import beta, norm

import creditlib as cl

CLASSES = ["corporate", "mortgage", "other_retail", "revolving"]
#: Basel II, Annex 5: per cent, at an LGD of 45%.
PUBLISHED = {
    0.0003: [14.44, 4.15, 4.45, 0.98],
    0.001: [29.65, 10.69, 11.16, 2.71],
    0.01: [92.32, 56.40, 45.77, 17.22],
    0.05: [149.86, 148.22, 66.42, 54.75],
    0.2: [238.23, 253.12, 100.28, 117.99],
}


def test_merton_reference():
    firm = cl.merton(equity=3, equity_volatility=0.8, debt=10, rate=0.05)
    assert firm.summary().round(6).iloc[0].tolist() == [12.395387, 0.212305, 1.140826, 0.126971]


def test_merton_recovers_the_balance_sheet():
    low, high = [0.8, 0.05, -0.01, 0.5], [30, 0.9, 0.1, 10]
    assets, s, r, t = np.random.default_rng(0).uniform(low, high, (200, 4)).T
    assets[:50] = np.linspace(0.95, 1.2, 50)
    d2 = (np.log(assets) + (r - s**2 / 2) * t) / (s * t**0.5)
    holding = assets * norm.cdf(d2 + s * t**0.5)
    equity = holding - np.exp(-r * t) * norm.cdf(d2)
    firms = cl.merton(
        equity=1e9 * equity, equity_volatility=s * holding / equity, debt=1e9, rate=r, horizon=t
    )
    np.testing.assert_allclose(firms.assets, 1e9 * assets, rtol=1e-8)
    np.testing.assert_allclose(firms.asset_volatility, s, rtol=1e-8)
    np.testing.assert_allclose(firms.distance, d2, atol=1e-7)


@pytest.mark.parametrize("equity", [1e-7, 1e-3, 1e9])
@pytest.mark.parametrize("volatility", [1e-4, 3])
def test_merton_at_extremes(equity, volatility):
    firm = cl.merton(equity=equity, equity_volatility=volatility, debt=1, rate=0, horizon=30)
    assert np.isfinite(firm.summary()).all(axis=None)
    assert equity * (1 - 1e-9) <= firm.assets <= (equity + 1) * (1 + 1e-9)


def test_merton_refuses_per_cents():
    firm = {"equity": 3, "equity_volatility": 0.8, "debt": 10, "rate": 0.05}
    for wrong in ({"equity_volatility": 80}, {"rate": 5}):
        with pytest.raises(cl.InputError, match="per cent"):
            cl.merton(**firm | wrong)
    with pytest.warns(cl.CreditWarning, match="per cent"):
        cl.merton(**firm | {"rate": 0.5})


@pytest.mark.parametrize("p", PUBLISHED)
def test_published_risk_weights(p):
    ours = 100 * cl.risk_weight(p, lgd=0.45, asset_class=CLASSES)
    hundredths_off = np.round(100 * ours) - np.round(100 * np.array(PUBLISHED[p]))
    # The formula gives 149.854 and 54.744, where the table has 149.86 and 54.75.
    assert hundredths_off.tolist() == ([-1, 0, 0, -1] if p == 0.05 else [0, 0, 0, 0])


def test_maturity():
    rho = 0.24 - 0.12 * np.expm1(-0.5) / np.expm1(-50)
    one_year = 12.5 * (
        norm.cdf((norm.ppf(0.01) + rho**0.5 * norm.ppf(0.999)) / (1 - rho) ** 0.5) - 0.01
    )
    weights = cl.risk_weight(0.01, lgd=1, asset_class="corporate", maturity=[1, 2.5, 4])
    assert weights == pytest.approx(
        [one_year, 0.923168 / 0.45, 2 * 0.923168 / 0.45 - one_year], rel=1e-6
    )
    book = pd.DataFrame({"kind": ["mortgage", "corporate"], "years": [None, 1]}, ["x", "y"])
    mixed = cl.risk_weight(0.01, lgd=1, asset_class=book.kind, maturity=book.years)
    assert mixed["y"] == pytest.approx(one_year)
    with pytest.raises(cl.InputError, match="years from 1 to 5"):
        cl.risk_weight(0.01, lgd=1, asset_class="corporate", maturity=36)
    with pytest.warns(cl.CreditWarning, match="does nothing"):
        cl.risk_weight(0.01, lgd=1, asset_class="mortgage", maturity=3)


@pytest.mark.parametrize("years", [1.5, 2.5, 5])
def test_weights_rise_through_the_pole_of_the_maturity_adjustment(years):
    pds = np.append(0, np.geomspace(1e-12, 0.1, 2000))
    with pytest.warns(cl.CreditWarning, match="is not valid below"):
        weights = cl.risk_weight(pds, lgd=0.45, asset_class="corporate", maturity=years)
    assert weights[0] == 0 and (np.diff(weights) > 0).all()


def test_weights_refuse_per_cents():
    for p, lgd in [(2, 0.45), (0.02, 45)]:
        with pytest.raises(cl.InputError, match="percentages"):
            cl.risk_weight(p, lgd=lgd, asset_class="mortgage")
    with pytest.warns(cl.CreditWarning, match="1 per cent"):
        assert cl.risk_weight(1, lgd=0.45, asset_class="mortgage") == 0
    with pytest.raises(cl.InputError, match="other_retail"):
        cl.risk_weight(0.01, lgd=0.45, asset_class="retail")


@pytest.mark.parametrize(
    ("defaults", "correlation", "published"),
    [
        ([0, 0, 0], 0, [0.29, 0.33, 0.76]),
        ([0, 2, 1], 0, [0.83, 0.95, 1.29]),
        ([0, 0, 0], 0.12, [0.86, 0.96, 1.89]),
    ],
)
def test_pluto_and_tasche(defaults, correlation, published):
    pds = cl.prudent_pd([100, 400, 300], defaults, correlation=correlation)
    assert (100 * pds).round(2).tolist() == published


def test_prudent_pd_is_an_upper_limit():
    assert cl.prudent_pd(10**7, 3) == pytest.approx(beta.ppf(0.9, 4, 10**7 - 3))
    assert cl.prudent_pd(4, 4, correlation=0.3) == 1
    for rho in (1e-9, 0.3, 0.999):
        bound = cl.prudent_pd(200, 3, confidence=0.99, correlation=rho)
        assert cl.vasicek(bound, rho).defaults(200).loc[:3].sum() == pytest.approx(0.01)


def test_prudent_pd_checks_its_counts():
    loans = pd.Series([100, 400], ["A", "B"])
    assert list(cl.prudent_pd(loans, [0, 1]).index) == ["A", "B"]
    with pytest.warns(cl.CreditWarning, match="best grade comes first"):
        cl.prudent_pd(loans, [20, 0])
    for wrong, words in [([0, 0.5], "whole"), ([0, 500], "loans first"), (0, "lengths")]:
        with pytest.raises(cl.InputError, match=words):
            cl.prudent_pd(loans, wrong)


def test_labels_that_partly_agree_bring_a_warning():
    pds = pd.Series([0.01, 0.2, 0.05], ["a", "b", "c"])
    with pytest.warns(cl.CreditWarning, match="different positions"):
        cl.risk_weight(pds, lgd=pds.set_axis(["b", "a", "z"]), asset_class="mortgage")
    assert (
        cl.risk_weight(pds, lgd=pds.reset_index(drop=True), asset_class="mortgage").index[0] == "a"
    )
