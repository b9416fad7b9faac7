"""Assignments, worked without the library's own answers, and their marking."""

import json
import os
import shutil
from contextlib import chdir
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.special import expit
from scipy.stats import ks_2samp, norm
from sklearn.metrics import roc_auc_score

import creditlib as cl
from creditlib.book.graded.handout import ASSIGNMENTS
from creditlib.book.launch import BROWSER_CELL
from creditlib.cli import main

STUDENTS = ["007", "zoë.k", "s-3@example.edu"]


def first(applicants, **_):
    loans = applicants.dropna().astype({"default": int})
    bad, good = (loans.bureau[loans.default == y] for y in (1, 0))
    auc, formula = (
        roc_auc_score(loans.default, -loans.bureau),
        "default ~ np.log(income) + debt_ratio + age",
    )
    fit, curved = (smf.logit(f, loans).fit(disp=0) for f in (formula, formula + " + I(age**2)"))
    rejects = applicants[applicants.accepted == 0]
    k = np.arange(len(rejects) + 1)
    most_pairs = ((len(bad) + k) * (len(good) + k[::-1])).max()
    odds = 3 * fit.predict(rejects) / (1 - fit.predict(rejects))
    scores = 1000 - 1000 * fit.predict(loans[loans.region == "north"])
    return {
        "gini": 2 * auc - 1,
        "ks": ks_2samp(bad, good).statistic,
        "lift": (bad <= 600).mean() / (loans.bureau <= 600).mean(),
        "coefficient": fit.params["debt_ratio"],
        "curvature": 2 * (curved.llf - fit.llf),
        "lower_bound": 2 * auc * len(bad) * len(good) / most_pairs - 1,
        "bad_rate": (len(bad) + (odds / (1 + odds)).sum()) / len(applicants),
        "certainty": -100 * np.log(np.exp(-scores / 100).mean()),
    }


def second(loans, later, **_):
    known = loans[loans.status != "current"]
    known = known.assign(bad=known.status.isin(["charged off", "90 days late"]))
    shares = pd.crosstab(known.home, known.bad, normalize="columns")
    woe = np.log(shares[False] / shares[True])
    n, d, p = (
        known.groupby("grade")
        .agg(n=("bad", "size"), d=("bad", "sum"), p=("old_pd", "mean"))
        .T.values
    )
    kept = known[(1 - known.old_pd) * 0.1 > known.old_pd * 0.6]
    old, new = (table.grade.value_counts(normalize=True) for table in (loans, later))
    screened = cl.screen(known.drop(columns="status"), default="bad").table
    return {
        "bad_rate": known.bad.mean(),
        "leak": int(screened.filter(like="field", axis=0).iv.idxmax()[-1]),
        "woe": woe["rent"],
        "iv": (shares[False] - shares[True]) @ woe,
        "points": 500 + 40 / np.log(2) * (np.log(1 / known.old_pd - 1).mean() - np.log(10)),
        "hosmer_lemeshow": ((d - n * p) ** 2 / (n * p * (1 - p))).sum(),
        "profit": 0.1 * kept.amount.sum() - 0.7 * kept.amount[kept.bad].sum(),
        "psi": ((new - old) * np.log(new / old)).sum(),
    }


def third(history, book, **_):
    x, fitting = history[["usage", "tenure"]], history.held_out == 0
    y = (history.status == "default") & (history.months <= 12)
    means = x[fitting].groupby(y).transform("mean")
    gap = x[fitting & y].mean() - x[fitting & ~y].mean()
    w = np.linalg.solve((x[fitting] - means).cov(ddof=2), gap)
    alive, survivors, defaulted = 1, 1, 0
    for month in range(1, 31):
        ended, at_risk = history.status[history.months == month], (history.months >= month).sum()
        defaulted += alive * (ended == "default").sum() / at_risk
        survivors *= 1 - (ended == "default").sum() / at_risk
        alive *= 1 - (ended != "open").sum() / at_risk
    rows = history.loc[history.index.repeat(history.months.tolist())]
    rows = rows.assign(month=rows.groupby(level=0).cumcount() + 1).reset_index()
    rows["y"] = 1 * ((rows.status == "default") & (rows.month == rows.months))
    hazard = smf.logit("y ~ np.log(month) + usage + tenure", rows).fit(disp=0)

    def loss(rho, q):  # with a quantile from a printed table
        rate = norm.cdf((norm.ppf(book.pd) + rho**0.5 * norm.ppf(q).round(3)) / (1 - rho) ** 0.5)
        return (rate * book.exposure * book.lgd).sum()

    expected = (book.pd * book.exposure * book.lgd).sum()
    return {
        "distance": (w @ gap) ** 0.5,
        "gini": 2 * roc_auc_score(y[~fitting], expit(x[~fitting] @ w)) - 1,
        "defaulted": defaulted,
        "kaplan_meier": 1 - survivors,
        "hazard": hazard.params["usage"],
        "expected_loss": expected,
        "capital": loss(0.03 + 0.13 * np.exp(-35 * book.pd), 0.999) - expected,
        "stressed_loss": loss(0.06, 0.95),
    }


