"""A saved card gives the same scores, holds no loan, and is refused if it has been harmed."""

import json
import os
import pickle
from bisect import bisect_right
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import creditlib as cl

FORMAT_1 = Path(__file__).parents[2] / "released" / "format-1"
SAVED = (FORMAT_1 / "card.json").read_text(encoding="utf-8")


@pytest.fixture
def cases():
    exactly = dict.fromkeys(["income", "score", "pd"], lambda text: float(text or "nan"))
    return pd.read_csv(FORMAT_1 / "scores.csv", converters=exactly)


def test_a_card_in_format_1_scores_as_it_did_and_can_be_monitored(cases):
    card = cl.load_scorecard(FORMAT_1 / "card.json")
    with pytest.warns(cl.CreditWarning, match="2 of 120 rows were scored as neutral"):
        assert card.score(cases).tolist() == cases.score.tolist()
        np.testing.assert_allclose(card.predict(cases), cases.pd, rtol=1e-14)
    assert (card.bad, card.good) == (("Charged Off", "Default"), ("Fully Paid",))
    assert cl.monitor(card, cases).unseen.value.tolist() == [-7, 7]


def test_the_documented_format_is_enough_to_score(cases):
    card = json.loads(SAVED)["card"]
    scale, features = card["scale"], card["features"]
    neutral = (scale["offset"] - scale["factor"] * card["intercept"]["coefficient"]) / len(features)

    def points(feature, value):
        bins = [row["points"] for row in feature["bins"]]
        ordinary = len(feature["groups"]) if "groups" in feature else len(feature["edges"]) + 1
        if pd.isna(value):
            return bins[-1] if len(bins) > ordinary + len(feature["special"]) else neutral
        if value in feature["special"]:
            return bins[ordinary + feature["special"].index(value)]
        if "edges" in feature and value not in feature["special_unseen"]:
            return bins[bisect_right(feature["edges"], value)]
        groups = enumerate(feature.get("groups", []))
        return next((bins[at] for at, group in groups if value in group), neutral)

    scores = [sum(points(f, row[f["name"]]) for f in features) for _, row in cases.iterrows()]
    assert scores == pytest.approx(cases.score.tolist(), rel=1e-15)


@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize("name", ["german", "consumer_loans", "lending_club"])
def test_a_round_trip_changes_nothing(name, rounded, tmp_path):
    loans = getattr(cl.datasets, name)()
    card = cl.scorecard(loans, default="default", select=True, shape="auto", rounded=rounded)
    file = card.save(tmp_path / "card.json")
    again = cl.load_scorecard(file)
    assert again.score(loans).equals(card.score(loans)) and repr(again) == repr(card)
    assert again.reasons(loans).equals(card.reasons(loans))
    assert again.save(tmp_path / "again.json").read_bytes() == file.read_bytes()


def test_a_pickle_of_the_first_release_can_be_saved(tmp_path, consumer):
    pytest.importorskip("pandas", "3", reason="pandas 2 cannot open what pandas 3 has pickled")
    card = pickle.loads((FORMAT_1.parents[1] / "released" / "scorecard.pickle").read_bytes())
    again = cl.load_scorecard(card.save(tmp_path / "card.json"))
    assert again.table.equals(card.table)
    pytest.raises(cl.InputError, cl.monitor, again, consumer).match("Fit it again")


def test_no_borrower_is_in_the_file(tmp_path, german):
    loans = german.assign(name=[f"person {i}" for i in range(1000)], amount=german.amount + 0.37)
    with pytest.warns(cl.CreditWarning, match="Left out 'name'"):
        card = cl.scorecard(loans, default="default", features=["amount", "name"])
    text = card.save(tmp_path / "card.json").read_text()
    assert "person" not in text
    assert not any(str(amount) in text for amount in loans.amount)


def test_the_layout_may_change(tmp_path):
    whole = json.loads(SAVED, parse_float=lambda x: int(float(x)) if x.endswith(".0") else float(x))
    text = json.dumps(whole, indent=4, sort_keys=True).replace("\n", "\r\n")
    (tmp_path / "card.json").write_text(text, encoding="utf-8-sig")
    table = cl.load_scorecard(FORMAT_1 / "card.json").table
    assert cl.load_scorecard(tmp_path / "card.json").table.equals(table)


def edited(path, change):
    saved = json.loads(SAVED)
    *parents, last = path
    holder = saved
    for key in parents:
        holder = holder[key]
    holder.pop(last) if change is None else holder.__setitem__(last, change(holder[last]))
    return json.dumps(saved).encode()


FIRST = ("card", "features", 0)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (b"", "cut off"),
        (SAVED.encode()[:9], "cut off"),
        (SAVED.encode()[:-3], "cut off"),
        (b"a,b\n1,2", "no saved scorecard"),
        (b"[]", "no saved scorecard"),
        (pickle.dumps(os.getcwd), "It is a pickle"),
        (edited(["version"], lambda _: 2), "version 2.*Upgrade"),
        (edited([*FIRST, "bins", 0, "points"], lambda x: x + 1), "points of 'bureau_score'"),
        (edited([*FIRST, "coefficient"], lambda x: -x), "points of 'bureau_score'"),
        (edited([*FIRST, "edges"], lambda x: x[::-1]), "do not rise"),
        (edited([*FIRST, "edges"], lambda x: x[1:]), "do not match its edges"),
        (edited([*FIRST, "edges", 0], lambda x: x - 1), "fingerprint"),
        (edited([*FIRST, "unseen"], None), "'unseen' is missing"),
        (edited(["card", "scale", "offset"], lambda _: "__import__('os')"), "wrong kind"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_harmed_file_is_refused_with_its_cause(contents, message, tmp_path):
    (tmp_path / "card.json").write_bytes(contents)
    pytest.raises(cl.InputError, cl.load_scorecard, tmp_path / "card.json").match(message)


def test_saving_never_harms_another_file(fitted, tmp_path, monkeypatch, german):
    old = tmp_path / "old.json"
    old.write_text("mine")
    pytest.raises(cl.InputError, fitted.save, old).match("overwrite=True")
    pytest.raises(cl.InputError, fitted.save, tmp_path / "loans.csv").match("End the name")
    banded = cl.scorecard(
        german.assign(age=pd.cut(german.age, 3)), default="default", features="age"
    )
    pytest.raises(cl.InputError, banded.save, old, overwrite=True).match("Interval.*astype")

    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    pytest.raises(cl.InputError, fitted.save, old, overwrite=True).match("No space left")
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "mine")
