"""``creditlib assignment`` and ``creditlib mark``: setting graded work, and marking it."""

import argparse
from pathlib import Path

from .._errors import InputError, listing
from .._files import destination, write_whole, writing
from ..book.graded.handout import ASSIGNMENTS, hand_out
from ..book.graded.marking import mark, read_key
from ..book.graded.students import read_secret, read_students
from ..io.writer import as_csv
from ..reports.words import counted, label
from . import common
from .common import Given

#: What is read of a folder of returned work.
TABLES = (".csv", ".xlsx")
#: How the names begin of the files and folders that Jupyter, macOS and Excel make for themselves.
HIDDEN = (".", "__MACOSX", "~$")


def add_assignment_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("number", type=int, choices=ASSIGNMENTS, help="the part of the book that it is on")
    add("students", metavar="LIST", help="a text file with one identifier on each line")
    add("--secret-file", metavar="FILE", required=True, help="a text file with your own secret")
    add("-o", "--output", metavar="DIR", help="a folder without files (default: assignment-NUMBER)")
    add("--key", metavar="CSV", help="a new file outside that folder (default: key-NUMBER.csv)")


def add_mark_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("key", metavar="KEY", help="the assignment's key")
    parser.add_argument("returned", metavar="ANSWERS", nargs="+", help="files, or folders of them")
    common.add_output(parser, "marks.csv")


def _holds_files(folder: Path) -> bool:
    """Empty folders do not count: a run on a full disk leaves such folders."""
    return any(path.is_symlink() or not path.is_dir() for path in folder.rglob("*"))


def assignment(given: Given) -> str:
    number = given["number"]
    students, secret = read_students(given["students"]), read_secret(given["secret_file"])
    folder = Path(given.get("output", f"assignment-{number}")).expanduser()
    key = Path(given.get("key", f"key-{number}.csv")).expanduser()
    if key.resolve().is_relative_to(folder.resolve()):
        raise InputError("The key would be handed out with the work. Put it elsewhere, with --key.")
    if folder.exists() and (folder.is_file() or _holds_files(folder)):
        raise InputError(f"{str(folder)!r} is not an empty folder. Name another with -o.")
    if key.exists():
        raise InputError(
            f"{str(key)!r} exists, and a key is never replaced. Name another with --key."
        )
    destination(key, "key", overwrite=False)

    files, answers = hand_out(number, students, secret)
    for student in students:
        with writing(folder / student):
            (folder / student).mkdir(parents=True, exist_ok=True)
    write_whole({key: answers} | {folder / name: content for name, content in files.items()})
    who = " to ".join(dict.fromkeys([students[0], students[-1]]))
    return (
        f"Wrote assignment {number} for {counted(len(students), 'student')}, {who}, in {folder}.\n"
        f"Give each student their own folder, and keep {key} to yourself."
    )


def _is_table(file: Path) -> bool:
    return file.suffix.lower() in TABLES and not any(p.startswith(HIDDEN) for p in file.parts)


def _files(paths: list[str]) -> tuple[list[Path], int]:
    """The files named and the tables in the folders named, and the number of other files there."""
    files, others = [], 0
    for path in (Path(name).expanduser() for name in paths):
        if not path.exists():
            raise InputError(f"There is no file or folder {str(path)!r}. Check its name.")
        inside = sorted(file for file in path.rglob("*") if file.is_file())
        tables = [file for file in inside if _is_table(file.relative_to(path))]
        files += tables if path.is_dir() else [path]
        others += len(inside) - len(tables)
    return list({file.resolve(): file for file in files}.values()), others


def marks(given: Given) -> str:
    key_file, output = Path(given["key"]).expanduser(), Path(given["output"]).expanduser()
    key, (files, others) = read_key(key_file), _files(given["returned"])
    if output.exists() and any(output.samefile(file) for file in [key_file, *files]):
        raise InputError(
            "The marks would replace the key or a returned file. Name another with -o."
        )
    destination(output, "table of marks", given["overwrite"])

    table, unused = mark(key, files)
    write_whole({output: as_csv(table)})
    lines = [f"Marked {table.marks.count():,} of {counted(len(table), 'student')}."]
    lines += [f"{row.student}: {row.note}" for row in table.itertuples() if row.note]
    for reason in dict.fromkeys(unused.values()):
        alike = [str(file) for file in unused if unused[file] == reason]
        lines.append(f"Not used: {listing(alike, 5)}. {reason}")
    if others:
        lines.append(f"Not read, being hidden, or not CSV or .xlsx: {counted(others, 'file')}.")
    return "\n".join([*map(label, lines), f"Saved {output}"])
