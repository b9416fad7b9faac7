"""``creditlib report``: a validation report on a score in a file."""

import argparse
from inspect import signature
from pathlib import Path

from .._counts import DIRECTIONS
from .._inputs.names import find_name
from ..reports.sample import SCALES
from ..reports.validation.report import validate
from . import common
from .common import SEVERAL, Given

VALIDATING = list(signature(validate).parameters)[1:]


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    common.add_file(parser)
    common.add_outcome(parser)
    add("--score", metavar="COL", required=True, help="the column of scores or grades")
    add("--higher", choices=DIRECTIONS, help="what a higher score means (default: riskier)")
    common.add_output(parser, "report.html")

    more = parser.add_argument_group("more in the report")
    add = more.add_argument
    add("--scale", choices=SCALES, help="a PD from 0 to 1, a PD from 0 to 100, or only a ranking")
    add("--grades", metavar="GRADE", **SEVERAL, help="the order of text grades, safest first")
    add("--challenger", metavar="COL", help="a second score, to compare with")
    add("--challenger-higher", choices=DIRECTIONS, help="its direction (default: as --higher)")
    add("--applicants", metavar="N", type=int, help="how many applied, the file's loans included")
    add("--segment", metavar="COL", help="a column to break the results down by")
    common.add_breakdowns(more)
    add("--resamples", metavar="N", type=int, help="bootstrap draws (default: 1000)")
    add("--seed", metavar="N", type=int, help="the bootstrap's seed (default: 0)")
    common.add_reading(parser)


def run(given: Given) -> str:
    file = common.output(given, given["output"], "report")
    data = common.loans(given)
    score = find_name(data.columns, given["score"], loose=True)
    given.setdefault("title", f"Validation of “{score}” in {Path(given['file']).name}")
    report = validate(data, **common.options(given, VALIDATING))
    return f"{report!r}\n\nSaved {report.to_html(file, overwrite=given['overwrite'])}"
