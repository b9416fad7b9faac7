"""Scoring new applicants: how their values are read, and that nobody can change the scorecard."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import creditlib as cl
from creditlib._errors import held_warnings
from creditlib.cli import main

RELEASED = Path(__file__).parents[1] / "released"


def scorecard_of(bad_rates, **options):
    """One feature, x, with 100 loans at each value and a bin for each."""
    rows = [(x, int(i < 100 * rate)) for x, rate in bad_rates.items() for i in range(100)]
    loans = pd.DataFrame(rows, columns=["x", "default"])
    with held_warnings():
        return cl.scorecard(loans, default="default", features="x", **options)


def pds(card, values):
    return card.predict(pd.DataFrame({"x": values})).tolist()


def spoil(value):
    """Change in place whatever can be changed."""
    if isinstance(value, pd.DataFrame | pd.Series):
        value.iloc[0] = value.iloc[-1]
        value.index.names = ["spoiled"] * value.index.nlevels
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            spoil(part)
        value.clear()
    elif isinstance(value, cl.Binning | cl.Scorecard):
        spoil(value.summary())
        for name in dir(value):
            if not name.startswith("_"):
                spoil(getattr(value, name))


@pytest.mark.parametrize("source", ["fitted", "7c554ed/scorecard.json", "scorecard.pickle"])
def test_changing_what_a_scorecard_hands_out_does_not_change_it(source, german, tmp_path):
    if source == "fitted":
        features = ["duration", "checking", "flat"]
        with held_warnings():
            card = cl.scorecard(german.assign(flat=1), default="default", features=features)
    elif source.endswith("json"):
        card = cl.load_scorecard(RELEASED / source)
    else:
        pytest.importorskip("pandas", "3", reason="pandas 2 cannot open what pandas 3 has pickled")
        card = pickle.loads((RELEASED / source).read_bytes())
    before = repr(card), card.save(tmp_path / "before.json").read_text()
    table = card.binnings[card.features[0]].table
    table["woe"] *= 100
    spoil(card)
    assert (repr(card), card.save(tmp_path / "after.json").read_text()) == before


@pytest.fixture(scope="module")
def by_age():
    rates = {-9: 0.5, 23: 0.25, 40: 0.125, 1500: 0.0625, np.nan: 0.75}
    return scorecard_of(rates, edges={"x": [30, 1000]}, special={"x": -9})


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_number_written_as_text_is_that_number(by_age, dtype):
    texts = pd.Series(["023", " 30 ", "029.9", "-09", None, "1.5e+03", "+40"], dtype=dtype)
    assert pds(by_age, texts) == pds(by_age, [23, 30, 29.9, -9, np.nan, 1500, 40])


def test_texts_among_numbers(by_age):
    assert pds(by_age, ["023", 40, None]) == approx([0.25, 0.13, 0.75])


@pytest.mark.parametrize("text", ["1,500", "n/k", "", "13E001", "inf", "nan", "2_3"])
def test_other_text_is_refused_with_its_row(by_age, text):
    with pytest.raises(cl.InputError, match=f"holds '{text}' .first at row 1.. Write each as"):
        pds(by_age, ["023", text])


def run(command, card, cells, folder, *flags):
    """The command on a file with these cells in x."""
    card.save(folder / "card.json", overwrite=True)
    lines = [f"{number};{cell}" for number, cell in enumerate(cells)]
    (folder / "new.csv").write_text("\n".join(["id;X", *lines]))
    output = folder / ("scores.csv" if command == "score" else "report.html")
    files = [str(folder / "card.json"), str(folder / "new.csv"), "-o", str(output)]
    return main([command, *files, *flags])


@pytest.mark.parametrize(
    ("cells", "flags", "numbers"),
    [
        (["023", "40", "", "unknown", "-9"], [], [23, 40, np.nan, np.nan, -9]),
        (["023", "029,5", "1.500,0"], [], [23, 29.5, 1500]),
        (["023", "1.500"], ["--decimal", ","], [23, 1500]),
        (["023", "0999"], ["--missing", "999"], [23, np.nan]),
    ],
)
def test_the_command_reads_leading_zeros(by_age, tmp_path, cells, flags, numbers):
    assert run("score", by_age, cells, tmp_path, *flags) == 0
    scores = pd.read_csv(tmp_path / "scores.csv", dtype={"X": str})
    assert scores.probability.tolist() == approx(pds(by_age, numbers))
    assert scores.X[0] == "023"


@pytest.mark.parametrize(
    ("cells", "flags", "message"),
    [
        (["023", "1.500"], [], "separates decimals or thousands. Pass --decimal"),
        (["023", "1.5"], ["--decimal", ","], "one decimal mark, which --decimal must match"),
        (["023", "unknown", "n/k"], [], "'n/k'"),
    ],
)
def test_the_command_does_not_guess_a_number(by_age, tmp_path, capsys, cells, flags, message):
    assert run("score", by_age, cells, tmp_path, *flags) == 1
    assert message in capsys.readouterr().err


def test_monitoring_reads_leading_zeros(by_age, tmp_path, capsys):
    cells = ["-9", "023", "040", "1500", ""] * 100
    assert run("monitor", by_age, cells, tmp_path) == 0
    assert "never seen" not in capsys.readouterr().out
    report = cl.monitor(by_age, pd.DataFrame({"x": [cell or None for cell in cells]}))
    assert report.features.psi["x"] == approx(0)


HOMES = {"owner": 0.125, "for free": 0.25, "été": 0.5, "No hit": 0.75}


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_category_is_found_in_any_case_and_spacing(dtype):
    card = scorecard_of(HOMES, special={"x": "No hit"})
    typed = ["OWNER", " owner\xa0", "for  free", "For\xa0Free", "E\u0301TE\u0301", "NO HIT", "été"]
    typed = pd.Series(typed, index=[7] * 7, dtype=dtype)
    assert pds(card, typed) == approx([0.13, 0.13, 0.25, 0.25, 0.5, 0.75, 0.5])
    assert cl.monitor(card, typed.to_frame("x")).unseen.empty


@pytest.mark.parametrize("typed", ["Owners", "forfree", "ete"])
def test_other_differences_make_another_category(typed):
    with pytest.raises(cl.InputError, match=f"holds '{typed}', never seen in training, in 1 of 2"):
        pds(scorecard_of(HOMES), ["OWNER", typed])


def test_categories_that_differ_only_in_case_stay_apart():
    card = scorecard_of({"Aa": 0.125, "AA": 0.25, "b": 0.5}, special={"x": "B"})
    assert pds(card, ["Aa", "AA", "b"]) == approx([0.13, 0.25, 0.5])
    for typed in ("aa", "B", "b "):  # B is a special code that no loan had
        with pytest.raises(cl.InputError, match="never seen"):
            pds(card, [typed])
