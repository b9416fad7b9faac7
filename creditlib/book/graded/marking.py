"""Compare returned answers with the key. Both are read as tables, and nothing in them is run."""

import re
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from ..._errors import InputError, held_warnings, listing
from ..._inputs import checks as check
from ...io.reader import read_loans
from ...io.spelling import decimal_marks, parse_numbers

LABELS = ["assignment", "student", "question"]
#: A table of answers is far smaller than this many bytes.
MAX_BYTES = 1_000_000


def _folded(text: object) -> str:
    return normalize("NFC", str(text)).strip().casefold()


def _numbers(cells: pd.Series) -> pd.Series:
    """Each cell's finite number, or NaN. The other cells show what the comma of 1,234 means."""
    proven = {mark for cell in cells if len(marks := decimal_marks([cell])) == 1 for mark in marks}
    with_point, with_comma = (parse_numbers(cells.tolist(), mark) for mark in ".,")
    values = pd.Series(with_comma if proven == {","} else with_point, cells.index)
    is_ambiguous = cells.str.contains(",") & (with_point != with_comma) & (len(proven) != 1)
    return values.where(np.isfinite(values) & ~is_ambiguous)


def _table(path: Path, numbers: list[str]) -> pd.DataFrame:
    try:
        with held_warnings():  # of words among the numbers, which the marks show one by one
            return read_loans(path, text=[*LABELS, *numbers], keep_last=True)
    except InputError as error:  # the reader's cure may be an option, which this command lacks
        cause = re.sub(r"(?<=\.) [A-Z][^.]*\w=.*", " Save it again as CSV UTF-8.", str(error))
        raise InputError(cause) from error


def _read(path: Path, numbers: list[str]) -> pd.DataFrame:
    """The labels as text, and the numbers. A cell that is not a finite number becomes NaN."""
    data = _table(path, numbers)
    if "tolerance" in data and "tolerance" not in numbers:
        raise InputError("It is a key, and not a student's answers.")
    table = check.columns(data, LABELS).fillna("")
    for name in numbers:
        cells = check.column(data, name).fillna("").str.strip()
        table[name], table[f"{name}_given"] = _numbers(cells), cells != ""
    return table


def read_key(path: Path) -> pd.DataFrame:
    try:
        key = _read(path, ["answer", "tolerance"])
    except InputError as error:
        raise InputError(f"{str(path)!r} is not a key. Give the key first. {error}") from error
    repeats = key[["student", "question"]].map(_folded).duplicated()
    if key.answer.isna().any() or not (key.tolerance >= 0).all() or repeats.any():
        raise InputError(
            "The key needs one row for each student and question, with an answer and a tolerance "
            "of at least 0. Correct it, or write it again."
        )
    if key.assignment.nunique() > 1:
        raise InputError("The key holds several assignments. Mark one at a time.")
    return key


def _returned(file: Path, key: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """Whose answers a file holds, and those answers by question."""
    if file.is_file() and file.stat().st_size > MAX_BYTES:
        raise InputError("It is too large for a table of answers.")
    table = _read(file, ["answer"])
    if set(table.assignment) != set(key.assignment):
        raise InputError(f"It is for assignment {listing(table.assignment.unique())}.")
    known = {_folded(student): student for student in key.student}
    names = set(table.student.map(_folded))
    if len(names) > 1 or not names <= set(known):
        message = f"It names {listing(table.student.unique())}, not one student of the key."
        if all(map(str.isdigit, names)):
            message += " A spreadsheet may have removed leading zeros, in this file or in the key."
        raise InputError(message)
    return known[names.pop()], table.set_index(table.question.map(_folded))


def _verdict(row: Any, answers: pd.DataFrame) -> str:
    given = answers[(answers.index == _folded(row.question)) & answers.answer_given]
    if len(given) != 1:
        return "answered twice" if len(given) else "blank"
    if np.isnan(answer := given.answer.item()):
        return "not a number"
    rounding = 1e-12 * abs(row.answer)
    return "right" if abs(answer - row.answer) <= row.tolerance + rounding else "wrong"


def _marked(key: pd.DataFrame, handed_in: dict[Path, pd.DataFrame]) -> dict[str, Any]:
    """One student's line. If two files differ, neither is marked: one may be someone else's."""
    line = {"marks": None, "out_of": len(key), "file": "; ".join(map(str, handed_in)), "note": ""}
    if not handed_in:
        return line | {"note": "nothing returned"}
    answers, *copies = handed_in.values()
    if not all(map(answers.equals, copies)):
        return line | {"note": "several files that differ; keep one"}
    verdicts = {row.question: _verdict(row, answers) for row in key.itertuples()}
    problems = {
        problem: [question for question, verdict in verdicts.items() if verdict == problem]
        for problem in ("not a number", "answered twice")
    }
    problems["not in the key"] = sorted(set(answers.index) - set(key.question.map(_folded)))
    notes = [f"{problem}: {listing(each)}" for problem, each in problems.items() if each]
    line["note"] = "; ".join(notes)
    return line | {"marks": list(verdicts.values()).count("right")} | verdicts


def mark(key: pd.DataFrame, files: list[Path]) -> tuple[pd.DataFrame, dict[Path, str]]:
    """A row for each student of the key, and why any file could not be used."""
    handed_in: dict[str, dict[Path, pd.DataFrame]] = {student: {} for student in key.student}
    unused = {}
    for file in files:
        try:
            student, answers = _returned(file, key)
            handed_in[student][file] = answers
        except InputError as error:
            unused[file] = str(error)
    lines = [{"student": s} | _marked(key[key.student == s], own) for s, own in handed_in.items()]
    columns = ["student", "marks", "out_of", *key.question.unique(), "file", "note"]
    return pd.DataFrame(lines, columns=columns), unused
