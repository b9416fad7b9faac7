"""Bins of categories: missing values in a group, and labels that tell every bin apart."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook
from pytest import approx

import creditlib as cl
from creditlib.scorecards.binning.bins import Groups


def loans_of(*rows):
    """From (category, loans, defaults)."""
    cells = [(x, int(i < bad)) for x, loans, bad in rows for i in range(loans)]
    return pd.DataFrame(cells, columns=["x", "default"])


def scorecard_of(loans, groups, **options):
    return cl.scorecard(loans, default="default", features="x", groups={"x": groups}, **options)


def points_sheet(card, folder):
    sheet = load_workbook(card.to_excel(folder / "card.xlsx"))["Points"]
    return [row[2] for row in sheet.iter_rows(values_only=True) if row[0] == "x"]


LOANS = loans_of(("a", 100, 10), ("b", 100, 50), (None, 100, 30))


@pytest.mark.parametrize("missing", [np.nan, None, pd.NA, pd.NaT, np.float32("nan")])
def test_missing_values_join_the_group_that_names_them(missing):
    bins = cl.binning(LOANS.default, LOANS.x, groups=[[missing, "a"], ["b"]])
    assert bins.table[["loans", "defaults"]].T.to_dict("list") == {
        "a; (missing)": [200, 40],
        "b": [100, 50],
    }
    woe = np.log((160 / 210) / (40 / 90))
    assert bins.transform(["a", None]) == approx([woe, woe])
    assert cl.binning(LOANS.default, LOANS.x, groups=bins.groups).table.equals(bins.table)


def test_they_are_binned_like_the_category_that_they_join():
    loans = loans_of((1, 90, 9), (2, 80, 30), (-9, 70, 7), (np.nan, 60, 30))
    options = {"special": -9, "weights": np.arange(300) % 3 + 1}
    joined = cl.binning(loans.default, loans.x, groups=[[1], [2, np.nan]], **options)
    filled = cl.binning(loans.default, loans.x.fillna(2), groups=[[1], [2]], **options)
    assert joined.table.to_numpy().tolist() == filled.table.to_numpy().tolist()
    assert joined.transform(loans.x).equals(filled.transform(loans.x.fillna(2)))


def test_a_group_can_take_missing_values_that_training_did_not_have():
    card = scorecard_of(LOANS.dropna(), [["a"], ["b", np.nan]])
    assert card.predict(pd.DataFrame({"x": [None, "b"]})).tolist() == approx([0.5, 0.5])


def test_missing_values_alone_get_their_usual_bin():
    bins = cl.binning(LOANS.default, LOANS.x, groups=[[np.nan], ["a"], ["b"]])
    assert bins.table.defaults.to_dict() == {"a": 10, "b": 50, "(missing)": 30}


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ([["a", np.nan], ["b", None]], "repeat the missing value"),
        ([["a", "b"], []], "is empty"),
    ],
)
def test_groups_that_cannot_be_used(groups, message):
    with pytest.raises(cl.InputError, match=message):
        cl.binning(LOANS.default, LOANS.x, groups=groups)


def test_joined_missing_values_are_saved_monitored_and_exported(tmp_path):
    card = scorecard_of(LOANS, [["a", np.nan], ["b"]])
    again = cl.load_scorecard(card.save(tmp_path / "card.json"))
    assert again.table.equals(card.table)
    assert again.predict(pd.DataFrame({"x": ["a", None, "b"]})).tolist() == approx([0.2, 0.2, 0.5])
    assert cl.monitor(again, LOANS).unseen.empty
    assert points_sheet(again, tmp_path) == ["a; (missing)", "b", "(any other category)"]

    # Format 1 says that a missing value gets the points of the last row.
    last = json.loads((tmp_path / "card.json").read_text())["card"]["features"][0]["bins"][-1]
    assert (last["label"], last["points"]) == ("(missing)", card.score(LOANS).iloc[-1])


def test_a_category_with_a_semicolon_is_told_from_a_group(tmp_path):
    loans = loans_of(("a; b", 100, 10), ("a", 100, 40), ("b", 100, 40))
    card = scorecard_of(loans, [["a; b"], ["a", "b"]])
    again = cl.load_scorecard(card.save(tmp_path / "card.json"))
    assert again.binnings["x"].table.defaults.to_dict() == {'"a; b"': 10, "a; b": 80}
    assert points_sheet(card, tmp_path)[:2] == ['"a; b"', "a; b"]


def test_no_two_groups_of_awkward_categories_look_the_same():
    texts = ["a", "b", "a; b", "a;", "; b", '"a', 'b"', '"a; b"', "a ", "a\xa0", "a\\xa0", "", " "]
    texts += ["(missing)", "a; (missing)", "a b", "a  b", "code 9"]
    shown = ["(missing)", "code 9"]
    for group in [*combinations(texts, 1), *combinations(texts, 2)]:
        others = tuple(text for text in texts if text not in group)
        for missing_in in (None, 0):
            label = Groups((group, others), missing_in=missing_in).labels([9])[0]
            shown.append(label.strip())
    assert len(set(shown)) == len(shown)


def test_a_category_is_told_from_a_special_code_and_from_a_run_of_grades():
    loans = loans_of(("code X", 100, 10), ("X", 100, 40), ("1 to 4 years", 100, 25))
    bins = cl.binning(loans.default, loans.x, special="X")
    assert list(bins.table.index) == ['"code X"', "1 to 4 years", "code X"]
    assert Groups((("A", "B", "C"), ("A to C",)), ordered=True).labels() == ["A; B; C", "A to C"]
