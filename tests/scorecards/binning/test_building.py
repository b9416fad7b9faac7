"""Bins, weights of evidence and information values."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, rel_entr
from sklearn.isotonic import IsotonicRegression

import creditlib as cl
from creditlib.scorecards.binning.bins import roundest
from creditlib.scorecards.binning.building import binning


def loans(*cells):
    """Outcomes and values from (value, good loans, bad loans)."""
    rows = [(y, value) for value, good, bad in cells for y in [0] * good + [1] * bad]
    return [y for y, _ in rows], [value for _, value in rows]


def test_hand_worked_case_with_own_edges_and_a_missing_bin():
    default, values = loans((20, 10, 10), (30, 20, 5), (45, 40, 5), (None, 10, 20))
    result = binning(default, values, edges=[30, 40])
    woe = np.log([1 / 2, 2, 4, 1 / 4])
    assert list(result.table.index) == ["< 30", "30 to < 40", ">= 40", "(missing)"]
    np.testing.assert_allclose(result.table.woe, woe)
    assert result.information_value == pytest.approx(np.log(2) * (1 + 1 + 6 + 6) / 8)
    np.testing.assert_allclose(result.transform([29.99, 30, 99, np.nan]), woe)


@pytest.mark.parametrize("name", ["income", "records", "assets", "seniority"])
def test_table_and_transform_agree_with_a_pandas_count(consumer, name):
    result = binning(consumer.default, consumer[name])
    shares = pd.crosstab(result.transform(consumer[name]), consumer.default, normalize="columns")
    np.testing.assert_allclose(shares.index, np.log(shares[0] / shares[1]))
    divergence = rel_entr(shares[0], shares[1]) + rel_entr(shares[1], shares[0])
    assert result.information_value == pytest.approx(divergence.sum())


@pytest.mark.parametrize("seed", range(40))
def test_limits_hold_and_order_and_weights_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(40, 600)
    x = rng.normal(size=size).round(seed % 4)
    default = rng.random(size) < expit(rng.normal(0, 2) * x - 1)
    x[rng.random(size) < 0.1] = np.nan
    values = x if seed % 3 else pd.Categorical(x, ordered=bool(seed % 2))
    limits = {"max_bins": int(rng.integers(1, 9)), "min_share": rng.uniform(0, 0.2)}
    result = binning(default, values, **limits)
    bins = result.table.drop("(missing)", errors="ignore")
    assert len(bins) <= limits["max_bins"] and bins.share.min() >= limits["min_share"]
    sign = -1 if result.higher == "safer" else 1
    assert (sign * np.diff(bins.bad_rate) > 0).all() and (sign * np.diff(bins.woe) <= 0).all()
    assert (result.table.loans.sum(), result.table.defaults.sum()) == (size, default.sum())
    weights = rng.integers(0, 4, size)
    rows = rng.permutation(np.arange(size).repeat(weights))
    pd.testing.assert_frame_equal(
        binning(default, values, weights=weights, **limits).table,
        binning(default[rows], values[rows], **limits).table,
    )


def test_without_limits_the_bad_rates_are_the_isotonic_regression(german):
    result = binning(german.default, german.duration, min_share=0, max_bins=50)
    rates = result.table.set_index("woe").bad_rate[result.transform(german.duration)]
    expected = IsotonicRegression().fit_transform(german.duration, german.default)
    np.testing.assert_allclose(rates, expected)


def test_steps_in_the_risk_are_found_as_by_brute_force():
    rng = np.random.default_rng(0)
    x = rng.integers(0, 10, 20_000)
    default = rng.random(len(x)) < np.select([x < 3, x < 7], [0.4, 0.2], 0.05)

    def likelihood(edges):
        rate = pd.Series(default).groupby(np.digitize(x, edges)).transform("mean")
        return np.log(np.where(default, rate, 1 - rate)).sum()

    result = binning(default, x, max_bins=3)
    assert result.edges == list(max(combinations(range(1, 10), 2), key=likelihood)) == [3, 7]
    assert result.higher == "safer"
    assert binning(default, x, higher="riskier").edges == []


def test_a_bin_of_exactly_the_smallest_share_stays():
    assert binning(*loans((0, 2, 5), (1, 80, 13)), min_share=0.07).edges == [1]


def test_roundest_edge_separates_any_two_numbers():
    rng = np.random.default_rng(0)
    for low, high in np.sort(rng.normal(size=(300, 2)) * 10.0 ** rng.integers(-9, 9, (300, 1))):
        assert low < roundest(low, high) <= high
        assert roundest(np.nextafter(high, -np.inf), high) == high


def test_one_class_bins_are_corrected_and_flagged():
    result = binning(*loans(("a", 10, 0), ("b", 10, 10)))
    assert list(result.table.woe) == pytest.approx(np.log([(10.5 / 20) / (0.5 / 10), 0.5]))
    assert list(result.table.corrected) == [True, False]
    assert "only one class in 'a'" in repr(result)


def test_one_good_loan_is_not_evidence_of_risk():
    result = binning(*loans((1, 95, 5), (2, 90, 10), (None, 1, 0)))
    assert list(result.table.loc["(missing)", ["woe", "iv", "corrected"]]) == [0, 0, True]
    assert "too few loans in '(missing)'" in repr(result)


def test_rare_categories_are_pooled_whatever_their_outcomes():
    data = loans(("a", 90, 10), ("b", 40, 60), ("x", 1, 0), ("y", 0, 1), ("z", 1, 0))
    assert binning(*data, min_share=0).groups == [["a"], ["x", "y", "z"], ["b"]]
    assert binning(*data, groups=[["a", "z"], "b", ("x", "y")]).groups[0] == ["a", "z"]


def test_ordered_grades_are_merged_with_their_neighbours():
    data = cl.datasets.lending_club()
    result = binning(data.default, data.sub_grade)
    assert sum(result.groups, []) == list(data.sub_grade.cat.categories)
    assert result.higher == "riskier" and result.table.index[-1].endswith(" to G5")


@pytest.mark.parametrize(
    ("seen", "new", "shown"),
    [("ab", "castle", "'castle'"), ("ab", None, "missing"), ([1, 2], np.nan, "missing")],
)
def test_unseen_values(seen, new, shown):
    default, values = loans((seen[0], 8, 2), (seen[1], 4, 6))
    values = pd.Series(values, name="año fiscal")
    with pytest.raises(cl.InputError, match=f"año fiscal holds .*{shown}.*neutral"):
        binning(default, values).transform([seen[0], new])
    neutral = binning(default, values, unseen="neutral")
    with pytest.warns(cl.CreditWarning, match=f"1 of 2 rows were scored as neutral.*{shown}"):
        assert list(neutral.transform([seen[0], new])) == [neutral.table.woe.iloc[0], 0]


@pytest.mark.parametrize(
    ("seen", "dtypes"),
    [
        ([1, 2], ["Int64", "Float64", float, object]),
        ("ab", ["string", "category", object]),
        ([False, True], ["boolean", "category", object]),
    ],
)
def test_column_types_agree_and_stay_unchanged(seen, dtypes):
    default, values = loans((seen[0], 8, 2), (seen[1], 4, 6), (None, 3, 3))
    expected = binning(default, values)
    for dtype in dtypes:
        column = pd.Series(values, index=[7] * len(values), dtype=dtype)
        before = column.copy()
        result = binning(np.where(default, "bad", "good"), column, bad="bad")
        pd.testing.assert_frame_equal(result.table, expected.table)
        np.testing.assert_array_equal(result.transform(column), expected.transform(values))
        pd.testing.assert_series_equal(column, before)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"default": [0, 0, 0, 0]}, "only one class"),
        ({"values": [1, 2, np.inf, 4]}, "infinite in 1"),
        ({"values": [1, 2, "n/a", 4]}, "must hold numbers.*n/a"),
        ({"values": pd.date_range("2020", periods=4)}, "must hold numbers"),
        ({"values": [None] * 4}, "missing in every row"),
        ({"edges": [3, 2]}, "must rise"),
        ({"edges": [-np.inf, 2]}, "open-ended"),
        ({"edges": [2, 9]}, "No loan falls in '>= 9'"),
        ({"edges": [2], "higher": "safer"}, "only one of"),
        ({"values": list("aabb"), "edges": [2]}, "Use groups="),
        ({"values": list("aabb"), "higher": "safer"}, "needs an order"),
        ({"values": list("aabb"), "groups": [["a"]]}, "leave out 'b'"),
        ({"values": list("aabb"), "groups": [["a"], ["a", "b"]]}, "repeat 'a'"),
        ({"values": list("aabb"), "groups": 2}, "Give lists"),
        ({"min_share": 5}, "min_share is 5"),
        ({"unseen": "ignore"}, "Choose from"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(cl.InputError, match=message):
        binning(**{"default": [0, 1, 0, 1], "values": [1, 2, 3, 4], **change})
