"""The report's numbers, against other programs and against the data's known truth."""

import warnings

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy.stats import binom, ks_2samp
from sklearn.metrics import brier_score_loss, roc_auc_score
from statsmodels.stats.multitest import multipletests

import creditlib as cl
from creditlib.censoring.bounds import censoring_bounds
from creditlib.io.reader import read_loans
from creditlib.io.resources import bundled
from creditlib.reports.validation.report import validate


def simulated(rows, seed=0):
    """Loans whose PD is true, with a noisy rival and a segment that is pure chance."""
    rng = np.random.default_rng(seed)
    risk = rng.normal(-1.5, 1.2, rows)
    loans = pd.DataFrame({"pd": 1 / (1 + np.exp(-risk)), "noisy": risk + rng.normal(0, 2, rows)})
    return loans.assign(bad=rng.random(rows) < loans["pd"], group=rng.choice(list("abc"), rows))


def quick(loans, **options):
    return validate(loans, **{"default": "bad", "score": "pd", "resamples": 50} | options)


def test_the_sample_against_scikit_learn_and_scipy():
    data = read_loans(bundled("data") / "sample_export.csv")
    before = data.copy()
    options = {"challenger": "OLD  pd", "segment": "job", "applicants": 5000}
    report = quick(data, default=" outcome ", bad="Bad", **options)
    assert_frame_equal(data, before)

    used = data.dropna(subset="PD")
    bad, score = used["Outcome"] == "bad", used["PD"]
    assert report.left_out == {"no score": len(data) - len(used)}
    assert report.intervals.loc["AUC", "estimate"] == pytest.approx(roc_auc_score(bad, score))
    assert report.discrimination.ks == pytest.approx(ks_2samp(score[bad], score[~bad]).statistic)
    assert report.comparison.auc_b == pytest.approx(roc_auc_score(bad, used["Old PD"]))
    assert report.calibration.brier == pytest.approx(brier_score_loss(bad, score))
    assert report.bounds.gini == censoring_bounds(bad, score, applicants=5000).gini
    for job, part in used.groupby("Job"):
        row, is_bad = report.segments.loc[job], part["Outcome"] == "bad"
        assert row["gini"] == pytest.approx(2 * roc_auc_score(is_bad, part["PD"]) - 1)
        assert row["se"] == pytest.approx(2 * cl.discrimination(is_bad, part["PD"]).auc_se)
        assert (row["loans"], row["mean_pd"]) == pytest.approx((len(part), part["PD"].mean()))


def test_rows_left_out_are_counted_and_stay_within_the_bounds():
    whole = simulated(400)
    loans = whole.astype({"bad": "boolean"}).set_axis([7] * 400)
    loans.iloc[:10, loans.columns.get_loc("bad")] = pd.NA
    loans.iloc[5:30, loans.columns.get_loc("pd")] = np.nan
    loans.iloc[25:50, loans.columns.get_loc("noisy")] = np.nan
    report = quick(loans, applicants=400, challenger="noisy")
    assert report.left_out == {"no outcome": 10, "no score": 20}
    assert "10 with no outcome and 20 with no score" in report.findings["Sample"]
    assert f"no score, {whole['bad'][10:30].sum()} went bad" in report.findings["Sample"]
    assert report.discrimination.loans == 370
    assert report.bounds.gini.lower < 2 * roc_auc_score(whole["bad"], whole["pd"]) - 1
    assert report.bounds.rejection_rate == 30 / 400
    assert report.comparison.auc_a == pytest.approx(roc_auc_score(whole.bad[50:], whole.pd[50:]))
    assert "on the 350 loans that have both" in report.findings["Challenger"]


def test_small_samples_get_the_intervals_of_confint():
    loans = simulated(500)
    expected = cl.discrimination(loans["bad"], loans["pd"]).confint(resamples=50, seed=0)
    assert_frame_equal(quick(loans).intervals, expected)


def test_when_a_score_counts_as_a_pd():
    loans = simulated(300)
    loans = loans.assign(percent=100 * loans["pd"], safe=1 - loans["pd"], flag=loans["pd"] > 0.2)
    brier = quick(loans).calibration.brier
    assert quick(loans, score="percent", scale="percent").calibration.brier == pytest.approx(brier)
    ranks = [{"scale": "rank"}, {"score": "percent"}, {"score": "flag"}]
    for options in [*ranks, {"score": "safe", "higher": "safer"}]:
        assert quick(loans, **options).calibration is None