def work(folder, solution):
    """Run a student's notebook with the answers put in, and return the file that it writes."""
    (file,) = folder.glob("*.ipynb")
    nbformat.validate(nbformat.read(file, 4))
    cells = json.loads(file.read_text(encoding="utf-8"))["cells"]
    browser, *before, last = (cell["source"] for cell in cells if cell["cell_type"] == "code")
    assert browser == BROWSER_CELL and "%pip" not in file.read_text(encoding="utf-8")
    names = {}
    with chdir(folder):
        exec("\n".join(before).replace("cl.use_style()", ""), names)
        worked = solution(**names)
        assert list(worked) == list(names["answers"])
        names["answers"].update(worked)
        exec(last, names)
    return next(folder.glob("answers-*.csv"))


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("students.txt").write_text("\r\n".join(STUDENTS), encoding="utf-8-sig")
    Path("secret.txt").write_text("five words taken at random\n")
    return ["students.txt", "--secret-file", "secret.txt"]


def marks(*arguments):
    assert main(["mark", *map(str, arguments), "--overwrite"]) == 0
    return pd.read_csv("marks.csv", dtype={"student": str}, index_col="student")


@pytest.mark.parametrize(("number", "solution"), [(1, first), (2, second), (3, third)])
def test_worked_answers_fit_their_own_key_alone(course, number, solution, capsys):
    assert main(["assignment", str(number), *course]) == 0
    assert "creditlib:" not in capsys.readouterr().err  # a slow machine shows a progress bar there
    files = [work(Path(f"assignment-{number}", student), solution) for student in STUDENTS]
    assert marks(f"key-{number}.csv", *files).marks.to_dict() == dict.fromkeys(STUDENTS, 8)
    copied = pd.read_csv(files[0]).assign(student=STUDENTS[1])
    copied.to_csv("copied.csv", index=False)
    assert marks(f"key-{number}.csv", "copied.csv").marks[STUDENTS[1]] <= 3


@pytest.mark.parametrize("number", ASSIGNMENTS)
def test_a_neighbours_answers_seldom_pass(number):
    task = ASSIGNMENTS[number]
    keys = pd.DataFrame(task.solve(task.simulate(np.random.default_rng(n))) for n in range(12))
    near = (keys - keys.shift()).abs() <= [question.tolerance for question in task.questions]
    assert np.isfinite(keys).all(axis=None) and near.mean(axis=None) < 0.1


def test_a_portfolio_depends_on_the_secret_and_the_student_alone(course):
    def loans(folder):
        main(["assignment", "2", *course, "-o", folder, "--key", f"{folder}.csv"])
        return Path(folder, "zoë.k", "loans.csv").read_bytes()

    in_class = loans("class")
    Path("students.txt").write_text("zoe\u0308.k", encoding="utf-16")
    assert loans("alone") == in_class
    Path("secret.txt").write_text("another year, another secret")
    assert loans("next") != in_class
    assert {file.name for file in Path("next/zoë.k").iterdir()} == {
        "assignment-2.ipynb",
        "later.csv",
        "loans.csv",
    }


@pytest.mark.parametrize(
    ("file", "text", "flags", "words"),
    [
        ("students.txt", "ann\n../bob", [], "cannot name a folder"),
        ("students.txt", 'ann"', [], "cannot name a folder"),
        ("students.txt", "ann\nNUL", [], "cannot name a folder"),
        ("students.txt", "ann\nAnn", [], "repeats 'Ann'"),
        ("students.txt", "\n", [], "is empty"),
        ("students.txt", "ID\nann", [], "looks like a heading"),
        ("students.txt", "2.02401E+11", [], "cut '2.02401E+11' short"),
        ("students.txt", "zoë", [], "Save it as UTF-8"),
        ("secret.txt", "credit", [], "could be guessed"),
        ("key-1.csv", "last year's", [], "never replaced"),
        ("other.txt", "", ["--key", "assignment-1/key.csv"], "handed out"),
        ("other.txt", "", ["-o", "other.txt"], "not an empty folder"),
    ],
)
def test_a_mistake_writes_nothing(course, capsys, file, text, flags, words):
    Path(file).write_text(text, encoding="cp1252")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main(["assignment", "1", *course, *flags]) == 1
    assert words in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_an_assignment_can_be_repeated_after_a_full_disk(course, full_disk, capsys):
    before = set(Path().iterdir())
    with full_disk(room=10_000):
        assert main(["assignment", "1", *course]) == 1
    assert "cannot be written" in capsys.readouterr().err
    assert set(filter(Path.is_file, Path().rglob("*"))) == before
    assert main(["assignment", "1", *course]) == 0
    assert all(Path("assignment-1", name, "assignment-1.ipynb").exists() for name in STUDENTS)
    assert main(["assignment", "1", *course, "--key", "other.csv"]) == 1
    assert "not an empty folder" in capsys.readouterr().err


