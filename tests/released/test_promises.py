"""What was released keeps working: its names, arguments and flags, and what users have stored."""

import json
import pickle
import runpy
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import creditlib as cl
from creditlib._errors import held_warnings
from creditlib.cli import main

HERE = Path(__file__).parent
record = runpy.run_path(str(HERE / "record.py"))
RELEASES = {"4db1859": HERE, "7c554ed": HERE / "7c554ed"}
CHAPTERS = [
    "00-primer.ipynb",
    "01-quality.ipynb",
    "02-semiparametric.ipynb",
    "03-censoring.ipynb",
    "04-reject-inference.ipynb",
    "05-cohorts.ipynb",
    "06-scorecards.ipynb",
    "07-your-data.ipynb",
    "08-production.ipynb",
    "09-other-methods.ipynb",
    "10-over-time.ipynb",
    "11-capital.ipynb",
    "api.md",
    "bibliography.md",
    "datasets.md",
    "glossary.md",
    "notation.md",
    "running.md",
    "source-notes.md",
    "welcome.md",
]


def serves(new, old):
    """Whether every call that suited the old parameters means the same with the new."""
    if not (isinstance(old, list) and isinstance(new, list)):
        return new == old
    required = [parameter for parameter in old if len(parameter) == 2]
    new = [p[:2] if p[:2] in required else p for p in new]  # a default may be added
    in_order = [parameter for parameter in old if parameter[1] != "KEYWORD_ONLY"]
    added = [parameter for parameter in new if parameter not in old]
    return (
        new[: len(in_order)] == in_order
        and all(parameter in new for parameter in old)
        and all(len(parameter) == 3 for parameter in added)  # each has a default
    )


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_name_argument_and_flag_is_still_served(release):
    released = json.loads((RELEASES[release] / "interface.json").read_text())
    today = record["interface"]()
    assert [name for name in released if name not in today] == []
    assert [name for name, old in released.items() if not serves(today[name], old)] == []
    required = [name for name, flag in today.items() if str(flag).endswith(", True)")]
    commands = {name.split()[1] for name in released if name.startswith("creditlib ")}
    of_released = {name for name in required if name.split()[1] in commands}
    assert of_released and of_released <= set(released)


@pytest.mark.parametrize(
    ("new", "fine"),
    [
        (lambda a, b=1, *, d=0, c=2: 0, True),
        (lambda a, d=0, b=1, *, c=2: 0, False),
        (lambda a, b=1, *, c=3: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda x, b=1, *, c=2: 0, False),
    ],
)
def test_the_check_tells_an_addition_from_a_break(new, fine):
    parameters = record["parameters"]
    assert serves(parameters(new), parameters(lambda a, b=1, *, c=2: 0)) == fine


def test_the_chapters_keep_their_file_names():
    assert set(CHAPTERS) <= {file.name for file in (HERE.parents[1] / "chapters").iterdir()}


def unpickled(name):
    pytest.importorskip("pandas", "3", reason="pandas 2 cannot open what pandas 3 has pickled")
    return pickle.loads((HERE / f"{name}.pickle").read_bytes())


@pytest.fixture
def card():
    return unpickled("scorecard")


def test_a_pickled_logit_predicts_as_it_did():
    model, then = unpickled("logit")
    np.testing.assert_allclose(model.predict(record["loans"]().iloc[:200]), then, rtol=1e-14)
    assert (model.outcome, model.categorical) == ("default", ["records"])


def test_a_pickled_scorecard_opens_whole_and_scores_as_it_did(card):
    then = pd.read_csv(HERE / "scores.csv", index_col=0, converters={"score": float, "pd": float})
    loans = record["loans"]().loc[then.index]
    with pytest.warns(cl.CreditWarning, match="share is or was in single precision"):
        score, probability, reasons = card.score(loans), card.predict(loans), card.reasons(loans)
    assert score.tolist() == then.score.tolist()
    np.testing.assert_allclose(probability, then.pd, rtol=1e-14)
    assert reasons.reason_1.fillna("").tolist() == then.reason_1.fillna("").tolist()
    assert f"{card!r}\n" == (HERE / "scorecard.txt").read_text()


def test_a_pickled_scorecard_keeps_the_contract_and_a_wrong_coding_is_noticed(card):
    loans = record["loans"]().assign(share=lambda data: data.share.astype(float).round(2))
    assert (card.higher, card.variables, card.outcome) == ("safer", card.features, None)
    rates = cl.score_cohorts(card, loans, by="records", draws=100, seed=0).table.default_rate
    assert rates.to_dict() == pytest.approx(loans.groupby("records").default.mean().to_dict())
    with pytest.warns(cl.CreditWarning, match="coded as it was"):
        cl.misclassification({"card": card}, loans.assign(default=1 - loans.default))


@pytest.fixture(params=["pickle", "json"])
def second_card(request):
    if request.param == "pickle":
        return unpickled("7c554ed/scorecard")
    return cl.load_scorecard(HERE / "7c554ed/scorecard.json")


def test_a_scorecard_of_the_second_release_scores_as_it_did(second_card):
    card, loans = second_card, record["applicants"]()
    then = pd.read_csv(HERE / "7c554ed/scores.csv", converters={"score": float, "pd": float})
    with pytest.warns(cl.CreditWarning, match="3 of .* rows were scored as neutral"):
        score, probability, reasons = card.score(loans), card.predict(loans), card.reasons(loans)
    assert score.tolist() == then.score.tolist()
    np.testing.assert_allclose(probability, then.pd, rtol=1e-14)
    assert reasons.reason_1.fillna("").tolist() == then.reason_1.fillna("").tolist()


def test_a_scorecard_of_the_second_release_is_saved_again_unchanged(second_card, tmp_path):
    then = json.loads((HERE / "7c554ed/scorecard.json").read_text())
    now = json.loads(second_card.save(tmp_path / "again.json").read_text())
    assert (now["card"], now["fingerprint"]) == (then["card"], then["fingerprint"])


def test_a_scorecard_of_the_second_release_is_monitored_against_its_reference(second_card):
    with held_warnings():
        report = cl.monitor(second_card, record["awkward_loans"]().iloc[:3500])
    assert report.overall.psi == pytest.approx(0, abs=1e-12)
    assert report.features.psi.tolist() == pytest.approx([0] * 9, abs=1e-12)


@pytest.mark.parametrize("file", ["scorecard.pickle", "7c554ed/scorecard.pickle"])
def test_a_pickle_opens_in_a_program_that_has_not_imported_the_library(file):
    expected = repr(unpickled(file.removesuffix(".pickle")))
    code = "import pickle, sys; print(ascii(repr(pickle.load(open(sys.argv[1], 'rb')))))"
    done = subprocess.run([sys.executable, "-c", code, HERE / file], capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr) == (ascii(expected), "")


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_key_and_answers_of_the_second_release_get_the_same_marks(number, tmp_path, monkeypatch):
    monkeypatch.chdir(HERE / "7c554ed" / f"assignment-{number}")
    main(["mark", "key.csv", "answers", "-o", str(tmp_path / "marks.csv")])
    then, now = (pd.read_csv(f).drop(columns="file") for f in ("marks.csv", tmp_path / "marks.csv"))
    pd.testing.assert_frame_equal(now, then)
    assert now.marks[:2].tolist() == [8, 6]


def test_the_version_is_the_installed_one_and_not_that_of_the_releases():
    released = json.loads((HERE / "7c554ed/scorecard.json").read_text())["written_by"]
    assert cl.__version__ == version("creditlib") != released.removeprefix("creditlib ")
