"""``creditlib build``: from a file of loans to a saved scorecard and its document."""

import argparse
import shlex
from collections.abc import Iterable
from pathlib import Path
from textwrap import fill
from typing import Any

import pandas as pd

from .._errors import InputError, held_warnings, warn
from .._files import write_whole
from .._inputs.dates import read_dates
from .._inputs.names import find_name
from .._inputs.outcomes import Statuses, read_statuses
from ..models.splitting import split
from ..reports.development.report import document
from ..reports.report import html_of
from ..reports.words import label
from ..scorecards.binning.bins import holds_categories
from ..scorecards.binning.shapes import SHAPES
from ..scorecards.building import scorecard
from ..scorecards.fitting import WRONG_SIGN_CURE
from ..scorecards.formats import FORMATS, contents
from ..scorecards.scorecard import Scorecard
from ..scorecards.screening.leakage import TO_KEEP
from ..scorecards.screening.screen import screen
from . import common
from .common import SEVERAL, Given, options

FITTING = ["max_bins", "min_share", "rare_share", "shape", "unseen", "weights", "rounded"]
FITTING += ["base_score", "base_odds", "points_to_double"]
#: The seed of a random split, unless another is given.
SEED = 0
#: The library's advice that names an option for which there is no flag, and what to say instead.
ADVICE = {
    TO_KEEP: "To use it, list it in --features, and set --min-share and --rare-share below the "
    "share of those loans.",
    WRONG_SIGN_CURE: "Name such a feature in --leave-out.",
}
#: The formats that are written only on request. The JSON file, which -o names, is always written.
EXPORTS = {name: export for name, export in FORMATS.items() if name != "json"}


def add_flags(parser: argparse.ArgumentParser) -> None:
    common.add_file(parser)
    common.add_outcome(parser)
    common.add_output(parser, "card.json")

    add = parser.add_argument_group("features (default: a selection from all columns)").add_argument
    add("--features", metavar="COL", **SEVERAL, help="use just these, and all of them")
    add("--leave-out", metavar="COL", **SEVERAL, help="never use these")
    add("--select", metavar="N", type=int, help="select at most N, also among --features")
    add("--special", metavar="COL=CODES", **SEVERAL, help="special codes, as in bureau=-9,-8")
    add(
        "--categorical",
        metavar="COL",
        **SEVERAL,
        help="columns whose numbers are category codes",
    )

    held_out = parser.add_argument_group("the held-out loans")
    held_out.add_argument("--holdout", metavar="SHARE", type=float, help="default: 0.3")
    held_out.add_argument("--seed", metavar="N", type=int, help="of a random split (default: 0)")
    common.add_time(held_out, "to hold out the latest loans")
    common.add_correlation(held_out)
    held_out.add_argument("--at", metavar="DATE", help="the first date to hold out")

    add = parser.add_argument_group("bins and points").add_argument
    add("--shape", choices=SHAPES, default="auto", help="default: auto")
    add("--max-bins", metavar="N", type=int, help="default: 8")
    add("--min-share", metavar="SHARE", type=float, help="of the loans in a bin (default: 0.05)")
    add("--rare-share", metavar="SHARE", type=float, help="pool rarer categories (default: 0.01)")
    unseen = "what a value with no bin gets (default: neutral points, and a warning)"
    add("--unseen", choices=["neutral", "error"], default="neutral", help=unseen)
    add("--base-score", metavar="POINTS", type=float, help="default: 600")
    odds = "of good to bad at that score (default: 50)"
    add("--base-odds", metavar="ODDS", type=float, help=odds)
    add("--points-to-double", metavar="POINTS", type=float, help="the odds (default: 20)")
    add("--rounded", action="store_true", help="give whole points")

    add = parser.add_argument_group("the document and the exports").add_argument
    add("--document", metavar="HTML", help="default: the scorecard's name with .html")
    add("--definition", metavar="TEXT", help="what a default is, in words")
    add("--title", metavar="TEXT", help="the document's heading")
    for export in EXPORTS.values():
        needs = f"; needs {_flags(export.options)}" if export.options else ""
        purpose = f"also write the scorecard as a {export.kind}{needs}"
        add(_flags([export.flag]), metavar=export.ending[1:].upper(), help=purpose)
        for option, purpose in export.options.items():
            add(_flags([option]), metavar="NAME", help=purpose)
    common.add_reading(parser)


def _flags(names: Iterable[str]) -> str:
    return " and ".join(f"--{name.replace('_', '-')}" for name in names)


def _files(given: Given) -> dict[str, Path]:
    """The files to write: the document, and the others by the names of their formats."""
    card = common.output(given, given["output"], FORMATS["json"].kind, FORMATS["json"].ending)
    page = common.output(given, given.get("document", card.with_suffix(".html")), "report")
    files = {"json": card, "document": page}
    for name, export in EXPORTS.items():
        needed = [export.flag, *export.options]
        if all(flag in given for flag in needed):
            files[name] = common.output(given, given[export.flag], export.kind, export.ending)
        elif any(flag in given for flag in needed):
            flags = f"{_flags([export.flag])} with {_flags(export.options)}"
            raise InputError(f"A {export.kind} needs {flags}. Add what is missing.")
    return files


def _match_names(given: Given, data: pd.DataFrame) -> None:
    """Give the columns that were typed the file's own spelling."""
    for flag in ("default", "time", "weights"):
        if flag in given:
            given[flag] = find_name(data.columns, given[flag], loose=True)
    for flag in ("features", "leave_out", "categorical"):
        if flag in given:
            given[flag] = [find_name(data.columns, name, loose=True) for name in given[flag]]


