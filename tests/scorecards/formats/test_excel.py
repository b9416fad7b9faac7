"""The workbook holds the card's own numbers, and its users' text as text."""

import pickle
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import creditlib as cl
from creditlib._errors import held_warnings
from creditlib._files import written_by
from creditlib.scorecards.formats import record

FEATURES = ["checking", "duration", "purpose"]


def table(file, sheet):
    """A sheet's table, read by another library than the one that wrote it."""
    rows = CalamineWorkbook.from_path(str(file)).get_sheet_by_name(sheet).to_python()
    start = next(at for at, row in enumerate(rows) if all(row))
    return pd.DataFrame(rows[start + 1 :], columns=rows[start], dtype=object)


def card_of(levels, name="x", groups=None, **options):
    """A card with one feature, on which every other category is riskier."""
    rows = [(x, int(i <= at % 2)) for at, x in enumerate(levels) for i in range(4)] * 10
    loans = pd.DataFrame(rows, columns=[name, "default"], dtype=object)
    groups = {name: groups or [[level] for level in levels]}
    with held_warnings():
        return cl.scorecard(loans, default="default", features=[name], groups=groups, **options)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "card.xlsx"


@pytest.mark.parametrize("rounded", [False, True])
def test_the_points_are_the_cards_to_the_last_digit(german, file, rounded):
    card = cl.scorecard(german, default="default", features=FEATURES, rounded=rounded)
    bins = table(card.to_excel(file), "Points").query("Bin != ''")
    assert list(zip(bins.Feature, bins.Values, strict=True)) == list(card.table.index)
    stored = bins[["Loans", "Bad rate", "WoE", "Points"]]
    assert stored.to_numpy().tolist() == card.table.to_numpy().tolist()
    sheet = openpyxl.load_workbook(file)["Points"]
    assert sheet["D6"].number_format == ("0" if rounded else "0.00")
    assert sheet.freeze_panes == "A6"


@pytest.mark.parametrize("unseen", ["error", "neutral"])
def test_it_says_what_unseen_values_get(german, file, unseen):
    german.loc[:99, "duration"], german.loc[100:199, "duration"] = -9, np.nan
    options = {"special": {"duration": [-9, -8]}, "unseen": unseen}
    with held_warnings():
        card = cl.scorecard(german, default="default", features=FEATURES[:2], **options)
    rows = table(card.to_excel(file), "Points").query("Bin == ''")
    assert rows.Values.tolist() == ["(missing)", "(any other category)", "code -8"]
    if unseen == "error":
        assert set(rows.Points) == {"no score"}
    else:
        with held_warnings():
            points = card.points(pd.DataFrame({"checking": ["new"], "duration": [-8]}))
        assert rows.Points.tolist()[1:] == points.iloc[0].tolist()


def test_the_scale_covers_every_score(german, file):
    card = cl.scorecard(german, default="default", features=FEATURES, base_score=550, base_odds=4)
    scale = table(card.to_excel(file), "Scale").astype(float).set_index("Score")
    scores = card.score(german)
    assert scale.index[0] <= scores.min() and scores.max() <= scale.index[-1]
    assert 10 < len(scale) < 35
    assert scale.loc[550].tolist() == pytest.approx([1 / 5, 4])
    assert scale.loc[530].tolist() == pytest.approx([1 / 3, 2])


def test_the_fit_and_the_outcome_are_described(german, file):
    german["status"] = np.where(german.default == 1, "Charged off", "Paid")
    german.loc[:9, "status"], german["flat"] = "Current", 1
    outcome = {"default": "status", "bad": ["Charged off"], "good": ["Paid"]}
    with held_warnings():
        card = cl.scorecard(german, features=[*FEATURES, "flat"], held_out=german, **outcome)
    about = dict(table(card.to_excel(file), "About").to_numpy().tolist())
    expected = {
        "Fingerprint": record.fingerprint(record.record(card)),
        "Written by": written_by(),
        "Outcome column": "status",
        "Bad if it is": "Charged off",
        "Good if it is": "Paid",
        "Left out if it is": "Current (loans: 10)",
        "Loans": 990,
        "Offset": card.offset,
        "Factor": card.factor,
    }
    assert {item: about[item] for item in expected} == expected
    assert "Gini on held-out loans" in about
    assert table(file, "Left out").to_numpy().tolist() == [["flat", card.dropped["flat"]]]
    coefficients = table(file, "Coefficients")
    assert coefficients["Coefficient"].tolist() == card.params.tolist()
    assert coefficients["Standard error"].tolist() == card.bse.tolist()


def test_text_stays_text(file):
    texts = ["=1+1", "+x", "-x", "@x", "#N/A", "007", "TRUE", "_x0041_", "<b>&", "two\nlines", "🏠"]
    card_of(texts, name="=A1").to_excel(file)
    assert table(file, "Categories").Category.tolist() == texts
    points = table(file, "Points")
    assert points.Values.tolist()[: len(texts)] == texts
    assert set(points.Feature) == {"=A1"}
    with zipfile.ZipFile(file) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())


def test_what_could_not_be_seen_is_spelled_out(file):
    shown = {"": '""', "a ": '"a "', "a\0b": r"a\x00b", "c\rd": r"c\rd", "\uffff": r'"\uffff"'}
    card_of(list(shown)).to_excel(file)
    assert table(file, "Categories").Category.tolist() == list(shown.values())
    card_of(["", "a ", "b"], groups=[["", "b"], ["a "]]).to_excel(file, overwrite=True)
    assert table(file, "Points").Values.tolist()[:2] == ['""; b', '"a "']


def test_a_long_group_keeps_all_its_members(file):
    levels = [f"branch {number} " + "x" * 200 for number in range(400)]
    card = card_of(levels, groups=[levels[::2], levels[1::2]])
    members = table(card.to_excel(file), "Categories").set_index("Category")
    assert members.Points[levels].tolist() == card.score(pd.DataFrame({"x": levels})).tolist()
    assert table(file, "Points").Values[0].endswith("(in full under Categories)")
    assert openpyxl.load_workbook(file)["Points"].row_dimensions[6].height > 45


def test_a_category_too_long_for_a_cell_goes_on_below(file):
    long = "abc" * 15_000
    card_of([long, "short"]).to_excel(file)
    assert "".join(table(file, "Categories").Category) == long + "short"


def test_categories_that_the_saved_format_refuses(file):
    card_of([pd.Interval(0, 1), pd.Interval(1, 2)]).to_excel(file)
    assert table(file, "Categories").Category.tolist() == ["(0, 1]", "(1, 2]"]


def test_a_card_from_the_first_release(file):
    pytest.importorskip("pandas", "3", reason="pandas 2 cannot open what pandas 3 has pickled")
    card = pickle.loads((Path(__file__).parents[2] / "released/scorecard.pickle").read_bytes())
    assert ["Outcome column", "not recorded"] in table(card.to_excel(file), "About").values.tolist()


def test_a_file_is_replaced_only_on_request(file):
    card = card_of(["a", "b"])
    card.to_excel(file)
    with pytest.raises(cl.InputError, match="overwrite=True"):
        card.to_excel(file)
    assert card.to_excel(file, overwrite=True) == file
