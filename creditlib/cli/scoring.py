"""``creditlib score`` and ``creditlib monitor``: a saved scorecard on a new file."""

import argparse
from inspect import signature
from pathlib import Path
from typing import NoReturn

import pandas as pd

from .._errors import InputError, held_warnings, listing
from .._files import write_whole
from .._inputs.names import find_name
from ..io.cells import Cells
from ..io.spelling import is_number
from ..io.writer import as_csv
from ..reports.monitoring import report as monitoring
from ..reports.words import percent
from ..scorecards.formats.json.reader import load_scorecard
from ..scorecards.scorecard import Scorecard
from . import common
from .common import SEVERAL, Given

MONITORING = list(signature(monitoring.monitor).parameters)[2:]


def _add_inputs(parser: argparse.ArgumentParser, output: str) -> None:
    parser.add_argument("card", metavar="CARD", help="a saved scorecard, such as card.json")
    common.add_file(parser)
    common.add_output(parser, output)


def add_score_flags(parser: argparse.ArgumentParser) -> None:
    _add_inputs(parser, "scores.csv")
    add = parser.add_argument
    add("--columns", metavar="COL", **SEVERAL, help="the file's columns to copy (default: all)")
    add("--reasons", metavar="N", type=int, help="add the N features that cost most points")
    add("--prefix", metavar="TEXT", default="", help="to put before the new columns' names")
    common.add_reading(parser)


def add_monitor_flags(parser: argparse.ArgumentParser) -> None:
    _add_inputs(parser, "monitoring.html")
    common.add_outcome(parser, required=False)
    common.add_breakdowns(parser.add_argument_group("more in the report"))
    common.add_reading(parser)


def _refuse_text(column: pd.Series) -> NoReturn:
    """One word turns a file's whole column into text; say where it is."""
    if len(words := column.dropna()[lambda cells: ~cells.map(is_number).astype(bool)]):
        raise InputError(
            f"{column.name} must hold numbers, but holds {listing(words.unique(), 3)}, first in "
            f"loan number {words.index[0] + 1:,}. Correct the file, or list such words in missing=."
        )
    raise InputError(
        f"{column.name} must hold numbers, but its cells cannot all be read in one way. Write them "
        "with one unit, at most 15 digits, and one decimal mark, which decimal= must match."
    )


def _as_numbers(column: pd.Series, given: Given) -> pd.Series:
    """A feature that holds numbers, although the reader took a cell such as 023 for a code."""
    if pd.api.types.infer_dtype(column) != "string":
        return column
    unpadded = column.fillna("").str.replace(r"^\s*0+(?=[0-9])", "", regex=True)
    cells, decimal = Cells(unpadded, given.get("missing", ())), given.get("decimal")
    with held_warnings():  # about a non-numeric entry, which is an error here
        numbers = cells.converted(str(column.name), decimal, strict=decimal is not None)
    if pd.api.types.infer_dtype(numbers) == "string":
        _refuse_text(column.where(numbers.notna()))
    return numbers


def _features(data: pd.DataFrame, card: Scorecard, given: Given) -> pd.DataFrame:
    """The features under the scorecard's names, whose case and spacing an export may change."""
    names = {find_name(data.columns, name, loose=True): name for name in card.features}
    applicants = data.rename(columns=names)
    for in_file, in_scorecard in names.items():
        if in_scorecard not in card.categorical:
            applicants[in_scorecard] = _as_numbers(data[in_file], given)
    return applicants


def score(given: Given) -> str:
    file = common.output(given, given["output"], "table of scores")
    card, data = load_scorecard(given["card"]), common.loans(given)
    copied = [find_name(data.columns, name, loose=True) for name in given.get("columns", [])]
    applicants = _features(data, card, given)
    scores = card.score(applicants)
    added = pd.DataFrame({"score": scores, "probability": card.to_probability(scores)})
    if "reasons" in given:
        if given["reasons"] < 1:
            raise InputError("--reasons is the number of reasons for each loan. Give at least 1.")
        with held_warnings():  # scoring has just given the same warnings
            added = added.join(card.reasons(applicants, top=given["reasons"]))
    summary = (
        f"Scored {len(data):,} rows. The mean score is {scores.mean():.1f}, and the mean PD "
        f"{percent(added.probability.mean())}."
    )
    kept = data[list(dict.fromkeys(copied))] if copied else data
    added = added.add_prefix(given["prefix"])
    if clash := [name for name in kept if str(name).casefold() in added.columns.str.casefold()]:
        raise InputError(
            f"The file already has {listing(clash)}. Name the new columns with --prefix."
        )
    write_whole({file: as_csv(kept.join(added))})
    return f"{summary}\nSaved {file}"


def monitor(given: Given) -> str:
    file = common.output(given, given["output"], "report")
    card, data = load_scorecard(given["card"]), common.loans(given)
    names = (Path(given[flag]).name for flag in ("card", "file"))
    given.setdefault("title", "Monitoring of {} on {}".format(*names))
    applicants = _features(data, card, given)
    report = monitoring.monitor(card, applicants, **common.options(given, MONITORING))
    return f"{report!r}\n\nSaved {report.to_html(file, overwrite=given['overwrite'])}"
