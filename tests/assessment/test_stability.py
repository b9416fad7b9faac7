"""The population stability index."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import entropy, kstest

import creditlib as cl
from creditlib.assessment.stability import stability


def test_an_empty_bin_is_flagged_not_dropped():
    result = stability(list("AABB"), list("AAAA"))
    assert result.table["empty"].to_dict() == {"A": False, "B": True}
    assert result.psi == pytest.approx(0.5 * np.log(2) + (0.5 - 0.125) * np.log(4))
    assert "Empty in a sample: 'B'" in repr(result)
    assert stability(list("AAAA"), list("AABB")).psi == pytest.approx(result.psi)


def test_a_bin_too_rare_to_show_in_a_small_sample_adds_nothing():
    table = stability(["A"] * 9999 + ["B"], ["A"] * 10).table
    assert list(table.loc["B", ["psi", "empty"]]) == [0, True]


@pytest.mark.parametrize("seed", range(5))
def test_psi_is_the_symmetric_kullback_leibler_divergence(seed):
    rng = np.random.default_rng(seed)
    old, new = rng.normal(size=1000), rng.normal(0.3, 1.2, 700)
    new[:50] = np.nan
    old = np.append(old, [np.nan] * 20)
    edges = [-np.inf, *np.sort(old)[100:1000:100], np.inf]
    e, a = ([*np.histogram(x[~np.isnan(x)], edges)[0], np.isnan(x).sum()] for x in (old, new))
    result = stability(old, new, edges=edges[1:-1])
    assert result.psi == pytest.approx(entropy(e, a) + entropy(a, e))
    assert list(stability(old, new).table.expected_loans) == [100] * 10 + [20]
    assert (stability(old, old[::-1]).psi, stability(old, old).p_value) == (0, 1)


def test_p_values_are_uniform_when_nothing_has_changed():
    rng = np.random.default_rng(0)
    p = [stability(rng.normal(size=2000), rng.normal(size=800)).p_value for _ in range(400)]
    assert kstest(p, "uniform").pvalue > 0.01


def test_a_move_away_from_a_constant_or_to_missing_values_shows():
    assert list(stability([0] * 10, [0] * 5 + [7] * 5).table.actual) == [0.5, 0.5]
    assert (stability([0] * 10, [0] * 5).psi, stability([0], [0]).p_value) == (0, 1)
    for values in ([1, 2], ["a", "b"]):
        assert list(stability(values, [None, None]).table.actual) == [0, 0, 1]
        assert list(stability([None, None], values).table.expected) == [0, 0, 1]


def test_grades_keep_their_order_and_bins_empty_in_both_add_nothing():
    dtype = pd.CategoricalDtype(["low", "middle", "high"], ordered=True)
    result = stability(pd.Series(["high", "low"], dtype=dtype), ["middle", "low", "new"])
    assert list(result.table.index) == ["low", "middle", "high", "new"]
    wide, narrow = (stability([1, 1, 2], [1, 2, 2], edges=edges) for edges in ([2, 9], [2]))
    assert (wide.psi, wide.p_value, len(wide.table)) == (narrow.psi, narrow.p_value, 3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"actual": []}, "actual has no rows"),
        ({"actual": ["a", "b"]}, "actual must hold numbers"),
        ({"actual": [1, np.inf]}, "actual is infinite"),
        ({"expected": [None], "actual": [None]}, "missing in every row"),
        ({"bins": 1}, "bins is 1"),
        ({"edges": [2, 2]}, "must rise"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(cl.InputError, match=message):
        stability(**{"expected": [1, 2, 3], "actual": [1, 2, 3], **change})
