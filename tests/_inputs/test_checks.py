"""Awkward scores and outcomes."""

import numpy as np
import pandas as pd
import pytest

import creditlib as cl

DEFAULT, SCORE = [0, 0, 1, 1], [0.1, 0.2, 0.8, 0.9]


@pytest.mark.parametrize(("goods", "bads"), [(2, 2), (997, 13), (7, 3)])
def test_perfect_and_constant_scores_are_exact(goods, bads):
    default = [0] * goods + [1] * bads
    assert list(cl.discrimination(default, range(goods + bads)).indexes()) == [1] * 5
    for rows in (default, default[::-1]):
        assert list(cl.discrimination(rows, [0.5] * len(rows)).indexes()) == [0.5, 0, 0, 0, 0]


def test_points_are_never_flipped():
    points = [700, 650, 600, 550]
    safer = cl.discrimination(DEFAULT, points, higher="safer")
    assert (safer.auc, safer.ks_cutoff, safer.confusion(600).bad_rejected) == (1, 650, 1)
    with pytest.warns(cl.CreditWarning, match='higher="safer"') as caught:
        assert cl.discrimination(DEFAULT, points).auc == 0
    assert caught[0].filename == __file__


@pytest.mark.parametrize("codes", [["good", "good", "bad", "bad"], [1, 1, 2, 2]])
def test_other_codes_need_bad(codes):
    assert cl.discrimination(codes, SCORE, bad=codes[-1]).auc == 1
    with pytest.raises(cl.InputError, match=f"{codes[0]}.*{codes[-1]}.*bad="):
        cl.discrimination(codes, SCORE)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"default": [0, 0, 0, 0]}, "only one class"),
        ({"default": [], "score": []}, "no rows"),
        ({"score": [1, 2, 3]}, "default has 4, score has 3"),
        ({"score": [1, None, np.nan, 4]}, "score is missing in 2 of 4"),
        ({"score": pd.array([1, 2, pd.NA, 4])}, "score is missing in 1 of 4"),
        ({"score": [1, 2, np.inf, 4]}, "infinite in 1 of 4"),
        ({"score": list("ABCD")}, "ordered pandas Categorical"),
        ({"score": "rating"}, "one column"),
        ({"score": np.ones((4, 2))}, "one column"),
        ({"default": [0, None, 1, 1]}, "default is missing in 1"),
        ({"default": [0, 1, 2, 1]}, "two values"),
        ({"bad": "yes"}, "does not occur"),
        ({"higher": "better"}, "'riskier', 'safer'"),
        ({"weights": [1, -1, 1, 1]}, "smallest is -1"),
        ({"weights": [1, 1, 0, 0]}, "no bad loans"),
        ({"default": pd.Series(DEFAULT), "score": pd.Series(SCORE)[::-1]}, "different orders"),
    ],
)
def test_errors_name_the_cause(change, message):
    with pytest.raises(cl.InputError, match=message):
        cl.discrimination(**{"default": DEFAULT, "score": SCORE} | change)


@pytest.mark.parametrize("outcome", ["int8", "Int64", "boolean", "bool", "category", "object"])
@pytest.mark.parametrize("score", ["float32", "Float64", "uint8", "category", "object"])
def test_any_column_type_gives_the_same_and_is_unchanged(outcome, score):
    data = pd.DataFrame({"default": [1, 0, 1, 0], "score": [9, 1, 2, 3]}, index=[7, 5, 3, 1])
    data = data.astype({"default": outcome, "score": score})
    before = data.copy()
    assert cl.discrimination(data.default, data.score).auc == 0.75
    pd.testing.assert_frame_equal(data, before)


def test_fractional_weights_warn_and_cannot_be_resampled():
    with pytest.warns(cl.CreditWarning, match="not whole numbers"):
        result = cl.discrimination(DEFAULT, SCORE, weights=[0.5, 1, 1, 2])
    with pytest.raises(cl.InputError, match="whole loans"):
        result.confint()
