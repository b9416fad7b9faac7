"""The Brier score, its parts and the tests of calibration."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import integrate, stats
from scipy.special import expit
from sklearn.calibration import calibration_curve
from sklearn.metrics import brier_score_loss

import creditlib as cl
from creditlib.assessment.calibration import calibration

NUMBERS = ["brier", "reliability", "resolution", "uncertainty", "remainder", "hosmer_lemeshow"]


def sample(seed, size=500, digits=12):
    rng = np.random.default_rng(seed)
    probability = rng.uniform(0.06, 0.7, size).round(digits)
    return (rng.random(size) < probability).astype(int), probability


def assert_same(one, other):
    for name in [*NUMBERS, "df", "p_value"]:
        assert getattr(one, name) == pytest.approx(getattr(other, name), abs=1e-12)
    pd.testing.assert_frame_equal(one.table, other.table)


def test_hand_worked_case():
    result = calibration([0, 1, 0, 1, 1], [0.1, 0.3, 0.5, 0.6, 0.7], grades=list("AABBB"))
    # Grade A: mean PD 0.2, bad rate 1/2. Grade B: mean PD 0.6, bad rate 2/3.
    assert result.brier == pytest.approx((0.01 + 0.49 + 0.25 + 0.16 + 0.09) / 5)
    assert result.reliability == pytest.approx((2 * 0.3**2 + 3 / 15**2) / 5)
    assert result.resolution == pytest.approx((2 * 0.1**2 + 3 / 15**2) / 5)
    assert result.uncertainty == pytest.approx(0.24)
    assert result.remainder == pytest.approx((0.04 - 2 * 0.2) / 5)
    assert result.hosmer_lemeshow == pytest.approx(0.36 / 0.32 + 0.04 / 0.72)
    assert result.p_value == pytest.approx(np.exp(-result.hosmer_lemeshow / 2))
    assert list(result.table.binomial_p) == pytest.approx([0.36, 0.648])
    assert "independent defaults" in repr(result)


def test_against_scikit_learn_and_scipy():
    default, probability = sample(0)
    result = calibration(default, probability)
    table = result.table
    rate, mean_pd = calibration_curve(default, probability, n_bins=10, strategy="quantile")
    assert result.brier == pytest.approx(brier_score_loss(default, probability))
    np.testing.assert_allclose(table[["bad_rate", "mean_pd"]].T, [rate, mean_pd])
    cells = stats.chisquare(50 * np.r_[rate, 1 - rate], 50 * np.r_[mean_pd, 1 - mean_pd], ddof=9)
    assert (result.hosmer_lemeshow, result.p_value) == pytest.approx(tuple(cells))
    for row in table.itertuples():
        exact = stats.binomtest(row.defaults, row.loans, row.mean_pd, alternative="greater")
        assert row.binomial_p == pytest.approx(exact.pvalue)


def test_jeffreys_is_the_posterior_probability_that_the_pd_is_high_enough():
    def posterior(p):
        return stats.binom.pmf(4, 40, p) / np.sqrt(p * (1 - p))

    expected = integrate.quad(posterior, 0, 0.05)[0] / integrate.quad(posterior, 0, 1)[0]
    result = calibration([1] * 4 + [0] * 36, [0.05] * 40)
    assert result.table.jeffreys_p.item() == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(12))
def test_parts_add_up_and_row_order_and_weights_do_not_matter(seed):
    default, probability = sample(seed, 200, digits=1 + seed % 3)
    result = calibration(default, probability, bins=1 + seed)
    parts = result.reliability - result.resolution + result.uncertainty + result.remainder
    assert parts == pytest.approx(result.brier, abs=1e-15)
    assert_same(result, calibration(default[::-1], probability[::-1], bins=1 + seed))
    weights = np.random.default_rng(seed).integers(0, 4, 200)
    assert_same(
        calibration(default, probability, weights=weights),
        calibration(default.repeat(weights), probability.repeat(weights)),
    )


def test_degrees_of_freedom_match_the_simulated_mean():
    rng, runs = np.random.default_rng(0), 200
    held_out, fitted = [], []
    for _ in range(runs):
        x = sm.add_constant(rng.normal(size=600))
        truth = expit(x @ [-0.5, 0.8])
        default = (rng.random(600) < truth).astype(int)
        held_out.append(calibration(default, truth))
        fitted.append(calibration(default, sm.Logit(default, x).fit(disp=0).predict(), fitted=True))
    for results, df in ((held_out, 10), (fitted, 8)):
        assert {result.df for result in results} == {df}
        mean = np.mean([result.hosmer_lemeshow for result in results])
        assert mean == pytest.approx(df, abs=3 * np.sqrt(2 * df / runs))


def test_ties_stay_together():
    result = calibration([0, 1] * 50, [0.1] * 70 + list(np.linspace(0.2, 0.9, 30)))
    assert list(result.table.loans) == [70, 10, 10, 10]


def test_grades_keep_their_order_and_an_empty_one_is_shown():
    default, probability = [0, 1, 0, 1], [0.6, 0.6, 0.2, 0.2]
    assert list(calibration(default, probability, grades=list("AACC")).table.index) == ["C", "A"]
    grades = pd.Categorical(list("AACC"), list("ABC"), ordered=True)
    result = calibration(default, probability, grades=grades)
    assert (result.table.loans.to_dict(), result.df) == ({"A": 2, "B": 0, "C": 2}, 2)
    assert result.table.loc["B"].iloc[2:].isna().all()
    assert "no loans: 1 of 3" in repr(result)


def test_certain_pds():
    right = calibration([0, 0, 0, 1, 1], [0, 0, 0.5, 0.5, 1])
    assert (right.hosmer_lemeshow, right.df, right.p_value) == (0, 1, 1)
    assert list(right.table.binomial_p) == [1, 0.75, 1]
    assert "exactly 0 or 1: 3, of which the outcome refutes 0" in repr(right)
    for default in ([1, 0, 0, 1, 1], [0, 0, 0, 1, 0]):
        wrong = calibration(default, [0, 0, 0.5, 0.5, 1])
        assert (wrong.hosmer_lemeshow, wrong.p_value) == (np.inf, 0)
        assert "refutes 1" in repr(wrong)


def test_no_defaults_and_too_few_groups():
    result = calibration([0] * 10, [0.1] * 10, fitted=True)
    assert (result.uncertainty, result.df, result.table.binomial_p.item()) == (0, 0, 1)
    assert np.isnan(result.p_value) and "Too few groups" in repr(result)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"probability": [10, 20, 80, 90]}, "divide by 100"),
        ({"probability": [0.1, None, 0.8, 0.9]}, "missing in 1 of 4"),
        ({"grades": ["A", "B"]}, "lengths differ"),
        ({"grades": ["A", None, "B", "B"]}, "grades is missing"),
        ({"default": [1, 1, 2, 2]}, "bad="),
        ({"bins": 0}, "bins is 0"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(cl.InputError, match=message):
        calibration(**{"default": [0, 0, 1, 1], "probability": [0.1, 0.2, 0.8, 0.9], **change})
