"""Returned answers against the key. Both are read as tables, and nothing in them is run."""

from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from ... import _checks as check
from ..._errors import InputError, held_warnings, listing
from ...io.reader import read_loans

LABELS = ["assignment", "student", "question"]
#: A table of answers is far smaller than this many bytes.
LARGEST = 1_000_000


def _folded(text: object) -> str:
    return normalize("NFC", str(text)).strip().casefold()


def _read(path: Path, numbers: list[str]) -> pd.DataFrame:
    """The labels as text, and the numbers. A cell that is no finite number becomes NaN."""
    with held_warnings():  # of words among the numbers, which the marks show one by one
        data = read_loans(path, text=[*LABELS, *numbers], keep_last=True)
    if "tolerance" in data and "tolerance" not in numbers:
        raise InputError("It is a key, and not a student's answers.")
    table = check.columns(data, LABELS).fillna("")
    for name in numbers:
        cells = check.column(data, name).fillna("").str.strip()
        values = pd.to_numeric(cells.str.replace(",", ".").str.replace("−", "-"), errors="coerce")
        table[name] = values.where(np.isfinite(values)).astype(float)
        table[f"{name}_given"] = cells != ""
    return table


def read_key(path: Path) -> pd.DataFrame:
    try:
        key = _read(path, ["answer", "tolerance"])
    except InputError as error:
        raise InputError(f"{str(path)!r} is not a key, which must come first. {error}") from error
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
    if file.is_file() and file.stat().st_size > LARGEST:
        raise InputError("It is too large for a table of answers.")
    table = _read(file, ["answer"])
    if set(table.assignment) != set(key.assignment):
        raise InputError(f"It is for assignment {listing(table.assignment.unique())}.")
    known = {_folded(student): student for student in key.student}
    names = set(table.student.map(_folded))
    if len(names) > 1 or not names <= set(known):
        raise InputError(f"It names {listing(table.student.unique())}, not one student of the key.")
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
    """One student's line. Of two files, neither is marked: one may be somebody else's doing."""
    line = {"marks": None, "out_of": len(key), "file": "; ".join(map(str, handed_in)), "note": ""}
    if len(handed_in) != 1:
        return line | {"note": "several files; keep one" if handed_in else "nothing returned"}
    (answers,) = handed_in.values()
    verdicts = {row.question: _verdict(row, answers) for row in key.itertuples()}
    if unknown := sorted(set(answers.index) - set(key.question.map(_folded))):
        line["note"] = f"not in the key: {listing(unknown)}"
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
