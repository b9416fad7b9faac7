"""The monitoring report's figures, against other code and against planted changes."""

import re
from datetime import date
from importlib.metadata import version

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import beta
from sklearn.metrics import roc_auc_score

import creditlib as cl
from creditlib.assessment.checks import lights
from creditlib.scorecards.reference import Performance


def later(loans=6000, **change):
    """Without the statuses that are no outcome, which the card's own loans lacked too."""
    raw = cl.simulate_portfolio(loans, start="2023-01", months=12, seed=1, **change)
    return raw[~raw.status.isin(["Sold", "Cancelled"])].reset_index(drop=True)


def psi(old, new):
    e, a = old.value_counts(normalize=True), new.value_counts(normalize=True)
    return ((a - e) * np.log(a / e)).sum()


def test_the_figures_are_those_of_other_code(fitted, samples):
    loans, then = later(shift=0.5), samples[0]
    report = cl.monitor(fitted, loans, time="opened", period="quarter")
    old, new = fitted.points(then), fitted.points(loans)
    assert report.features.points.to_dict() == approx((new.mean() - old.mean()).to_dict())
    assert report.features.psi.to_dict() == approx({n: psi(old[n], new[n]) for n in old})
    assert report.overall.psi == approx(cl.stability(fitted.score(then), fitted.score(loans)).psi)

    quarter = pd.to_datetime(loans.opened, format="%d.%m.%Y").dt.to_period("Q").astype(str)
    for name, part in loans.groupby(quarter):
        is_bad, row = part.status != "Fully Paid", report.periods.loc[name]
        assert row.gini == approx(2 * roc_auc_score(is_bad, -fitted.score(part)) - 1)
        assert (row.bad_rate, row.mean_pd) == approx((is_bad.mean(), fitted.predict(part).mean()))


@pytest.mark.parametrize(
    ("change", "alarmed"),
    [({}, None), ({"shift": 1}, "psi"), ({"decay": 1}, "gini"), ({"downturn": 0.7}, "pd")],
)
def test_each_change_rings_its_own_alarm(fitted, change, alarmed):
    report = cl.monitor(fitted, later(**change))
    rung = [name for name in ("psi", "gini", "pd") if report.overall[f"{name}_light"] == "red"]
    assert rung == ([alarmed] if alarmed else [])
    assert report.light == ("red" if alarmed else "green")


def test_a_light_needs_both_size_and_evidence():
    even = np.array([0.5, 0.5])
    shifts = [(0.55, 10**6), (0.67, 10**6), (0.8, 10**6), (0.8, 10)]
    shown = [lights.of_stability(1e6 * even, n * np.array([p, 1 - p]), 0.05) for p, n in shifts]
    assert shown == ["green", "amber", "red", "grey"]
    then = Performance(0, 0, 0.6, 0.59)
    falls = [(0.7, 0.69, 0.71), (0.53, 0.52, 0.54), (0.45, 0.44, 0.46), (0.45, 0.2, 0.7)]
    assert [lights.of_gini(then, *now, 0.05) for now in falls] == shown
    assert lights.of_gini(Performance(0, 0, 0.6, 0.3), 0.45, 0.44, 0.46, 0.05) == "grey"
    groups = [(10**5, 11_000), (10**5, 13_000), (10**5, 5000), (20, 4)]
    assert [lights.of_calibration(*group, 0.1, 0.05) for group in groups] == shown


def test_errors_that_cancel_in_the_whole_are_found(fitted):
    loans = later(20_000)
    pds = fitted.predict(loans)
    is_bad = np.random.default_rng(0).random(len(loans)) < (pds + pds.mean()) / 2
    report = cl.monitor(fitted, loans.assign(status=np.where(is_bad, "Default", "Fully Paid")))
    assert report.overall.pd_light == "green"
    assert "the PDs are too extreme" in report.verdict


def test_outcomes_may_be_absent_blank_new_or_incomplete(fitted):
    loans = later(3000, downturn=1)
    for without in (loans.drop(columns="status"), loans.assign(status=np.nan)):
        report = cl.monitor(fitted, without, time="opened")
        assert "gini" not in report.periods and "no outcomes" in report._repr_html_()
    loans = loans.head(2800)
    for status, light in [(None, "grey"), ("Current", "amber")]:
        young = loans.assign(status=loans.status.where(loans.index % 2 == 0, status))
        report = cl.monitor(fitted, young)
        assert report.light == light and "” (1,400)" in report.findings["Sample"]
        assert set(report.checks.status[["Ranking", "Calibration"]]) == {"not made"}
    recoded = loans.assign(flag=loans.status.map({"Fully Paid": "G"}).fillna("B"))
    assert "coding of the outcome may have" in cl.monitor(fitted, recoded, default="flag").verdict
    assert cl.monitor(fitted, recoded, default="flag", bad="B").overall.pd_light == "red"


