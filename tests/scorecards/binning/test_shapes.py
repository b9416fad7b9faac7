"""Special codes, declared categories, peaks and valleys."""

from itertools import groupby, product

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sklearn.isotonic import IsotonicRegression

import creditlib as cl
from creditlib.scorecards.binning.merging import log_likelihood, pool_adjacent_violators
from creditlib.scorecards.binning.shapes import SHAPES, TRENDS, Shape


def table(*rows):
    """Loans from rows of a value, a number of loans and a number of defaults."""
    loans = [(x, int(i < bad)) for x, n, bad in rows for i in range(n)]
    return pd.DataFrame(loans, columns=["x", "default"])


CODED = table((-9, 200, 10), (-8, 200, 100), *((v, 200, 60 - 5 * v) for v in range(10)))
VALLEY = table(*((v, 300, bad) for v, bad in enumerate([120, 70, 30, 15, 35, 75, 130])))

#: The shape and the ``higher`` that belong to each sequence of rises (1) and falls (-1).
REPORTED = {
    (): (None, None),
    (1,): ("monotone", "riskier"),
    (-1,): ("monotone", "safer"),
    (1, -1): ("peak", None),
    (-1, 1): ("valley", None),
}


def test_special_codes_get_their_own_bins_and_the_rest_is_searched():
    bins = cl.binning(CODED.default, CODED.x, special=[-9, -8])
    assert bins.transform([-9, -8]) == approx([1.571, -1.373], abs=5e-4)
    assert list(bins.table.index[-2:]) == ["code -9", "code -8"] and bins.special == (-9, -8)
    assert len(bins.edges) == 7 and bins.higher == "safer"
    assert bins.transform([-1]) == bins.transform([0])


def test_codes_and_missing_values_keep_their_rows_and_are_no_reason_for_a_refusal():
    loans = pd.concat([CODED, table((np.nan, 200, 4))])
    card = cl.scorecard(loans, default="default", features="x", special={"x": [-8, -9]})
    assert list(card.predict(pd.DataFrame({"x": [-9, -8, None]}))) == approx([0.05, 0.5, 0.02])
    assert card.reasons(pd.DataFrame({"x": [9]})).lost_1[0] == 0


def test_a_code_that_training_lacked_is_unseen_and_not_a_quantity():
    with pytest.warns(cl.CreditWarning, match="No loan has the special code 999"):
        bins = cl.binning(CODED.default, CODED.x, special=[-9, -8, 999])
    pytest.raises(cl.InputError, bins.transform, [999]).match("999.*never seen")


def test_a_special_category_leaves_the_order():
    loans = table(("A", 200, 10), ("NR", 200, 100), ("B", 200, 20), ("C", 200, 40))
    grades = pd.Categorical(loans.x, ["A", "NR", "B", "C"], ordered=True)
    bins = cl.binning(loans.default, grades, special="NR")
    assert bins.table.bad_rate.to_dict() == {"A": 0.05, "B": 0.1, "C": 0.2, "code NR": 0.5}


def test_a_valley_is_found_and_the_monotone_default_says_that_it_hides_one():
    bins = cl.binning(VALLEY.default, VALLEY.x, shape="auto")
    assert (bins.shape, bins.higher, bins.edges) == ("valley", None, [1, 2, 3, 4, 5, 6])
    assert cl.binning(1 - VALLEY.default, VALLEY.x, shape="auto").shape == "peak"
    with pytest.warns(cl.CreditWarning, match='has a valley.*shape="auto"'):
        assert "valley" in repr(cl.binning(VALLEY.default, VALLEY.x))


def test_a_turn_is_allowed_and_not_forced():
    rising = table(*((v, 200, 10 + 15 * v) for v in range(5)))
    for shape in ("auto", "peak", "valley"):
        assert cl.binning(rising.default, rising.x, shape=shape).higher == "riskier"


