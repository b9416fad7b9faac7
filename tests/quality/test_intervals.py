"""The cautious intervals and the test of two scores, against closed forms and known truths."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import beta, binom, norm

import creditlib as cl
from creditlib.quality.bootstrap import PSEUDO_WEIGHT

pytestmark = pytest.mark.filterwarnings("ignore:.* ranks worse")


def binormal(rng, defaults, loans, distance):
    is_bad = np.arange(loans) < defaults
    return is_bad, rng.normal(size=loans) + distance * is_bad


@pytest.mark.parametrize(("caught", "missed"), [(3, 0), (7, 3), (40, 25)])
def test_a_flag_that_no_good_loan_has_gets_the_beta_interval_of_a_proportion(caught, missed):
    result = cl.discrimination([1, 1, 0], [1, 0, 0], weights=[caught, missed, 10**7])
    found = result.confint(resamples=40_000, seed=0).loc["Gini"]
    # The pseudo-observation is beyond the flag's two values, so it counts as -1 in the Gini.
    shares = np.random.default_rng(1).dirichlet([caught, missed + 1e-9, PSEUDO_WEIGHT], 40_000)
    assert found.lower == approx(np.quantile(shares @ [1, 0, -1], 0.025), abs=0.02)
    assert found.upper == approx(beta.ppf(0.975, caught + PSEUDO_WEIGHT, missed + 1e-9), abs=0.01)


def test_a_large_sample_gets_delongs_interval_although_it_is_drawn_in_bands():
    result = cl.discrimination(*binormal(np.random.default_rng(0), 8000, 40_000, 1))
    table = result.confint(resamples=2000, seed=0)
    assert table.estimate.tolist() == [*result.indexes(), result.qlift(0.1)]
    ends = result.auc + np.array([-1.96, 1.96]) * result.auc_se
    # From 2,000 draws an end has an error of 0.06 standard errors. Four of those are allowed.
    assert table.loc["AUC", ["lower", "upper"]].tolist() == approx(ends, abs=0.24 * result.auc_se)


@pytest.mark.parametrize(("defaults", "distance"), [(3, 0), (10, 0), (10, 1), (25, 1)])
def test_the_gini_and_ks_are_covered_with_few_defaults(defaults, distance):
    rng, runs = np.random.default_rng(0), 150
    truth = [2 * norm.cdf(distance / np.sqrt(2)) - 1, 2 * norm.cdf(distance / 2) - 1]
    held = np.zeros(2)
    for seed in range(runs):
        table = cl.discrimination(*binormal(rng, defaults, 300, distance)).confint(seed=seed)
        lower, upper = table.loc[["Gini", "KS"], ["lower", "upper"]].to_numpy().T
        held += (lower <= truth) & (truth <= upper)
    assert held.min() >= binom.ppf(0.001, runs, 0.95)


@pytest.mark.parametrize("seed", range(20))
def test_every_interval_holds_its_estimate_and_stays_in_range(seed):
    rng = np.random.default_rng(seed)
    loans = rng.integers(2, 40)
    is_bad, score = binormal(rng, rng.integers(1, loans), loans, rng.choice([-9, 0, 1, 9]))
    table = cl.discrimination(is_bad, score.round(rng.integers(2))).confint(seed=seed)
    assert ((table.lower <= table.estimate) & (table.estimate <= table.upper)).all()
    assert table.loc[["AUC", "KS", "KR"]].stack().between(0, 1 + 1e-12).all()
    assert table.upper["Lift Ratio"] <= 1 + 1e-9


def test_one_default_at_the_top_proves_nothing():
    table = cl.discrimination(np.arange(300) == 299, np.arange(300)).confint(seed=0)
    assert table.lower["Gini"] < 0 and table.lower["KS"] == 0


def test_an_unknown_method_is_refused():
    with pytest.raises(cl.InputError, match="cautious"):
        cl.discrimination([0, 1], [0, 1]).confint(method="bca")


def test_five_loans_get_the_exact_p_value():
    """Two of the ten ways to place two bad loans among five put both at one end."""
    assert cl.compare_scores([0, 0, 0, 1, 1], range(5), [0] * 5).p_value == approx(0.2)


@pytest.mark.parametrize("defaults", [2, 5, 15])
def test_a_useless_score_seldom_beats_a_constant(defaults):
    rng, runs = np.random.default_rng(0), 400
    tests = [cl.compare_scores(*binormal(rng, defaults, 200, 0), [0] * 200) for _ in range(runs)]
    assert sum(test.p_value < 0.05 for test in tests) <= binom.ppf(0.999, runs, 0.05)


@pytest.mark.parametrize("defaults", [50, 150])
def test_a_rare_flag_that_leaves_the_auc_alone_is_seldom_significant(defaults):
    """DeLong's own p-value is below 0.05 in a fifth of these samples or more."""
    rng, runs, rejected = np.random.default_rng(0), 200, 0
    for _ in range(runs):
        is_bad, score = binormal(rng, defaults, 5000, np.sqrt(2) * norm.ppf(0.75))
        flagged = rng.random(5000) < np.where(is_bad, 0.02, 0.02 * 0.25 / 0.74)
        rejected += cl.compare_scores(is_bad, score, score + 100 * flagged).p_value < 0.05
    assert rejected <= binom.ppf(0.999, runs, 0.05)


def test_huge_counts_keep_the_pseudo_observations():
    result = cl.discrimination([0, 1, 0, 1], [1, 1, 2, 2], weights=[9e11, 1e11, 5e11, 4e11])
    table = result.confint(seed=0)
    assert (table.upper - table.lower).between(0, 1e-4).all()


def test_the_results_state_what_two_columns_cannot_show():
    loans = cl.datasets.german()
    one = cl.discrimination(loans.default, loans.duration)
    two = cl.compare_scores(loans.default, loans.duration, loans.amount)
    assert all("one row for each borrower" in repr(result) for result in (one, two))
