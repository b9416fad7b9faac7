"""Master scales, and PDs corrected for oversampling."""

import numpy as np
import pandas as pd
import pytest

import creditlib as cl
from creditlib.assessment.grades import assign_grades, correct_oversampling, master_scale


def test_grades_agree_with_pandas_and_serve_as_a_score():
    scale = master_scale()
    probability = pd.Series([0, *scale.edges, *np.linspace(0, 0.5, 99), 1]).iloc[::-1]
    grades = assign_grades(probability, scale)
    expected = pd.cut(probability, [0, *scale.edges, 2], right=False, labels=list("ABCDEFGH"))
    pd.testing.assert_series_equal(grades, expected)
    assert cl.discrimination(probability >= 0.16, grades).auc == 1


def test_own_labels_keep_their_order_and_long_scales_are_numbered():
    scale = master_scale([0.01, 0.1], labels=["prime", "near prime", "subprime"])
    assert assign_grades([0.05, 0.001], scale).min() == "prime"
    assert scale.table.loc["near prime"].tolist() == [0.01, 0.1]
    assert master_scale(np.geomspace(0.001, 0.5, 29)).labels == tuple(range(1, 31))


def test_correction_recovers_the_population_from_a_sample_by_outcome():
    good, bad = np.array([5000, 3000, 800]), np.array([20, 90, 160])
    sampled = good / 10
    corrected = correct_oversampling(
        bad / (bad + sampled),
        sample_rate=bad.sum() / (bad + sampled).sum(),
        population_rate=bad.sum() / (bad + good).sum(),
    )
    np.testing.assert_allclose(corrected, bad / (bad + good))


def test_correction_keeps_certainty_and_labels_and_can_be_undone():
    probability = pd.Series([0, 0.2, 1], index=list("xyz"))
    there = correct_oversampling(probability, sample_rate=0.3, population_rate=0.05)
    assert (there["x"], there["z"]) == (0, 1)
    back = correct_oversampling(there, sample_rate=0.05, population_rate=0.3)
    pd.testing.assert_series_equal(back, probability)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: master_scale([1, 5]), "divide by 100"),
        (lambda: master_scale([0, 0.1]), "Leave them out"),
        (lambda: master_scale([0.2, 0.1]), "must rise"),
        (lambda: master_scale([0.1], labels="ABC"), "Give 2 different"),
        (lambda: master_scale([0.1], labels="AA"), "Give 2 different"),
        (lambda: assign_grades([0.1, None], master_scale()), "missing in 1"),
        (lambda: assign_grades([0.1], [0.05]), "master_scale"),
        (lambda: correct_oversampling(0.1, sample_rate=30, population_rate=0.1), "sample_rate"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(cl.InputError, match=message):
        call()