@pytest.mark.parametrize("seed", range(20))
def test_the_turn_is_the_best_of_all_by_another_programs_isotonic_regression(seed):
    rng = np.random.default_rng(seed)
    good, bad = rng.integers(1, 60, (2, rng.integers(2, 12))).astype(float)
    loans, sign = good + bad, rng.choice([-1, 1])

    def side(rows, rising):
        fit = IsotonicRegression(increasing=bool(rising))
        p = fit.fit_transform(rows, (bad / loans)[rows], sample_weight=loans[rows])
        return bad[rows] @ np.log(p) + good[rows] @ np.log(1 - p)

    at = np.arange(len(good))
    best = max(side(at[:turn], sign > 0) + side(at[turn:], sign < 0) for turn in at[1:])
    starts = pool_adjacent_violators(good, bad, TRENDS["peak" if sign > 0 else "valley"](good, bad))
    assert log_likelihood(*(np.add.reduceat(x, starts) for x in (good, bad))).sum() == approx(best)


@pytest.mark.parametrize(("seed", "shape"), list(product(range(10), ["auto", "peak", "valley"])))
def test_bins_keep_their_limits_and_turn_at_most_once(seed, shape):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=1500).round(rng.integers(0, 3))
    default = rng.random(1500) < 0.25 + 0.2 * np.sin(rng.uniform(0, 3) * x + seed)
    bins = cl.binning(default, x, shape=shape, max_bins=6, min_share=0.08)
    steps = np.sign(np.diff(bins.table.bad_rate))
    assert len(bins.table) <= 6 and bins.table.share.min() >= 0.08
    assert np.count_nonzero(np.diff(steps)) == (bins.shape in ("peak", "valley"))
    runs = tuple(direction for direction, _ in groupby(steps))
    assert (bins.shape, bins.higher) == REPORTED[runs]
    assert {shape, bins.shape} != {"peak", "valley"}


@pytest.mark.parametrize(("planted", "sign"), [("peak", -1), ("valley", 1)])
@pytest.mark.parametrize("turning_point", [-0.5, 0, 0.5])
def test_a_planted_peak_or_valley_is_found_where_it_is(planted, sign, turning_point):
    rng = np.random.default_rng(0)
    x = rng.uniform(-1.5, 1.5, 20_000)
    default = rng.random(len(x)) < 0.5 + 0.4 * sign * (np.abs(x - turning_point) - 1)
    for shape in (planted, "auto"):
        bins = cl.binning(default, x, shape=shape)
        assert (bins.shape, bins.higher) == (planted, None)
        extreme = (sign * bins.table.bad_rate).argmin()
        assert bins.edges[extreme - 1] < turning_point < bins.edges[extreme]
    opposite = "valley" if planted == "peak" else "peak"
    assert cl.binning(default, x, shape=opposite).shape != planted


def test_a_new_shape_needs_only_its_rows_in_the_tables(monkeypatch):
    monkeypatch.setitem(TRENDS, "any", lambda good, bad: np.zeros(len(good) - 1))
    monkeypatch.setitem(SHAPES, "free", Shape(("any",), fine_bins=20))
    loans = table((0, 200, 20), (1, 200, 80), (2, 200, 30), (3, 200, 90), (4, 200, 10))
    card = cl.scorecard(loans, default="default", features="x", shape="free")
    assert card.binnings["x"].table.defaults.tolist() == [20, 80, 30, 90, 10]
    assert (card.binnings["x"].shape, card.binnings["x"].higher) == ("irregular", None)


def test_declared_categories():
    loans = table((1, 100, 21), (2, 100, 60), (3, 100, 33), (np.nan, 100, 10))
    card = cl.scorecard(loans, default="default", features="x", categorical="x")
    assert card.binnings["x"].groups == [[1], [3], [2]] and card.categorical == ["x"]
    later = pd.DataFrame({"x": ["1", "2", "3"]})
    assert list(card.predict(later)) == approx([0.21, 0.6, 0.33])


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (CODED.x, {"shape": "bowl"}, "Choose from"),
        (CODED.x, {"shape": "peak", "higher": "safer"}, "Leave shape out"),
        (CODED.x, {"shape": "peak", "categorical": True}, "needs an order"),
        (CODED.x, {"special": "none"}, "special code of x is 'none'"),
        (CODED.x, {"special": [-9, -9]}, "Give each once"),
        (CODED.x.clip(upper=-8), {"special": [-9, -8]}, "special code in every row"),
        (CODED.x.astype(str).replace("-9", "no hit"), {"special": "no hit"}, "stored as text"),
    ],
)
def test_mistakes(values, options, message):
    with pytest.raises(cl.InputError, match=message):
        cl.binning(CODED.default, values, **options)
