"""The flags that several commands share, and the checks on their files."""

import argparse
from collections.abc import Iterable
from inspect import signature
from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import InputError
from .._files import destination
from .._inputs.dates import READINGS
from .._inputs.periods import PERIODS
from ..assessment.grades import master_scale
from ..io.reader import read_loans

#: The flags that were typed or have a default, by their names in Python.
Given = dict[str, Any]
READING = list(signature(read_loans).parameters)[1:]
SEVERAL: dict[str, Any] = {"nargs": "+", "action": "extend"}


def add_file(parser: argparse.ArgumentParser) -> None:
    formats = "CSV or other text, a workbook, Parquet, SAS or Stata; also as .gz or .zip"
    parser.add_argument("file", metavar="FILE", help=f"the loans: {formats}")


def add_outcome(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    add, own = parser.add_argument, "" if required else " (default: the scorecard's)"
    add("--default", metavar="COL", required=required, help=f"the column of outcomes{own}")
    again = "; repeat the flag for several"
    add("--bad", metavar="VALUE", action="append", help=f"a bad loan's status, unless 1{again}")
    add("--good", metavar="VALUE", action="append", help=f"a good loan's status{again}")
    add("--weights", metavar="COL", help="the column of how many loans each row stands for")


def add_output(parser: argparse.ArgumentParser, default: str) -> None:
    kind = Path(default).suffix[1:].upper()
    parser.add_argument("-o", "--output", metavar=kind, default=default, help=f"default: {default}")
    parser.add_argument("--overwrite", action="store_true", help="replace a file")


def add_time(group: Any, purpose: str) -> None:
    group.add_argument("--time", metavar="COL", help=f"a column of dates, {purpose}")
    group.add_argument("--dates", choices=READINGS, help="how to read them, if they do not show it")


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def add_correlation(group: Any) -> None:
    purpose = "for the tests of the PDs: such as 0.04, or a Basel asset class such as other_retail"
    group.add_argument("--correlation", metavar="RHO", type=_number_or_text, help=purpose)


def add_breakdowns(group: Any) -> None:
    add_time(group, "for results by period")
    add = group.add_argument
    add("--period", choices=PERIODS, help="default: the shortest that gives at most 24")
    add("--master-scale", metavar="PD", type=float, **SEVERAL, help="the PDs between the grades")
    add_correlation(group)
    add("--title", metavar="TEXT", help="the report's heading")


def add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file (seldom needed)").add_argument
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--separator", metavar="MARK", help="such as ; or |, or tab or space")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--header-line", metavar="N", type=int, help="the line of the column names; 0 for none")
    add("--skip-lines", metavar="N", type=int, **SEVERAL, help="lines to leave out")
    add("--keep-last", action="store_true", help="keep a last row that looks like a total")
    add("--text", metavar="COL", **SEVERAL, help="columns to keep as written")
    add("--missing", metavar="VALUE", **SEVERAL, help="further spellings of a missing value")


def options(given: Given, names: Iterable[str]) -> Given:
    """Those of the named flags that were given, as the library takes them."""
    chosen = {name: given[name] for name in names if name in given}
    if len(chosen.get("bad", ())) == 1:
        chosen["bad"] = chosen["bad"][0]
    if "master_scale" in chosen:
        chosen["master_scale"] = master_scale(chosen["master_scale"])
    return chosen


def output(given: Given, path: str | Path, kind: str, *endings: str) -> Path:
    """Check a file that is to be written, before the slow work. No input is ever replaced."""
    file = Path(path).expanduser()
    for name, words in {"file": "file of loans", "card": "scorecard"}.items():
        source = Path(given.get(name, "")).expanduser()
        if source.is_file() and file.exists() and file.samefile(source):
            raise InputError(f"The {kind} would replace the {words}. Choose another name with -o.")
    return destination(file, kind, given["overwrite"], *endings)


def loans(given: Given) -> pd.DataFrame:
    return read_loans(given["file"], **options(given, READING))
