"""Every function that makes bins of equal size makes the same ones."""

import numpy as np
import pandas as pd
import pytest

import creditlib as cl


def tied(seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(0.01, 0.99, 1009).round(2)  # a prime, so no ideal cut is midway between two
    x[rng.random(len(x)) < rng.choice([0, 0.5, 0.92])] = rng.choice([0.005, 0.5, 0.995])
    return rng.random(len(x)) < x, x, rng.integers(0, 4, len(x))


@pytest.mark.parametrize("seed", range(15))
def test_all_agree_with_a_search_over_every_cut_and_with_the_sign_reversed(seed):
    default, x, _ = tied(seed)
    possible = np.append(0, np.unique(x, return_counts=True)[1].cumsum())
    nearest = {min(possible, key=lambda cut: abs(cut - len(x) * k / 7)) for k in range(8)}
    expected = np.diff(sorted(nearest)).tolist()
    loans = cl.empirical_logits(default, x, bins=7).loans.tolist()
    assert loans == cl.empirical_logits(default, -x, bins=7).loans.tolist()[::-1]
    assert loans == expected or min(expected[1:-1]) < len(x) / 7 / 4 <= min(loans[1:-1])
    assert cl.discrimination(default, x).gains(7).loans.tolist() == expected[::-1]
    assert cl.calibration(default, x, bins=7).table.loans.tolist() == expected
    assert cl.stability(x, x, bins=7).table.expected_loans.tolist() == expected


def test_a_few_loans_between_two_heaps_get_no_logit_of_their_own(german):
    assert cl.discrimination(german.default, german.duration).gains(12).loans.min() < 10
    assert cl.empirical_logits(german.default, german.duration, bins=12).loans.min() > 20


def test_a_heap_at_the_top_does_not_swallow_the_rest():
    x = np.append(np.arange(80), np.full(920, 100))
    assert cl.empirical_logits(np.arange(1000) % 2, x).loans.tolist() == [80, 920]


@pytest.mark.parametrize("seed", range(6))
def test_weights_are_repeated_rows(seed):
    default, x, n = tied(seed)
    _, new, m = tied(seed + 100)
    pd.testing.assert_frame_equal(
        cl.empirical_logits(default, x, weights=n),
        cl.empirical_logits(default.repeat(n), x.repeat(n)),
    )
    for old, now in ((x, new), (x.astype(str), new.astype(str))):
        ours = cl.stability(old, now, weights=(n, m))
        theirs = cl.stability(old.repeat(n), now.repeat(m))
        pd.testing.assert_frame_equal(ours.table, theirs.table)
        assert ours.p_value == theirs.p_value


def test_stability_needs_weights_for_each_sample():
    with pytest.raises(cl.InputError, match="must be a pair"):
        cl.stability([1, 2, 3], [1, 2, 3], weights=[1, 1, 1])
    with pytest.raises(cl.InputError, match="weights of actual has 2"):
        cl.stability([1, 2, 3], [1, 2, 3], weights=(None, [1, 1]))


@pytest.mark.filterwarnings("ignore:weights are not whole")
def test_a_loan_split_over_four_rows_is_no_more_evidence():
    old, new = np.random.default_rng(1).normal(size=(2, 1000))
    default, quarters = new > 0, np.full(4000, 0.25)
    split = cl.stability(old.repeat(4), new.repeat(4), weights=(quarters, quarters))
    assert split.p_value == pytest.approx(cl.stability(old, new).p_value)
    logits = cl.empirical_logits(default.repeat(4), old.repeat(4), weights=quarters)
    assert logits.se.values == pytest.approx(cl.empirical_logits(default, old).se.values, rel=0.01)