def test_unseen_values_changed_units_and_filled_gaps(fitted):
    loans = later(2000)
    loans.loc[:29, "home"], loans.loc[20:39, "branch"] = "boat", 9
    report = cl.monitor(fitted, loans)
    assert report.unseen.to_numpy().tolist() == [["home", "boat", 30], ["branch", 9, 20]]
    assert "the scorecard cannot score 40 loans" in report.verdict
    income = next(name for name in fitted.features if "income" in name)
    cents = cl.monitor(fitted, later(2000).assign(**{income: lambda d: 100 * d[income]}))
    assert (
        "outside the range" in cents.findings["Odd values"]
        and cents.features.light[income] == "red"
    )
    filled = cl.monitor(fitted, later(2000).fillna(2700))
    assert f"shift in “{income}”" in filled.findings["Features"]
    assert f"“{income}” (from 4.0% to 0.0%)" in filled.findings["Missing values"]


def test_weights_are_repeats_and_grades_have_jeffreys_test(fitted):
    loans = later(1500).assign(n=lambda d: d.index % 3)
    options = {"time": "opened", "period": "quarter", "master_scale": cl.master_scale([0.05, 0.2])}
    weighted = cl.monitor(fitted, loans, weights="n", **options)
    repeated = cl.monitor(fitted, loans.loc[loans.index.repeat(loans.n)], **options)
    for name in ("features", "periods", "grades", "features_by_period"):
        pd.testing.assert_frame_equal(getattr(weighted, name), getattr(repeated, name))
    n, d, p = weighted.grades[["loans", "defaults", "mean_pd"]].to_numpy().T
    assert weighted.grades.jeffreys_p.tolist() == approx(beta.cdf(p, d + 0.5, n - d + 0.5))


@pytest.mark.parametrize("rows", [1, 30, 3000])
def test_the_page_has_its_verdict_first_and_keeps_text_as_text(fitted, rows, tmp_path):
    loans = later(3000, downturn=1.5).head(rows).assign(home="<script>$a$")
    scale = cl.master_scale()
    report = cl.monitor(fitted, loans, time="opened", master_scale=scale, title="<b>")
    html = report.to_html(tmp_path / "m.html").read_text(encoding="utf-8")
    assert "<script>" not in html and "&lt;script&gt;$a$" in html
    assert not re.search(r"\bnan\b", html) and not re.search(r"\bnan\b", repr(report))
    assert html.index('class="cl-verdict cl-red"') < html.index("Findings")
    assert f"{date.today()} with creditlib {version('creditlib')}" in html
    assert (html.count('<tr class="cl-fails') > 12) == (rows == 3000)


def test_a_renamed_or_mistyped_status_is_not_taken_for_a_change_in_risk(fitted):
    loans = later(3000)
    renamed = loans.replace({"Charged Off": "Written Off", "Default": "Written Off"})
    running = renamed.replace("Fully Paid", "Current")
    for data, bad in [(renamed, None), (loans, "Chraged Off"), (running, "Written Off")]:
        verdict = cl.monitor(fitted, data, bad=bad).verdict
        assert verdict.startswith("Look into this: the coding of the outcome may have changed. Not")
    cured, right = cl.monitor(fitted, renamed, bad="Written Off"), cl.monitor(fitted, loans)
    assert cured.overall.equals(right.overall)


def test_the_whole_is_judged_without_its_young_periods(fitted):
    loans = later(12_000)
    late = loans.opened.str[3:5] >= "10"
    young = loans.assign(status=loans.status.mask(late & (loans.status == "Fully Paid"), "Current"))
    report = cl.monitor(fitted, young, time="opened", period="quarter")
    assert report.periods.note.tolist() == ["", "", "", "outcomes incomplete"]
    assert report.overall.bad_rate == cl.monitor(fitted, loans[~late]).overall.bad_rate
    assert report.overall.pd_light == "green"


def test_a_weighted_card_is_that_of_the_repeated_rows(statuses):
    raw = cl.simulate_portfolio(2000, seed=2).assign(n=lambda d: 1 + 5 * (d.index % 2))
    with pytest.warns(cl.CreditWarning, match="of 7,000 loans are neither"):
        card = cl.scorecard(raw, **statuses, features="home", weights="n")
        twin = cl.scorecard(raw.loc[raw.index.repeat(raw.n)], **statuses, features="home")
    report = cl.monitor(card, raw, weights="n")
    assert card._left_out == twin._left_out
    assert report.findings == cl.monitor(twin, raw.loc[raw.index.repeat(raw.n)]).findings
    with pytest.warns(cl.CreditWarning, match="Pass weights="):
        cl.monitor(card, raw)


def test_rough_marks_allow_for_their_error_but_hide_no_collapse(samples, statuses):
    assert lights.of_calibration(8000, 1000, 0.1, 0.01, fitted_on=500) == "grey"
    assert lights.of_calibration(8000, 1000, 0.1, 0.01, fitted_on=50_000) == "amber"
    with pytest.warns(cl.CreditWarning, match="held-out loans are few"):
        card = cl.scorecard(samples[0], **statuses, features="home", held_out=samples[1][:100])
    assert lights.of_gini(Performance(0, 0, 0.5, -0.2), 0, -0.04, 0.04, 0.01) == "red"
    assert card._reference.held_out.loans == 100