def test_a_huge_class_list_is_not_read(course, capsys):
    os.truncate("students.txt", 10**7 + 1)
    assert main(["assignment", "1", *course]) == 1
    assert "too many for a class list" in capsys.readouterr().err


def test_what_students_really_hand_in(course, capsys):
    # This is the layout of every key that has been written, and it must stay readable.
    rows = [f"1,{s},{q},{a},0.01" for s in "abcdef" for q, a in [("x", 0.25), ("y", -1.125)]]
    Path("key.csv").write_text("\n".join(["assignment,student,question,answer,tolerance", *rows]))
    head = "question,answer,assignment,student\n"
    returned = {
        "a.csv": "question;answer;assignment;student\nX;0,26;1;A\ny;-1,125;1;A\nz;1;1;A",
        "b.csv": head + "x,\"=open('ran','w')\",1,b\ny,,1,b",
        "c.csv": head + "x,0.25,1,c\nx,0.3,1,c\ny,-1.136,1,c",
        "d.csv": head + "x,0.25,1,d",
        "d again.csv": head + "x,0.3,1,d",
        "e.csv": head + "x,0.25,2,e",
        "stranger.csv": head + "x,0.25,1,z",
        "empty.csv": "",
        "work.ipynb": "{}",
    }
    Path("in").mkdir()
    for name, text in returned.items():
        Path("in", name).write_text(text)
    shutil.copy("key.csv", "in")
    pd.DataFrame(
        {"question": ["x", "y"], "answer": [0.25, np.inf], "assignment": 1, "student": "f"}
    ).to_excel("in/f.xlsx", index=False)

    table, said = marks("key.csv", "in", "in/a.csv"), capsys.readouterr().out
    assert table.marks.dropna().to_dict() == {"a": 2, "b": 0, "c": 0, "f": 1}
    assert table.loc[["b", "c"], ["x", "y"]].to_numpy().tolist() == [
        ["not a number", "blank"],
        ["answered twice", "wrong"],
    ]
    assert table.note.dropna().to_dict() == {
        "a": "not in the key: 'z'",
        "b": "not a number: 'x'",
        "c": "answered twice: 'x'",
        "d": "several files that differ; keep one",
        "e": "nothing returned",
        "f": "not a number: 'y'",
    }
    assert said.count("Not used") == 4 and "for assignment '2'" in said and ": 1 file." in said
    assert not Path("ran").exists()
    assert main(["mark", "key.csv", "in", "-o", "key.csv", "--overwrite"]) == 1
    assert main(["mark", "in/b.csv", "key.csv", "-o", "other.csv"]) == 1
    assert "not a key" in capsys.readouterr().err


def one_key(tolerance="10"):
    rows = ["assignment,student,question,answer,tolerance", "3,007,rate,0.1276,0.0005"]
    Path("key.csv").write_text("\n".join([*rows, f'3,007,loss,489683.2,"{tolerance}"']))


def answers(rate, loss, student="007"):
    return f"question;answer;assignment;student\nrate;{rate};3;{student}\nloss;{loss};3;{student}"


@pytest.mark.parametrize(
    ("rate", "loss", "verdicts"),
    [
        ("0.1276", "489,683", ["right", "right"]),
        ("12,76%", "489.683", ["right", "right"]),
        ("12.76 %", "$489,683.20", ["right", "right"]),
        ("1.276e-01", "489 683", ["right", "right"]),
        ("0,1276", "489,683", ["right", "wrong"]),
        ("12.76", "489.683", ["wrong", "wrong"]),
        ("", "489,683", ["blank", "not a number"]),
    ],
)
def test_a_spreadsheets_formats_keep_their_meaning(course, rate, loss, verdicts):
    one_key()
    Path("in.csv").write_text(answers(rate, loss))
    assert marks("key.csv", "in.csv").loc["007", ["rate", "loss"]].tolist() == verdicts


def test_a_key_may_have_a_thousands_separator(course):
    one_key("1,000")
    Path("in.csv").write_text(answers(0.1276, 490_000))
    assert marks("key.csv", "in.csv").marks["007"] == 2


def test_copies_and_hidden_files_cost_no_marks(course, capsys):
    one_key()
    returned = {
        "a.csv": answers(0.1276, 489683),
        "a (1).csv": answers(0.1276, 489683),
        ".ipynb_checkpoints/a-checkpoint.csv": answers(0, 0),
        "__MACOSX/._a.csv": "",
        "one/book.csv": "pd,lgd\n0.1,0.5",
        "two/book.csv": "pd,lgd\n0.2,0.5",
        "unpadded.csv": answers(0, 0, student=7),
    }
    for name, text in returned.items():
        Path("in", name).parent.mkdir(parents=True, exist_ok=True)
        Path("in", name).write_text(text)
    assert marks("key.csv", "in").marks["007"] == 2
    said = capsys.readouterr().out
    assert said.count("Not used") == 2 and "leading zeros" in said and ": 2 files." in said
