"""A green light means that a check ran, could have seen the fault, and did not see it."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.special import expit, logit
from scipy.stats import binom, binomtest, chi2
from sklearn.metrics import roc_auc_score

import creditlib as cl
from creditlib.assessment.calibration import totals_by_group
from creditlib.assessment.checks import lights
from creditlib.assessment.checks.calibration_slope import Likelihood, of_slope
from creditlib.cli import main


def simulated(loans, seed=0, mean=-2.0, slope=1.0):
    rng = np.random.default_rng(seed)
    log_odds = rng.normal(mean, 1, loans)
    is_bad = rng.random(loans) < expit(mean + slope * (log_odds - mean))
    return pd.DataFrame({"pd": expit(log_odds), "bad": is_bad})


def validate(loans, **options):
    return cl.validate(loans, **{"default": "bad", "score": "pd", "resamples": 100} | options)


def test_the_level_is_tested_whatever_hosmer_and_lemeshow_say():
    pds = np.array([0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 7]) / 100
    defaults = [0, 0, 0, 0, 1, 1, 1, 2, 2, 3]
    is_bad = np.concatenate([np.arange(100) < each for each in defaults])
    report = validate(pd.DataFrame({"pd": np.repeat(pds, 100), "bad": is_bad}))
    assert report.calibration.p_value > 0.05 and binomtest(10, 1000, 0.03).pvalue < 0.0001
    assert report.verdict.startswith("Action is needed: the PDs are far too high")


def test_pds_twice_too_high_are_never_green():
    books = (simulated(1000, seed, mean=-4.5) for seed in range(30))
    shown = [validate(loans.assign(pd=2 * loans.pd)).checks.light["Calibration"] for loans in books]
    assert "green" not in shown and "red" in shown


def test_right_pds_of_a_low_default_portfolio_seldom_alarm():
    with pytest.warns(cl.CreditWarning):  # some of these rank worse than chance, by luck
        shown = [validate(simulated(1000, seed, mean=-6)).light for seed in range(60, 120)
                 if simulated(1000, seed, mean=-6).bad.any()]  # fmt: skip
    assert sum(light in lights.ALARMS for light in shown) <= binom.ppf(0.999, len(shown), 0.05)
    assert "green" not in shown


@pytest.mark.parametrize("factor", [1.5, 1 / 1.5])
@pytest.mark.parametrize("loans", [30, 300, 1000, 3000])
def test_odds_of_the_red_size_are_green_in_at_most_5_per_cent(factor, loans):
    defaults = np.arange(loans + 1)
    chance = binom.pmf(defaults, loans, expit(logit(0.05) + np.log(factor)))
    green = [lights.of_calibration(loans, d, 0.05, 0.01) == "green" for d in defaults]
    assert chance @ green <= 0.05


def test_no_change_is_grey_on_few_loans_and_green_on_many():
    for loans, light in [(40, "grey"), (4000, "green")]:
        assert lights.of_calibration(loans, loans / 10, 0.1, 0.01) == light
        assert lights.of_stability(np.full(2, 5000.0), np.full(2, loans / 8), 0.01) == light


@pytest.mark.parametrize("slope", [0.5, 1, 1.8])
def test_the_slope_and_its_test_are_those_of_statsmodels(slope):
    loans = simulated(4000, slope=slope)
    x = logit(loans.pd)
    free = sm.Logit(loans.bad, sm.add_constant(x)).fit(disp=0)
    fixed = sm.Logit(loans.bad, np.ones(len(x)), offset=x).fit(disp=0)
    columns = loans.bad.to_numpy(), loans.pd.to_numpy(), np.ones(len(x))
    found, light = of_slope(*columns, 0.01, np.inf, 10)
    assert found == approx(free.params.iloc[1], abs=1e-3)
    statistic = Likelihood(*columns).distance(found, 1) ** 2
    assert statistic == approx(2 * (free.llf - fixed.llf), rel=1e-3, abs=0.01)
    assert light == ("red" if chi2.sf(statistic, 1) < 0.01 else "green")
    assert (light == "green") == (slope == 1)


def test_a_stray_pd_or_per_cents_do_not_hide_that_calibration_was_not_tested():
    loans = simulated(5000).assign(pd=lambda table: table.pd**0.5)
    assert validate(loans).light == "red"
    stray = validate(loans.assign(pd=loans.pd.mask(loans.index == 7, -1)))
    assert "Look into this: calibration was not tested" in stray.verdict
    assert "in 1 loan, with values such as -1" in stray.findings["Calibration"]
    assert validate(loans.assign(pd=loans.pd.mask(loans.index == 7))).light == "red"
    per_cents = loans.assign(pd=100 * loans.pd)
    report = validate(per_cents)
    assert report.light == "grey" and "--scale percent" in report.findings["Calibration"]
    assert report.checks.status["Calibration"] == "not made"
    assert validate(per_cents, scale="percent").light == "red"
    assert "Not checked" in (ranked := validate(per_cents, scale="rank")).verdict
    assert ranked.light == "green" and "calibration" in ranked.verdict


def test_a_challenger_that_points_the_wrong_way_is_not_compared():
    loans = simulated(3000).assign(points=lambda table: -logit(table.pd))
    loans["grade"] = pd.qcut(loans.pd, 7, labels=list("ABCDEFG")).astype(str)
    options = {"score": "points", "higher": "safer", "challenger": "grade"}
    with pytest.warns(cl.CreditWarning):
        report = validate(loans, **options)
    assert report.light == "grey" and "ranks better" not in report.findings["Challenger"]
    assert "--challenger-higher riskier" in report.findings["Challenger"]
    assert validate(loans, **options, challenger_higher="riskier").light == "green"


def test_loans_without_a_score_or_an_outcome_are_not_passed_in_silence():
    loans = simulated(20_000)
    unscored = validate(loans.assign(pd=loans.pd.where(loans.pd < 0.4)))
    assert unscored.light == "grey" and "have no score" in unscored.verdict
    late = loans.bad & (loans.index % 2 == 0)
    halved = loans.assign(pd=expit(logit(loans.pd) - np.log(2)), bad=(1.0 * loans.bad).mask(late))
    report = validate(halved)
    assert set(report.checks.light[["Outcomes", "Calibration"]]) == {"grey"}


def test_every_check_is_listed_once_on_the_page_and_in_the_terminal():
    report = validate(simulated(3000))
    checks = report.checks
    assert checks.status.value_counts().to_dict() == {"not made": 6, "passed": 5}
    page = " ".join(re.sub("<[^>]+>", "", report._repr_html_()).split())
    for text in (page, " ".join(repr(report).split())):
        for status, names in checks.groupby("status").groups.items():
            assert f"{status.capitalize()}: {', '.join(names)}." in text
        assert all(reason in text for reason in checks.reason[["Segments", "Periods", "Grades"]])


def test_every_flag_that_a_finding_names_exists(capsys):
    loans = simulated(3000).assign(pd=lambda table: 100 * table.pd)
    card = cl.scorecard(loans, default="bad", features="pd")
    reports = {"report": validate(loans), "monitor": cl.monitor(card, loans.drop(columns="bad"))}
    for command, report in reports.items():
        main([command, "--help"])
        named = set(re.findall(r"--[a-z-]+", " ".join(report.checks.reason)))
        assert len(named) > 1 and named <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))


def test_numbers_are_printed_as_the_reader_wrote_them():
    loans = simulated(3000).assign(rival=lambda table: table.pd + 1e-4 * (table.index % 7))
    report = validate(loans, challenger="rival", master_scale=cl.master_scale([0.0125, 0.1]))
    page = report._repr_html_()
    assert "0% to 1.25%" in page and "interval 0.000 to" in page
    assert not re.search(r"[-−]0\.000\b", re.sub(r"<svg.*?</svg>", "", page, flags=re.DOTALL))


@pytest.mark.parametrize(("value", "outcome"), [(0, True), (1e-300, True), (1, False)])
def test_a_certain_pd_that_is_wrong_is_named_and_does_not_decide_the_slope(value, outcome):
    loans = simulated(5000)
    loans.loc[loans.index[loans.bad == outcome][:3], "pd"] = value
    report = validate(loans)
    assert report.verdict.startswith("Look into this: a PD of 0 or 1 is wrong for 3 loans. Not")
    assert report.checks.light["Calibration slope"] == "green"


def test_a_challenger_that_is_the_same_or_is_noise_is_no_cause_for_doubt():
    loans = simulated(5000).assign(same=lambda table: 100 * table.pd)
    assert validate(loans, challenger="same").light == "green"
    noise = np.random.default_rng(1).random(len(loans))
    loans["noise"] = noise * np.sign(0.5 - roc_auc_score(loans.bad, noise))
    with pytest.warns(cl.CreditWarning, match="worse than chance"):
        assert validate(loans, challenger="noise").light == "green"


def test_loans_without_an_outcome_that_gather_in_one_group_do_not_make_right_pds_fail():
    loans = simulated(8000).assign(group=np.resize(list("abcde"), 8000))
    options = {"segment": "group", "master_scale": cl.master_scale([0.1, 0.3])}
    for late in (loans.group == "a", loans.pd > 0.3):
        report = validate(loans.assign(bad=(1.0 * loans.bad).mask(loans.bad & late)), **options)
        assert set(report.checks.light.filter(regex="Calibration|Grades")) == {"grey"}


def test_the_totals_by_group_keep_a_row_for_a_group_without_loans():
    is_bad, pds = np.array([True, False, False]), np.array([0.5, 0.25, 0.1])
    table = totals_by_group(is_bad, pds, np.array([1, 3, 2]), np.array([0, 0, 2]), 4)
    assert table.loans.tolist() == [4, 0, 2, 0] and table.defaults.tolist() == [1, 0, 0, 0]
    assert table.mean_pd.tolist() == approx([0.3125, np.nan, 0.1, np.nan], nan_ok=True)
    assert table.bad_rate.tolist() == approx([0.25, np.nan, 0, np.nan], nan_ok=True)


def test_a_pickled_report_keeps_its_verdict_and_draws_its_baseline():
    loans = simulated(3000).assign(day=np.resize(["2023-01-15", "2023-02-15"], 3000))
    card = cl.scorecard(loans, default="bad", features="pd")
    reports = [validate(loans), cl.document(card, loans, simulated(1000, seed=1))]
    for report in [*reports, cl.monitor(card, loans, time="day")]:
        copy = pickle.loads(pickle.dumps(report))
        assert repr(copy) == repr(report)
    baseline = cl.plots.by_period(copy, "gini").lines[0].get_ydata()[0]
    assert baseline == approx(2 * roc_auc_score(loans.bad, card.predict(loans)) - 1)