@pytest.mark.parametrize(
    ("order", "given"),
    [
        (["A1", "A2", "A10", "B1"], False),
        (["AAA", "AA+", "A-", "BBB", "BB", "CCC", "D"], False),
        (["Aaa", "Aa3", "A1", "Baa2", "Ba1", "B3", "Caa1", "C"], False),
        (["098", "099", "100"], False),
        (["low", "medium", "high"], True),
    ],
)
def test_grades_rank_as_their_positions_do(order, given):
    loans = simulated(400)
    position = pd.qcut(loans["pd"], len(order), labels=False)
    loans["grade"] = np.array(order)[position]
    report = quick(loans, score="grade", grades=order if given else None)
    assert report.discrimination.auc == pytest.approx(roc_auc_score(loans["bad"], position))


def test_the_sentences_follow_the_truth():
    loans = simulated(5000)
    loans["double"] = (2 * loans["pd"]).clip(upper=0.99)
    loans["mixed"] = loans["pd"].where(loans["group"] != "b", loans["pd"].to_numpy()[::-1])
    assert "“pd” ranks better than" in quick(loans, challenger="noisy").findings["Challenger"]
    swapped = quick(loans, score="noisy", challenger="pd").findings
    assert "The challenger “pd” ranks better" in swapped["Challenger"]
    assert "Calibration" not in swapped
    assert (
        "cannot tell" in quick(loans.assign(b=loans["pd"]), challenger="b").findings["Challenger"]
    )
    assert "is larger than chance" in quick(loans, score="double").findings["Calibration"]
    segments = quick(loans, score="mixed", segment="group").findings["Segments"]
    assert "in “b” to" in segments and "In “b” it is lower" in segments
    assert "no better than chance" in quick(loans.assign(pd=0.2)).findings["Ranking"]


def test_true_pds_and_equal_segments_seldom_raise_an_alarm():
    reports = (quick(simulated(1000, seed), segment="group", resamples=2) for seed in range(60))
    # At the 5% level 3 are expected, and more than 9 have a chance below 1 in 1,000.
    assert sum(report.light in ("amber", "red") for report in reports) <= 9


def test_segment_intervals_cover_the_true_gini():
    rng, segments = np.random.default_rng(0), []
    bad, truth = np.arange(6000) % 300 < 60, cl.binormal(1, bad_rate=0.2).gini
    for _ in range(20):
        loans = pd.DataFrame({"bad": bad, "pd": rng.normal(bad), "part": np.arange(6000) // 300})
        segments.append(quick(loans, segment="part", resamples=2).segments)
    table = pd.concat(segments)
    covered = (table["lower"] < truth) & (truth < table["upper"])
    assert covered.mean() == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / len(table)))


def test_a_reversed_score_is_named_and_never_flipped():
    loans = simulated(500).assign(points=lambda table: 600 - 100 * table["pd"])
    with pytest.warns(cl.CreditWarning, match='pass higher="safer"'):
        assert "wrong way round" in quick(loans, score="points").findings["Ranking"]
    with pytest.warns(cl.CreditWarning, match='challenger_higher="safer"'):
        assert "check its direction" in quick(loans, challenger="points").findings["Challenger"]
    assert quick(loans, challenger="points", challenger_higher="safer").comparison.difference == 0


def test_awkward_segments_are_shown_and_flagged():
    loans = simulated(600).assign(name=[f"n{i % 50}" for i in range(600)])
    loans.loc[loans.index[~loans["bad"]][:5], "group"] = "clean"
    loans.loc[loans.index[loans["bad"]][:2], "group"] = [None, " "]
    table = quick(loans, segment="group").segments
    assert table.loc["clean", ["loans", "note"]].tolist() == [5, "no bad loans"]
    assert table.loc["(missing)", ["loans", "note"]].tolist() == [2, "no good loans"]
    pooled = quick(loans, segment="name").segments
    assert (len(pooled), pooled.loc["(31 others)", "loans"]) == (20, 31 * 12)
    assert quick(loans, segment="noisy").segments["loans"].tolist() == [120] * 5


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({}, {"score": "nosy"}, "Did you mean 'noisy'"),
        ({"PD ": 0.5}, {"score": "Pd"}, "matches several columns"),
        ({}, {"score": "bad"}, "different columns"),
        ({}, {"score": pd.Series([1, 2])}, "by its name"),
        ({"bad": ["yes", "no"] * 10}, {}, "'yes', 'no'.*bad="),
        ({"bad": 0}, {}, "no bad loans"),
        ({"bad": None}, {}, "No row has both"),
        ({"pd": np.nan}, {}, "'pd' is empty"),
        ({"pd": np.inf}, {}, "infinite in 20"),
        ({"pd": ["0.5"] * 19 + ["ask Jo"]}, {}, "holds 'ask Jo'"),
        ({"pd": ["L", "H"] * 10}, {}, "grades="),
        ({"pd": ["L", "H"] * 10}, {"grades": ["L", "M"]}, "lacks 'H'"),
        ({}, {"grades": ["L", "M"]}, "no score is text"),
        ({"pd": range(20)}, {"scale": "pd"}, 'scale="percent"'),
        ({}, {"scale": "pd", "higher": "safer"}, "rise with risk"),
        ({}, {"applicants": 19}, "fewer than the 20 rows"),
        ({"noisy": [1] + [None] * 19}, {"challenger": "noisy"}, "Two of each"),
        ({}, {"higher": "better"}, "'riskier', 'safer'"),
        ({}, {"seed": -1}, "seed"),
    ],
)
def test_mistakes_are_named(columns, options, message):
    with pytest.raises(cl.InputError, match=message):
        quick(simulated(20).assign(**columns), **options)


