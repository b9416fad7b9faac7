"""Outcomes from statuses, screening, and the selection of features."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.special import expit

import creditlib as cl
from creditlib.scorecards.selection import score_statistics

STATUSES = pd.Series(
    ["Fully Paid", "Charged Off", "Default", "Current", "Current", None, " fully  paid"],
    list("abcdefg"),
    name="status",
)


def test_other_statuses_are_counted_and_never_good():
    with pytest.warns(cl.CreditWarning, match=r"3 of 7 loans.*'Current' \(2\), '\(blank\)' \(1\)"):
        default = cl.outcome(STATUSES, bad=["charged off", "Default"], good="Fully Paid")
    np.testing.assert_equal(default[list("abcdefg")].tolist(), [0, 1, 1, *[np.nan] * 3, 0])
    assert cl.outcome([1, 2, 2], bad="2").tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bad": "Charged Off"}, "'Current' .2.*in good="),
        ({"bad": "Chargedoff", "good": "Current"}, "bad= names 'Chargedoff'"),
        ({"bad": "Default", "good": "Paid"}, "good= names 'Paid'"),
        ({"bad": "Default", "good": ["Current", "default"]}, "both bad and good"),
        ({"bad": []}, "Say which"),
    ],
)
def test_statuses_are_not_guessed(options, message):
    pytest.raises(cl.InputError, cl.outcome, STATUSES, **options).match(message)


def test_a_card_from_lists_is_the_card_from_their_outcome(statuses):
    raw = cl.simulate_portfolio(3000, seed=0)
    with pytest.warns(cl.CreditWarning, match="neither bad nor good"):
        card = cl.scorecard(raw, **statuses, features=["home", "income"])
        cohorts = cl.score_cohorts(card, raw, by="home", sampling="borrowers", draws=100, seed=0)
    known = raw[~raw.status.isin(["Sold", "Cancelled"])]
    known = known.assign(default=known.status != "Fully Paid")
    plain = cl.scorecard(known, default="default", features=["home", "income"])
    assert card.score(raw).equals(plain.score(raw)) and "'Sold'" in repr(card)
    assert cohorts.table.default_rate.to_dict() == approx(
        known.groupby("home").default.mean().to_dict()
    )


def test_screening_finds_what_the_simulation_planted(samples, statuses):
    loans = samples[0]
    found = cl.screen(loans, **statuses, time="opened")
    assert found.special == {"bureau_score": [-9, -8]} and found.categorical == ["branch"]
    assert set(loans) - set(found.features) == {"loan_id", "opened", "recovered", "status"}
    assert "valley" in found.table.notes["card_use"]
    assert found.table.missing["income"] == approx(loans.income.isna().mean())
    assert found.table.its_share["recovered"] == approx((loans.recovered == 0).mean())
    shares = pd.crosstab(loans.home, loans.status != "Fully Paid", normalize="columns").T
    good, bad = shares.to_numpy()
    assert found.table.iv["home"] == approx((good - bad) @ np.log(good / bad))


def test_codes_show_by_their_risk_whatever_their_name():
    default = np.concatenate([np.arange(100) < bad for bad in (21, 60, 33)])
    loans = pd.DataFrame({"x": np.repeat([1, 2, 3], 100), "y": np.repeat([1, 3, 2], 100)})
    assert cl.screen(loans.assign(default=default), default="default").categorical == ["x"]


@pytest.mark.parametrize("seed", range(3))
def test_each_kind_of_leak_is_flagged_and_honest_columns_are_not(seed):
    rng, rows = np.random.default_rng(seed), 2000
    risk, amount = rng.normal(size=rows), rng.lognormal(8, 0.8, rows)
    is_bad = rng.random(rows) < expit(-2 + 0.7 * risk)
    some = is_bad & (rng.random(rows) < 0.3)
    opened = pd.Timestamp("2020") + pd.to_timedelta(rng.integers(0, 700, rows), "D")
    leaks = {
        "filled": np.where(some, amount, np.nan),
        "blanked": np.where(some, np.nan, risk),
        "not zero": some * amount,
        "stage": np.where(some, "agency", rng.choice(["a", "b"], rows)),
        "days late": rng.normal(4 * is_bad),
        "repaid": amount * np.where(is_bad, rng.uniform(0.3, 1, rows), 1.1),
        "last paid": opened + pd.Timedelta(days=300),
    }
    honest = {"risk": risk, "amount": amount, "born": opened - pd.Timedelta(days=9000)}
    loans = pd.DataFrame(leaks | honest | {"opened": opened, "default": is_bad})
    leak = cl.screen(loans, default="default", time="opened").table.leak
    assert leak[leak != ""].to_dict() == dict.fromkeys(leaks, "likely")


def test_no_column_stops_the_screening_or_the_selection(german):
    odd = {
        "empty": np.nan,
        "constant": 1,
        "identifier": range(1000),
        "date": np.resize([201901, 201902], 1000),
        "mixed": np.resize(np.array([1, "a"], object), 1000),
    }
    loans = german[["default", "checking"]].assign(**odd, lists=[[1]] * 1000)
    types = cl.screen(loans, default="default").table.type
    assert types[list(odd)].tolist() == list(odd) and types["lists"] == "mixed"
    card = cl.scorecard(loans, default="default", select=True)
    assert card.features == ["checking"] and list(card.dropped) == [*odd, "lists"]


def test_the_selection_finds_the_true_features_and_explains_the_others(fitted):
    twin = ({"income", "net_income"} - set(fitted.features)).pop()
    assert set(fitted.features) - {"income", "net_income", "age"} == {
        *("bureau_score", "card_use", "branch", "home")
    }
    reasons = {twin: "says the same", "children": "under 0.02", "recovered": "leak"}
    assert all(why in fitted.dropped[name] for name, why in reasons.items())
    assert (fitted.params[1:] < 0).all()


def test_a_limit_takes_the_first_features_and_weights_are_repeats(german):
    loans = german.assign(n=np.random.default_rng(0).integers(0, 4, 1000))
    card = cl.scorecard(loans, default="default", select=True, weights="n")
    repeated = loans.loc[loans.index.repeat(loans.n)].drop(columns="n")
    short = cl.scorecard(repeated, default="default", select=3)
    assert short.features == card.features[:3] and "select=3" in short.dropped[card.features[3]]
    assert card.params.to_dict() == approx(
        cl.scorecard(repeated, default="default", select=True).params.to_dict()
    )


def test_what_a_feature_adds_is_statsmodels_score_test(german):
    x, others = sm.add_constant(german[["duration"]] / 10), german[["age", "amount"]] / 10
    fit = sm.GLM(german.default, x, sm.families.Binomial()).fit(tol=1e-12)
    z = score_statistics(x, fit.params.to_numpy(), others, german.default.to_numpy(), np.ones(1000))
    for name in others:
        assert z[name] ** 2 == approx(np.ravel(fit.score_test(others[[name]].to_numpy())[0])[0])


def test_a_long_code_is_quoted_in_full(german):
    loans = german.assign(amount=german.amount.mask(german.index < 30, 99999999))
    assert (
        "99999999 may be a special code"
        in cl.screen(loans, default="default").table.notes["amount"]
    )
