"""The test of a grade's PD under correlation, alone and in the reports."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import beta, norm

import creditlib as cl
from creditlib.cli import main


def by_count(n, p, counts, rho):
    """One grade of n loans for each number of defaults."""
    counts = np.asarray(counts)
    return cl.calibration(
        np.repeat([1, 0], len(counts)),
        np.full(2 * len(counts), p),
        grades=pd.Categorical(np.tile(counts, 2), ordered=True),
        weights=np.append(counts, n - counts),
        correlation=rho,
    )


@pytest.mark.parametrize(("rho", "first"), [(0, 19), (0.05, 35), (0.1, 49), (0.15, 63), (0.2, 77)])
def test_working_paper_14(rho, first):
    assert (by_count(1000, 0.01, range(100), rho).table.binomial_p <= 0.01).idxmax() == first


def test_the_level_holds_where_the_plain_test_fails():
    rng = np.random.default_rng(0)
    assets = 0.1**0.5 * rng.normal(size=(20_000, 1)) + 0.9**0.5 * rng.normal(size=(20_000, 500))
    years = (assets < norm.ppf(0.05)).sum(axis=1)
    plain, allowing = (by_count(500, 0.05, np.unique(years), rho).table for rho in (0, 0.1))
    assert (plain.binomial_p[years] < 0.05).mean() > 0.2
    for column in ("binomial_p", "jeffreys_p"):
        assert (allowing[column][years] < 0.05).mean() == pytest.approx(0.05, abs=0.006)


def test_limits():
    large = by_count(10**9, 0.01, [3 * 10**7], 0.12)
    assert large.table.binomial_p.item() == pytest.approx(1 - cl.vasicek(0.01, 0.12).cdf(0.03))
    assert large.df == 0 and np.isnan(large.p_value)
    faint = by_count(50, 0.1, [0, 9, 50], 1e-14).table
    assert faint.jeffreys_p[9] == pytest.approx(beta.cdf(0.1, 9.5, 41.5))
    pd.testing.assert_frame_equal(faint, by_count(50, 0.1, [0, 9, 50], 0).table)
    assert by_count(5, 0, [0, 1], 0.2).table.binomial_p.tolist() == [1, 0]
    assert by_count(5, 1, [4, 5], 0.2).table.binomial_p.tolist() == [1, 1]
    grades = pd.Categorical(["A", "A"], ["A", "B"], ordered=True)
    empty = cl.calibration([0, 1], [0.5, 0.5], grades=grades, correlation=0.1).table
    assert empty.loc["B", ["binomial_p", "jeffreys_p"]].isna().all()


def year_of(economy, seed):
    rng = np.random.default_rng(seed)
    x = rng.integers(0, 8, 8000)
    pds = norm.cdf(-2.2 + 0.15 * x)
    chance = pds if economy is None else cl.vasicek(pds, 0.08).given(economy)
    loans = pd.DataFrame({"x": x, "pd": pds, "default": rng.random(8000) < chance})
    return loans.assign(
        region=rng.choice(["north", "south"], 8000), opened=pd.Timestamp(2024, 1, 5)
    )


def test_the_reports_forgive_a_bad_year_but_not_a_disaster():
    then, bad, disaster = year_of(None, 0), year_of(-1.3, 1), year_of(-5, 2)
    card = cl.scorecard(then, default="default", features=["x"])
    more = {"master_scale": cl.master_scale([0.03, 0.08]), "time": "opened"}
    for report in (
        lambda loans, **rho: cl.validate(
            loans, default="default", score="pd", segment="region", **more, **rho
        ),
        lambda loans, **rho: cl.monitor(card, loans, **more, **rho),
        lambda loans, **rho: cl.document(card, then, loans, **rho),
    ):
        assert report(bad).light == report(disaster, correlation=0.08).light == "red"
        assert "asset correlation" not in report(bad)._repr_html_()
        allowing = report(bad, correlation=0.08)
        assert allowing.light == "grey" and "correlation of 8%" in allowing.findings["Calibration"]
        assert "with an asset correlation of 8%" in " ".join(allowing._repr_html_().split())


def test_the_flag_and_an_idle_option(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    loans = year_of(-1.3, 1)
    loans.to_csv("loans.csv", index=False)
    outcome = ["--default", "default"]
    for command, page in [
        (["report", "loans.csv", *outcome, "--score", "pd"], "report.html"),
        (["build", "loans.csv", *outcome, "--leave-out", "pd"], "card.html"),
        (["monitor", "card.json", "loans.csv"], "monitoring.html"),
    ]:
        main([*command, "--correlation", "0.08"])
        assert "correlation of 8%" in " ".join((tmp_path / page).read_text("utf-8").split())
    with pytest.warns(cl.CreditWarning, match="correlation= does nothing"):
        cl.validate(loans, default="default", score="x", correlation=0.08)


@pytest.mark.parametrize("slope", [0.4, 1.8])
def test_no_economy_excuses_a_wrong_slope(slope):
    then, rng = year_of(None, 0), np.random.default_rng(1)
    card = cl.scorecard(then, default="default", features=["x"])
    later = pd.concat([then] * 3, ignore_index=True)
    later["default"] = rng.random(24_000) < norm.cdf(-1.6 + slope * 0.15 * (later.x - 4))
    report = cl.validate(later, default="default", score="pd", correlation=0.12)
    assert report.calibration.df == 7 and report.calibration.p_value < 1e-6
    assert "any one economy" in report.findings["Calibration"]
    fault = "the PDs are too extreme" if slope < 1 else "the PDs are too close together"
    assert fault in report.verdict and fault in cl.monitor(card, later, correlation=0.12).verdict


def test_several_years_bring_a_warning():
    loans = year_of(0, 1).assign(opened=pd.date_range("2020", "2023", periods=8000))
    card = cl.scorecard(loans, default="default", features=["x"])
    options = {"time": "opened", "correlation": 0.08}
    for report in (
        lambda: cl.validate(loans, default="default", score="pd", **options),
        lambda: cl.monitor(card, loans, **options),
        lambda: cl.document(card, loans, loans, **options),
    ):
        with pytest.warns(cl.CreditWarning, match="from 2020-01-01 to 2023-01-01"):
            report()