def test_errors_that_cancel_across_segments_are_found():
    bad = np.concatenate([np.arange(1000) < 100, np.arange(1000) < 300])
    loans = pd.DataFrame({"bad": bad, "pd": 0.2, "year": np.repeat([2024, 2025], 1000)})
    report = quick(loans, segment="year")
    text = report.findings["Calibration by segment"]
    assert "too high in “2024” (20.0% against a bad rate of 10.0%" in text
    assert "too low in “2025”" in text and "too low in “2025”" in report._repr_html_()
    tails = 2 * np.array([binom.cdf(100, 1000, 0.2), binom.sf(299, 1000, 0.2)])
    adjusted = multipletests(tails, method="bonferroni")[1]
    np.testing.assert_allclose(report.segments["calibration_p"], adjusted)


def test_errors_that_cancel_inside_the_pooled_segment_are_found():
    def report(*small):
        counts = [(168, 42)] * 22 + list(small)
        rows = [(f"m{month:02}", bad, n[bad]) for month, n in enumerate(counts) for bad in (0, 1)]
        loans = pd.DataFrame(rows, columns=["month", "bad", "n"]).assign(pd=0.2)
        return quick(loans, segment="month", weights="n")

    clear, unclear = report((185, 15), (135, 65)), report((175, 25), (145, 55))
    assert "too high in “m22”" in clear.findings["Calibration by segment"]
    assert clear.segments.calibration_p.idxmin() == "(5 others)"
    assert unclear.segments.pd_light["(5 others)"] == "grey"


@pytest.mark.parametrize("values", [3, 40])
def test_right_pds_seldom_fail_in_any_segment(values):
    rng, runs = np.random.default_rng(0), 150
    loans = pd.DataFrame({"part": rng.integers(values, size=4000).astype(str)})
    loans["pd"] = rng.uniform(0.15, 0.25, len(loans))
    reports = (
        quick(loans.assign(bad=rng.random(len(loans)) < loans.pd), segment="part", resamples=2)
        for _ in range(runs)
    )
    with warnings.catch_warnings(action="ignore"):  # so weak a score may rank worse than chance
        alarms = sum(report.segments.calibration_p.min() < 0.05 for report in reports)
    assert alarms <= binom.ppf(0.999, runs, 0.05)


@pytest.mark.parametrize("seed", range(4))
def test_weights_give_the_report_of_the_repeated_rows(seed):
    rng = np.random.default_rng(seed)
    loans = simulated(700, seed).assign(N=rng.integers(0, 4, 700))
    loans.loc[rng.random(700) < 0.05, "pd"] = np.nan
    loans.loc[rng.random(700) < 0.05, "noisy"] = np.nan
    options = {"challenger": "noisy", "segment": ["group", "noisy"][seed % 2], "applicants": 1500}
    ours = quick(loans, weights="n" if seed < 2 else loans.N, **options)
    theirs = quick(loans.loc[loans.index.repeat(loans.N)], **options)
    pd.testing.assert_frame_equal(ours.intervals, theirs.intervals)
    pd.testing.assert_frame_equal(ours.segments, theirs.segments)
    assert ours.left_out == theirs.left_out
    assert ours.findings == {k: v.replace("Rows", "Loans") for k, v in theirs.findings.items()}
    with pytest.raises(cl.InputError, match="whole loans"):
        quick(loans, weights=loans.N / 2)
