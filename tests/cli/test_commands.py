"""From a raw file to a card, its scores and its monitoring, by commands alone."""

import json
import os
import re
import shutil
import sqlite3
from contextlib import closing
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import creditlib as cl
from creditlib.cli import main
from creditlib.scorecards import formats

BUILD = ["build", "loans.csv", "--default", "STATUS", "--bad", "Charged Off", "--bad", "Default"]
BUILD += ["--good", "Fully Paid"]
DECLARED = ["--special", "bureau_score=-9,-8", "--categorical", "branch"]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    for name, seed, downturn in [("loans", 0, 0), ("later", 1, 1)]:
        loans = cl.simulate_portfolio(5000, seed=seed, downturn=downturn).drop(columns="true_pd")
        loans.to_csv(folder / f"{name}.csv", sep=";", decimal=",", index=False)
    exports = [
        "--workbook",
        "card.xlsx",
        "--sql",
        "card.sql",
        "--table",
        "t",
        "--dialect",
        "sqlite",
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert main([*BUILD, *DECLARED, "--time", "opened", "--at", "2022-06", *exports]) == 0
    return folder


@pytest.fixture(autouse=True)
def folder(built, tmp_path, monkeypatch):
    shutil.copytree(built, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def test_the_command_builds_the_librarys_card(statuses):
    loans = cl.read_loans("loans.csv")
    options = {"special": {"bureau_score": [-9, -8]}, "categorical": "branch", "shape": "auto"}
    with pytest.warns(cl.CreditWarning, match="neither"):
        development = cl.split(loans, time="opened", at="2022-06")[0]
        card = cl.scorecard(development, **statuses, **options, select=True)
    assert cl.load_scorecard("card.json").score(loans).equals(card.score(loans))
    assert "2021-01-01 to 2022-05-31" in Path("card.html").read_text(encoding="utf-8")


def test_build_counts_the_other_statuses_once_and_flags_the_leak(capsys):
    assert main([*BUILD, "--time", "opened", "--select", "2", "-o", "two.json"]) == 0
    out, err = capsys.readouterr()
    assert err.count("have no outcome") == 1 and "recovered (not used): a leak is likely" in out
    assert "may hold special codes (-9, -8)" in " ".join(out.split())
    assert "branch (not used): its numbers may be names; see --categorical." in out
    assert len(cl.load_scorecard("two.json").features) == 2


def test_scores_agree_with_the_query_and_text_stays_text(capsys):
    later = cl.read_loans("later.csv")
    later.loc[0, "loan_id"] = "=1+1"
    later.rename(columns=str.upper).to_csv("upper.csv", index=False)
    assert main(["score", "card.json", "upper.csv", "--reasons", "1", "--columns", "loan_id"]) == 0
    assert "leading apostrophe" in capsys.readouterr().err
    scores = pd.read_csv("scores.csv", converters={"score": float})
    assert list(scores) == ["LOAN_ID", "score", "probability", "reason_1", "lost_1"]
    assert scores.LOAN_ID[:2].tolist() == ["'=1+1", "L000002"]
    with closing(sqlite3.connect(":memory:")) as database:
        later.to_sql("t", database)
        by_query = pd.read_sql(Path("card.sql").read_text(), database)
    assert scores.score.tolist() == by_query.score.tolist()


def test_monitor_remembers_the_statuses(capsys):
    assert main(["monitor", "card.json", "later.csv", "--time", "opened"]) == 0
    assert "Red. Action is needed: the PDs are far too low" in capsys.readouterr().out
    assert "2022-12" in Path("monitoring.html").read_text(encoding="utf-8")


NEW = [*BUILD, "-o", "new.json"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (BUILD, "'card.json' exists"),
        ([*NEW, "--document", "card.html"], "pass --overwrite"),
        ([*NEW[:8], "-o", "new.json"], "in --good"),
        ([*NEW, "--special", "bureau_score"], "as in bureau=-9,-8"),
        ([*NEW, "--features", "incme"], "Did you mean 'income'"),
        ([*NEW, "--at", "2022"], "with --time"),
        ([*NEW, "--sql", "new.sql"], "--table and --dialect"),
        ([*NEW, "--sql", "new.sql", "--table", "t", "--dialect", "cobol"], "cobol"),
        (["score", "loans.csv", "card.json"], "no saved scorecard"),
        (["score", "card.json", "later.csv", "-o", "later.csv", "--overwrite"], "would replace"),
        (["score", "card.json", "later.csv", "--prefix", "bureau_"], "already has 'bureau_score'"),
        (["monitor", "card.json", "later.csv", "--time", "home"], "no date"),
        (["monitor", "none.json", "later.csv"], "cannot be read"),
    ],
)
def test_a_mistake_gets_one_line_and_changes_nothing(capsys, arguments, message):
    before = {name: Path(name).read_bytes() for name in os.listdir()}
    assert main(arguments) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1) and message in err
    assert {name: Path(name).read_bytes() for name in os.listdir()} == before


def test_a_stray_word_is_named_with_its_cure(capsys):
    loans = cl.read_loans("loans.csv").astype({"bureau_score": object})
    loans.loc[41, "bureau_score"] = "no hit"
    loans.to_csv("stray.csv", index=False)
    assert main(["score", "card.json", "stray.csv"]) == 1
    assert (
        "loan number 42. Correct the file, or list such words in --missing"
        in capsys.readouterr().err
    )
    assert main(["build", "stray.csv", *NEW[2:]]) == 0
    assert "its numbers are text" in cl.load_scorecard("new.json").dropped["bureau_score"]


@pytest.mark.parametrize(
    ("flags", "seeds"), [([], ["0"]), (["--seed", "7"], ["7"]), (["--time", "opened"], [])]
)
def test_the_document_states_the_seed_of_a_random_split(flags, seeds):
    assert main([*NEW, "--features", "home", *flags]) == 0
    assert re.findall(r"seed\D{0,20}(\d+)", Path("new.html").read_text(encoding="utf-8")) == seeds


@pytest.mark.parametrize("name", formats.FORMATS)
def test_every_format_is_written_with_the_scorecards_fingerprint(name):
    """The fixture passes the flag of every format."""
    content = Path("card" + formats.FORMATS[name].ending).read_bytes()
    if content.startswith(b"PK"):
        with ZipFile(BytesIO(content)) as archive:
            content = b"".join(map(archive.read, archive.namelist()))
    assert json.loads(Path("card.json").read_bytes())["fingerprint"].encode() in content


def test_a_wrong_sign_is_cured_with_a_flag(capsys):
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=(2, 6000))
    default = 1 * (rng.random(6000) < expit(x - noise / 2 - 1))
    pd.DataFrame({"x": x, "proxy": x + noise / 3, "y": default}).to_csv("two.csv", index=False)
    command = ["build", "two.csv", "--default", "y", "--features", "x", "proxy", "-o", "two.json"]
    assert main(command) == 0
    err = capsys.readouterr().err
    assert err.count("wrong sign for 'proxy'") == 1 and "Name such a feature in --leave-out" in err
