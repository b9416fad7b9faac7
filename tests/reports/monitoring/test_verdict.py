"""The monitoring report names a fault with its feature and its month, and is quiet without one."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit, logit
from scipy.stats import binom

import creditlib as cl
from creditlib.cli import main

MONTHS = [f"2024-{month:02}" for month in range(1, 13)]
ALARMS = ["amber", "red"]


def applicants(loans, seed, odds=1.0):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"x": rng.normal(size=loans), "income": rng.lognormal(8, 0.4, loans)})
    table["home"] = rng.choice(["own", "rent", "other"], loans, p=[0.5, 0.4, 0.1])
    risk = -3.2 + 0.9 * table.x - np.log(table.income / 3000) + 0.5 * (table.home == "rent")
    table["income"] = table.income.mask(rng.random(loans) < 0.03)
    is_bad = rng.random(loans) < expit(risk + np.log(odds))
    return table.assign(status=np.where(is_bad, "Bad", "Paid"), month=np.resize(MONTHS, loans))


@pytest.fixture(scope="module")
def card():
    options = {"features": ["x", "income", "home"], "held_out": applicants(10_000, 1)}
    return cl.scorecard(applicants(20_000, 0), default="status", bad="Bad", **options)


@pytest.fixture(scope="module")
def year():
    return applicants(24_000, 2)


CHANGES = {
    "mean": ("x", lambda x: x + 1, "Features"),
    "mix": ("home", lambda home: "rent", "Features"),
    "unit": ("income", lambda income: income / 1000, "Odd values"),
    "code": ("income", lambda x: x.mask(x.index % 50 == 11, 9_999_999), "Odd values"),
    "near code": ("income", lambda income: income.mask(income.index % 31 == 0, -1), "Odd values"),
    "blanks": ("income", lambda income: income.mask(income.index % 7 == 0), "Missing values"),
    "category": ("home", lambda home: home.mask(home.index % 7 == 0, "boat"), "Unseen values"),
}


@pytest.mark.parametrize("kind", CHANGES)
@pytest.mark.parametrize(("first", "when"), [("2024-12", "2024-12"), ("2024-07", None)])
def test_a_change_is_named_with_its_feature_and_its_months(card, year, kind, first, when):
    name, change, check = CHANGES[kind]
    if kind == "code" and when is None:
        first, when = "2024-11", "2024-12"  # the even months alone have such a row
    loans = year.drop(columns="status")
    loans[name] = loans[name].mask(loans.month >= first, change(loans[name]))
    report = cl.monitor(card, loans, time="month")
    assert f"“{name}” ({when or '2024-07 to 2024-12'})" in report.verdict
    assert report.checks.status[check] == "failed"
    alarmed = report.features_by_period.filter(like="light").isin(ALARMS).any(axis=1)
    assert {feature for feature, _ in alarmed.index[alarmed]} == {name}
    assert min(month for _, month in alarmed.index[alarmed]) >= first


def test_the_table_by_period_is_that_of_other_code_and_is_the_heat_map(card, year):
    loans = year.assign(home=year.home.mask(year.month == "2024-12", "rent"))
    report = cl.monitor(card, loans, time="month")
    table, then = report.features_by_period, card.points(applicants(20_000, 0))
    for month, part in loans.groupby("month"):
        shares = (points.x.value_counts(normalize=True) for points in (then, card.points(part)))
        e, a = shares
        assert table.psi["x", month] == approx(((a - e) * np.log(a / e)).sum())
        assert table.missing["income", month] == part.income.isna().sum()
    assert report.features.light["home"] == "green" and report.light == "red"
    page = report._repr_html_()
    assert page.count("--cl-heat: ") == 3 * 12
    assert f'--cl-heat: 1.00">{table.psi["home", "2024-12"]:.2f}<br>' in page


def test_a_renamed_outcome_is_reported_with_its_cure(card):
    loans = applicants(5000, 3, odds=4).rename(columns={"status": "state"})
    report = cl.monitor(card, loans)
    assert report.light == "grey"
    assert "only stability was checked, since the file has no column “status”" in report.verdict
    assert "--default" in report.findings["Outcomes"]
    assert cl.monitor(card, loans, default="state").light == "red"


@pytest.mark.parametrize("time", [None, "month"])
def test_bad_loans_that_wait_in_a_new_status_are_amber(card, time):
    loans = applicants(12_000, 4, odds=2.1)
    late = (loans.status == "Bad") & (np.random.default_rng(0).random(len(loans)) < 0.5)
    loans["status"] = loans.status.mask(late, "Late")
    report = cl.monitor(card, loans, time=time)
    assert report.overall.bad_rate == approx(report.overall.mean_pd, rel=0.15)
    assert report.light == "amber" and "status “Late”" in report.verdict
    assert report.overall.pd_light == report.checks.light["Calibration"] == "grey"
    assert "too low" in cl.monitor(card, loans, bad=["Bad", "Late"]).verdict


def test_a_status_that_keeps_its_share_is_no_alarm_and_one_that_grows_is():
    def with_sold(loans, every):
        return loans.assign(status=loans.status.mask(loans.index % every == 0, "Sold"))

    options = {"default": "status", "bad": "Bad", "good": "Paid", "features": "x"}
    with pytest.warns(cl.CreditWarning, match="neither bad nor good"):
        card = cl.scorecard(with_sold(applicants(20_000, 0), 25), **options)
    shown = [cl.monitor(card, with_sold(applicants(9000, 5), n)).checks for n in (25, 12)]
    assert [checks.light["Outcomes"] for checks in shown] == ["green", "amber"]


def test_one_odd_row_is_no_alarm_on_real_loans_dealt_at_random():
    clients, runs, alarms, with_odd = cl.datasets.card_clients(), 25, 0, 0
    features = ["limit", "status_1", "status_2", "status_3", "payment_1", "payment_2", "bill_1"]
    for seed in range(runs):
        dealt = clients.sample(23_000, random_state=seed)
        parts = dealt[:5000], dealt[5000:7000], dealt[7000:]
        options = {"features": features, "held_out": parts[1], "wrong_sign": "keep"}
        report = cl.monitor(cl.scorecard(parts[0], default="default", **options), parts[2])
        alarms += report.light in ALARMS
        with_odd += report.checks.light["Odd values"] == "grey"
    assert with_odd >= 3 and alarms <= binom.ppf(0.999, runs, 0.05)


def test_overfitting_is_called_overfitting():
    club, slopes = cl.datasets.lending_club(), []
    for seed in range(5):
        dealt = club.sample(frac=1, random_state=seed)
        options = {"select": True, "unseen": "neutral", "held_out": dealt[3000:4500]}
        card = cl.scorecard(dealt[:3000], default="default", **options)
        report = cl.monitor(card, dealt[4500:])
        if report.checks.status["Calibration slope"] == "failed":
            assert "the scorecard is probably overfitted" in report.verdict
            slopes.append(report.findings["Calibration slope"])
    assert len(slopes) >= 2


def test_a_feature_that_has_lost_its_power_is_not_called_overfitting(card, year):
    pds = card.predict(year)
    flatter = expit(-2.8 + 0.4 * (logit(pds) - logit(pds).mean()))
    is_bad = np.random.default_rng(0).random(len(year)) < flatter
    verdict = cl.monitor(card, year.assign(status=np.where(is_bad, "Bad", "Paid"))).verdict
    assert "the PDs are too extreme" in verdict and "overfitted" not in verdict


@pytest.mark.parametrize("statuses", [(0, 1), ("Current", "Current")])
def test_statuses_that_the_card_never_met_are_amber_with_periods_too(
    card, year, statuses, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    card.save("card.json")
    year[:2400].assign(status=np.resize(statuses, 2400)).to_csv("later.csv", index=False)
    assert main(["monitor", "card.json", "later.csv", "--time", "month"]) == 0
    assert "Amber. Look into this: the coding of the outcome" in capsys.readouterr().out
    assert "By period" in (tmp_path / "monitoring.html").read_text("utf-8")


@pytest.mark.parametrize(("code", "rows"), [(999_999_999, 1), (999_999, 5), (-999, 5)])
def test_a_few_rows_with_a_code_are_amber_however_large_the_file(card, year, code, rows):
    report = cl.monitor(card, year.assign(income=year.income.mask(year.index < rows, code)))
    assert report.light == "amber" and f"such as {code:g}" in report.findings["Odd values"]


@pytest.mark.parametrize("time", [None, "month"])
def test_a_status_that_is_renamed_late_in_the_year_is_named_and_not_taken_for_less_risk(
    card, year, time
):
    renamed = (year.status == "Bad") & (year.month >= "2024-07")
    report = cl.monitor(card, year.assign(status=year.status.mask(renamed, "Lost")), time=time)
    assert report.light == "amber" and "status “Lost”" in report.verdict
    assert "too high" not in report.verdict


def test_a_downturn_is_red_although_a_new_status_is_there_too(card):
    loans = applicants(12_000, 6, odds=2.5)
    report = cl.monitor(card, loans.assign(status=loans.status.mask(loans.index % 20 == 0, "Sold")))
    assert "Action is needed: the PDs are far too low" in report.verdict


def test_the_worst_period_is_that_with_the_largest_share(card, year):
    loans = year[(year.month != "2024-03") | (year.index < 1200)].drop(columns="status")
    blank = (loans.month == "2024-03") | ((loans.month == "2024-07") & (loans.index % 5 == 0))
    report = cl.monitor(card, loans.assign(income=loans.income.mask(blank)), time="month")
    assert "2024-03 and 2024-07 (worst in 2024-03: from" in report.findings["Missing values"]
    assert "to 100.0%)" in report.findings["Missing values"]


def test_a_shift_near_the_threshold_in_every_month_is_one_of_the_whole_file(card, year):
    report = cl.monitor(card, year.assign(x=year.x + 0.32).drop(columns="status"), time="month")
    assert 0 < report.features_by_period.light["x"].isin(ALARMS).sum() < 12
    assert "“x” (the whole file)" in report.verdict


def test_missing_values_that_share_a_bin_are_not_passed():
    loans = applicants(6000, 7).assign(home=lambda table: table.home.mask(table.index % 4 == 0))
    groups = {"home": [["own", np.nan], ["rent"], ["other"]]}
    card = cl.scorecard(loans, default="status", bad="Bad", features="home", groups=groups)
    checks = cl.monitor(card, loans.fillna({"home": "own"})).checks
    assert checks.light["Missing values"] == "grey" and "of their own" in checks.reason.sum()


def test_a_collapse_is_not_called_overfitting_even_in_a_small_scorecard(year):
    features = ["x", "income", "home"]
    small = cl.scorecard(applicants(2500, 8), default="status", bad="Bad", features=features)
    verdict = cl.monitor(small, year.assign(x=year.x.to_numpy()[::-1])).verdict
    assert "too extreme" in verdict and "overfitted" not in verdict


def test_one_broken_month_is_named_beside_a_smaller_fault_in_all(card, year):
    blank = (year.month == "2024-03") | (year.index % 11 == 0)
    report = cl.monitor(card, year.assign(income=year.income.mask(blank)), time="month")
    assert "worst in 2024-03" in report.findings["Missing values"]


def test_a_few_equal_values_well_outside_the_range_are_not_passed(card, year):
    report = cl.monitor(card, year.assign(x=year.x.mask(year.index < 6, -9)))
    assert report.light == "grey" and "such as -9" in report.findings["Odd values"]


def test_small_periods_lack_loans_or_outcomes(card, year):
    loans = year.iloc[:240]
    without = cl.monitor(card, loans.drop(columns="status"), time="month")
    assert (without.periods.psi_light == "grey").any()
    assert without.findings["Periods"].endswith("where there are too few loans.")
    with_outcomes = cl.monitor(card, loans, time="month")
    assert with_outcomes.findings["Periods"].endswith("where too few loans have an outcome.")
