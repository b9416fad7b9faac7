"""Expected loss and the most profitable cut-off."""

import numpy as np
import pandas as pd
import pytest

import creditlib as cl
from creditlib.assessment.profit import expected_loss, profit_curve


def test_expected_loss():
    assert expected_loss(0.02, exposure=10_000, lgd=0.45) == pytest.approx(90)
    exposure = pd.Series([100, 200], index=["x", "y"])
    assert expected_loss(0.5, exposure=exposure, lgd=[0.5, 1]).to_dict() == {"x": 25, "y": 100}
    with pytest.raises(cl.InputError, match="different orders"):
        expected_loss(exposure.iloc[::-1] / 1000, exposure=exposure, lgd=0.5)
    with pytest.raises(cl.InputError, match="lgd.*divide by 100"):
        expected_loss(0.02, exposure=100, lgd=45)


@pytest.mark.parametrize("seed", range(20))
def test_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    risk = rng.normal(size=150).round(seed % 3)
    default = risk + rng.normal(size=150) > 1
    margin, lgd, exposure = rng.uniform(0, 0.3, 150), rng.random(150), rng.uniform(1, 9, 150)
    weights = rng.integers(0, 3, 150)
    sign, higher = [(1, "riskier"), (-1, "safer")][seed % 2]
    options = {"higher": higher, "weights": weights}
    curve = profit_curve(default, sign * risk, margin=margin, lgd=lgd, exposure=exposure, **options)

    def profit(limit):
        each = weights * exposure * (margin * ~default - lgd * default)
        return each[risk <= limit].sum()

    table = curve.table
    np.testing.assert_allclose(table.profit, [profit(sign * cutoff) for cutoff in table.cutoff])
    assert curve.profit == pytest.approx(max(map(profit, [-np.inf, *risk])))
    assert curve.profit == curve.profit_at(curve.cutoff)
    assert curve.profit_at(sign * 0.123) == pytest.approx(profit(0.123))
    matrix = cl.discrimination(default, sign * risk, **options).confusion(curve.cutoff)
    accepted = matrix.good_accepted + matrix.bad_accepted
    assert curve.accepted == accepted / weights.sum()
    assert list(curve.summary().iloc[1][["loans", "defaults"]]) == [accepted, matrix.bad_accepted]


def test_with_true_pds_the_best_cut_off_is_the_last_below_break_even():
    bads = np.arange(1, 100)
    probability, weights = np.tile(bads / 100, 2), np.r_[100 - bads, bads]
    curve = profit_curve([0] * 99 + [1] * 99, probability, margin=0.1, lgd=0.5, weights=weights)
    assert (curve.cutoff, curve.break_even) == pytest.approx((0.16, 1 / 6))


def test_of_equal_profits_the_cut_off_that_rejects_fewest_wins():
    curve = profit_curve([0, 0, 0, 0, 1, 1], [1, 2, 2, 2, 2, 3], margin=0.3, lgd=0.9)
    assert curve.cutoff == 2


def test_accepting_nobody_and_grades():
    default, grades = [0, 1, 1, 1], pd.Categorical(list("AABB"), ordered=True)
    assert profit_curve(default, grades, margin=0.6, lgd=0.5).cutoff == "A"
    for score, cutoff in ((grades, None), ([1, 1, 2, 2], -np.inf)):
        curve = profit_curve(default, score, margin=0.1, lgd=0.5)
        assert (curve.cutoff, curve.profit, curve.accepted) == (cutoff, 0, 0)
        assert curve.profit_at(cutoff) == 0 and "best cut-off" in repr(curve)


def test_points_are_never_flipped():
    with pytest.warns(cl.CreditWarning, match='higher="safer"'):
        profit_curve([0, 0, 1, 1], [700, 650, 600, 550], margin=0.1, lgd=0.5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lgd": 45}, "divide by 100"),
        ({"margin": -0.1}, "margin must not be negative"),
        ({"margin": "high"}, "margin is 'high'"),
        ({"exposure": [1, 2]}, "lengths differ"),
        ({"exposure": [1, 2, None, 4]}, "exposure is missing"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(cl.InputError, match=message):
        profit_curve([0, 0, 1, 1], [1, 2, 3, 4], **{"margin": 0.1, "lgd": 0.5, **change})
