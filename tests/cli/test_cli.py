import os
import subprocess
import sys
from pathlib import Path

import pytest

from creditlib.cli import common, main, report, scoring

LOANS = "Outcome;Points;Région\n1;700;x\n1;650;é\n2;660;x\n2;550;é\n"
REPORT = ["report", "loans.csv", "--default", "outcome", "--score", "points", "--resamples", "9"]
RIGHT = [*REPORT, "--bad", "2", "--higher", "safer"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("loans.csv").write_bytes(LOANS.encode())


def test_the_command_in_a_terminal_that_knows_only_ascii():
    command = [sys.executable, "-m", "creditlib", *RIGHT, "--segment", "RÉGION", "-o", "r.html"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stderr) == (0, "")
    lines = done.stdout.splitlines()
    assert lines[1].startswith("Grey. No alarm, but the ranking cannot be judged")
    assert ["AUC", "0.7500"] in [line.split()[:2] for line in lines]  # 3 of the 4 pairs
    assert "Région" in Path("r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "options"), [("report", report.VALIDATING), ("monitor", scoring.MONITORING)]
)
def test_every_option_of_the_library_has_its_flag(capsys, command, options):
    assert main([command, "--help"]) == 0
    shown = capsys.readouterr().out.split()
    assert all(f"--{name.replace('_', '-')}" in shown for name in common.READING + options)


def test_reading_options_warnings_and_overwriting(capsys):
    Path("loans.csv").write_bytes((LOANS + "1;-999;x\nEnd of list\n").encode("cp1252"))
    Path("report.html").write_text("old")
    assert main([*REPORT, "--bad", "2", "--skip-lines", "7", "--missing", "-999"]) == 1
    assert "pass --overwrite." in capsys.readouterr().err
    assert Path("report.html").read_text() == "old"

    options = ["--skip-lines", "7", "--missing", "-999", "--overwrite"]
    assert main([*REPORT, "--bad", "2", *options]) == 0
    out, err = capsys.readouterr()
    assert "1 with no score" in out and "Saved report.html" in out
    assert '--encoding "cp1252"' in err and '--higher "safer"' in err
    assert Path("report.html").read_text(encoding="utf-8").endswith("</html>")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([*RIGHT, "--score", "pionts"], 1, "Did you mean 'Points'?"),
        (REPORT, 1, "marks a default with --bad."),
        ([*REPORT, "--bad", "3"], 1, "--bad '3' does not occur"),
        ([*RIGHT, "--applicants", "3"], 1, "--applicants 3 is fewer"),
        ([*RIGHT, "--applicants", "many"], 2, "--applicants"),
        ([*RIGHT, "-o", "./loans.csv", "--overwrite"], 1, "would replace the file of loans"),
        ([*RIGHT, "-o", "no/r.html"], 1, "no folder"),
        (["report", "none.csv", *RIGHT[2:]], 1, "no file"),
        (["report", "loans.csv"], 2, "--default, --score"),
        (["notebooks", "loans.csv"], 1, "cannot be written"),
        ([], 2, "required"),
    ],
)
def test_a_mistake_gets_one_line_and_changes_nothing(capsys, arguments, status, message):
    assert main(arguments) == status
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert os.listdir() == ["loans.csv"]
    assert Path("loans.csv").read_bytes() == LOANS.encode()


@pytest.mark.parametrize("arguments", [REPORT + ["--bad", "2"], ["report", "--help"]])
def test_a_reader_that_has_gone_is_no_error(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "creditlib", *arguments]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert done.returncode == 0 and "Error" not in done.stderr
    assert Path("report.html").exists() == ("--help" not in arguments)
