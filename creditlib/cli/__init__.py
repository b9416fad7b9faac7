"""The ``creditlib`` command: its subcommands, and how their results and errors are printed."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn, TextIO

from .._errors import CreditWarning, InputError
from ..book.course import write_notebooks
from ..reports.words import label
from . import build, graded, report, scoring
from .common import Given


class _Parser(argparse.ArgumentParser):
    def print_help(self, file: Any = None) -> None:
        _print(self.format_help().rstrip(), file or sys.stdout)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"creditlib: {message}. See {self.prog} --help.\n")


def _add_notebook_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="created if it does not exist")
    parser.add_argument("--solutions", action="store_true", help="keep solutions and checks")


def _notebooks(given: Given) -> str:
    written, skipped = write_notebooks(given["folder"], solutions=given["solutions"])
    lines = [f"Wrote {file}" for file in written]
    return "\n".join(lines + [f"Skipped {file}: it exists" for file in skipped])


#: Each subcommand's purpose, the function that adds its flags, and the one that runs it.
COMMANDS = {
    "report": ("write a validation report on a score", report.add_flags, report.run),
    "build": ("build a scorecard, and save it with its document", build.add_flags, build.run),
    "score": ("score a file with a saved scorecard", scoring.add_score_flags, scoring.score),
    "monitor": ("monitor a scorecard on a later file", scoring.add_monitor_flags, scoring.monitor),
    "notebooks": (
        "write the book's chapters to a folder, never replacing a file",
        _add_notebook_flags,
        _notebooks,
    ),
    "assignment": (
        "write graded work with other loans for each student, and its key",
        graded.add_assignment_flags,
        graded.assignment,
    ),
    "mark": ("mark returned answers against a key", graded.add_mark_flags, graded.marks),
}


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="creditlib", description="The tools of the book Credit Scoring.")
    commands = parser.add_subparsers(required=True)
    for name, (about, add_flags, run) in COMMANDS.items():
        command = commands.add_parser(name, help=about, description=about)
        add_flags(command)
        command.set_defaults(run=run)
    return parser


def _as_flags(message: str, flags: Iterable[str]) -> str:
    """Name the library's options as they are typed in a terminal, but not in quoted data.

    >>> flags = ["bad", "skip_lines", "keep_last"]
    >>> print(_as_flags("Column 'bad=1': pass skip_lines=[3] or keep_last=True.", flags))
    Column 'bad=1': pass --skip-lines 3 or --keep-last.
    """

    def flag(match: re.Match[str]) -> str:
        if not match["name"]:
            return match[0]
        value = "" if match["value"] == "True" else (match["value"] or "").strip("[]")
        return f"--{match['name'].replace('_', '-')} {value}".strip()

    for in_python, in_terminal in build.ADVICE.items():
        message = message.replace(in_python, in_terminal)
    value = r"True|\[\d+\]|-?\d+|\"[^\"]*\"|'[^']*'"
    option = rf"\b(?P<name>{'|'.join(flags)})=(?P<value>{value})?"
    return re.sub(rf"(?<!\w)'[^']*'|{option}", flag, label(message))


def _print(text: str, stream: TextIO) -> None:
    """Print, even where the terminal lacks some characters, or ``head`` has stopped reading."""
    encoding = stream.encoding or "utf-8"
    if not encoding.lower().startswith("utf"):
        text = text.replace("“", '"').replace("”", '"')
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError as error:  # Python flushes once more at exit, so discard what is left
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if not isinstance(error, BrokenPipeError):
            cure = "Send it to another place."
            _print(f"creditlib: The output cannot be printed: {error.strerror}. {cure}", sys.stderr)
            raise SystemExit(1) from error


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 0, 1 for bad input or 2 for bad usage."""
    try:
        flags = vars(_parser().parse_args(argv))
    except SystemExit as stop:
        return int(stop.code or 0)
    run = flags.pop("run")
    given = {name: value for name, value in flags.items() if value is not None}
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", CreditWarning)
            text = run(given)
    except (InputError, OSError) as error:
        _print(f"creditlib: {_as_flags(str(error), flags)}", sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _print(f"creditlib: warning: {_as_flags(message, flags)}", sys.stderr)
    _print(text, sys.stdout)
    return 0