def _special(typed: list[str], data: pd.DataFrame) -> dict[str, list[Any]]:
    special: dict[str, list[Any]] = {}
    for each in typed:
        name, _, codes = each.rpartition("=")
        if not (name and codes):
            raise InputError(f"--special {each!r} cannot be read. Write it as in bureau=-9,-8.")
        name, values = find_name(data.columns, name, loose=True), pd.Series(codes.split(","))
        if not holds_categories(data[name]):
            numbers = pd.to_numeric(values, errors="coerce")
            values = values.astype(object).mask(numbers.notna(), numbers)
        special.setdefault(name, []).extend(values)
    return special


def _samples(
    given: Given, data: pd.DataFrame, statuses: Statuses
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Development and held-out rows. The share to hold out is one of the loans with an outcome."""
    how = options(given, ["holdout", "seed", "time", "at", "dates"])
    if "time" not in how:
        how.setdefault("seed", SEED)
        return split(data, **how)
    if "at" not in how:
        days = read_dates(data[how["time"]], str(how["time"]), how.get("dates")).days
        dated = pd.DataFrame({how["time"]: days})[statuses.known]
        latest = split(dated, time=how["time"], holdout=how.pop("holdout", 0.3))[1]
        how["at"] = latest[how["time"]].min()
    return split(data, **how)


def _scorecard(
    given: Given, development: pd.DataFrame, held_out: pd.DataFrame, statuses: Statuses
) -> Scorecard:
    excluded = {given["default"], given.get("weights"), *given.get("leave_out", [])}
    names = given.get("features") or [n for n in development if n != given.get("time")]
    return scorecard(
        development,
        default=given["default"],
        bad=statuses.bad,
        good=statuses.good,
        features=[name for name in names if name not in excluded],
        select=given.get("select", "features" not in given),
        special=_special(given.get("special", []), development),
        categorical=given.get("categorical", ()),
        held_out=held_out,
        **options(given, FITTING),
    )


def _paragraph(text: str, indent: str = "", further: str = "") -> str:
    """Wrap text, but never inside a flag or a column's name."""
    return fill(
        text,
        79,
        initial_indent=indent,
        subsequent_indent=indent + further,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _to_ask_about(
    given: Given, development: pd.DataFrame, statuses: Statuses, card: Scorecard
) -> str:
    """Every column's signs of a leak, and the undeclared codes in columns that were left out."""
    how = options(given, ["default", "time", "weights"])
    how |= options(given, ["dates"]) if "time" in how else {}
    found, lines = screen(development, bad=statuses.bad, good=statuses.good, **how), []
    for name, notes in found.table.notes[found.table.leak != ""].items():
        place = "ON THE SCORECARD" if name in card.features else "not used"
        lines.append(f"{name} ({place}): {notes.split('; ')[0]}.")
    for name in (name for name in card.dropped if name in card.binnings):
        if name in found.special and not card.binnings[name].special:
            codes = ",".join(f"{code:.15g}" for code in found.special[name])
            flag = f"--special {shlex.quote(label(f'{name}={codes}'))}"
            lines.append(f"{name} (not used): it may hold special codes. If so, add {flag}")
        elif name in found.categorical and card.binnings[name].groups is None:
            lines.append(f"{name} (not used): its numbers may be names; see --categorical.")
    wrapped = [_paragraph(line, "  ", "  ") for line in lines]
    return "\n".join(["Columns to ask about:", *wrapped, "\n"]) if lines else ""


def _to_confirm(given: Given, card: Scorecard) -> str:
    """Ask for what only the user can know: when each feature was recorded."""
    question = (
        "No data can rule out a leak. Confirm that each feature of the scorecard was known, with "
        "the value that it has in this file, on the day of the decision:"
    )
    earlier = shlex.join(label(name) for name in given.get("leave_out", []))
    flags = " ".join(filter(None, ["--overwrite --leave-out", earlier, "COL"]))
    cure = (
        "If one was not, build again with these flags, where COL stands for one or more columns. "
        "Other columns may then be selected, so check this list again."
    )
    features = [f"  {label(name)}" for name in card.features]
    return "\n".join([_paragraph(question), *features, _paragraph(cure), f"  {flags}", "\n"])


def run(given: Given) -> str:
    files = _files(given)
    if given.get("select", 1) < 1:
        raise InputError("--select is the maximum number of features. Give at least 1.")
    data = common.loans(given)
    _match_names(given, data)
    outcome = given["default"]
    statuses = read_statuses(data[outcome], str(outcome), given.get("bad"), given.get("good"))
    statuses.warn_if_left_out(str(outcome))
    if "missing" in given:
        warn("The scorecard does not record --missing. Repeat it when you score or monitor.")
    development, held_out = _samples(given, data, statuses)
    with held_warnings() as messages:
        card = _scorecard(given, development, held_out, statuses)
    for message in messages:
        if "have no outcome" not in message:  # the whole file's have been counted above
            warn(message)

    given.setdefault("title", f"Scorecard from {Path(given['file']).name}")
    about = options(given, ["time", "definition", "title", "weights", "correlation"])
    about |= options(given, ["dates"]) if "time" in about else {"seed": given.get("seed", SEED)}
    report = document(card, development, held_out, **about)
    to_write = {files["json"]: contents(card, "json")}
    to_write[files["document"]] = html_of(report, standalone=True).encode()
    for name in [name for name in EXPORTS if name in files]:
        to_write[files[name]] = contents(card, name, **options(given, EXPORTS[name].options))
    questions = _to_ask_about(given, development, statuses, card) + _to_confirm(given, card)
    write_whole(to_write)
    return f"{report!r}\n\n{questions}" + "\n".join(f"Saved {file}" for file in files.values())
