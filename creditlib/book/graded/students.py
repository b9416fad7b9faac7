"""The class list and the instructor's secret, and the random numbers that the two give."""

import hmac
import re
import unicodedata
from pathlib import Path

import numpy as np

from ..._errors import InputError, held_warnings, listing
from ...io.decoding import to_utf8

#: An identifier becomes the name of a folder, and appears in code, Markdown and a spreadsheet.
IDENTIFIER = re.compile(r"[^\W_]([\w.@+-]{0,62}[^\W_])?")
WINDOWS_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
#: What a spreadsheet leaves in a list: a column's heading, and a long number cut short.
HEADING = re.compile(r"(student_?)?(id|identifier|name|e-?mail|username)s?|students?", re.I)
SCIENTIFIC_NOTATION = re.compile(r"\d(\.\d+)?E\+\d+")
SHORTEST_SECRET = 16
#: A class list or a secret is far smaller than this many bytes.
MAX_BYTES = 10_000_000


def _text(path: str) -> str:
    if not (file := Path(path).expanduser()).is_file():
        raise InputError(f"There is no file {path!r}. Check its name and folder.")
    if (size := file.stat().st_size) > MAX_BYTES:
        raise InputError(
            f"{path!r} has {size:,} bytes, too many for a class list or a secret. Check its name."
        )
    if (raw := file.read_bytes()).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path!r} is a workbook or a document. Save it as plain text.")
    with held_warnings() as messages:
        text = to_utf8(raw).decode() if raw.strip() else ""
    if messages:
        raise InputError(f"The accented letters in {path!r} may be read wrongly. Save it as UTF-8.")
    return unicodedata.normalize("NFC", text)


def read_students(path: str) -> list[str]:
    """One identifier on each line."""
    students = [line.strip() for line in _text(path).splitlines() if line.strip()]
    if not students:
        raise InputError(f"{path!r} is empty. Put one student's identifier on each line.")
    invalid = [s for s in students if not IDENTIFIER.fullmatch(s) or WINDOWS_RESERVED.fullmatch(s)]
    if invalid:
        raise InputError(
            f"{listing(invalid, 3)} cannot name a folder. Put one identifier on each line, with "
            "up to 64 letters and digits. Between them, only . @ + - _ are allowed."
        )
    if HEADING.fullmatch(students[0]):
        raise InputError(f"{students[0]!r} looks like a heading. Remove it from the list.")
    if cut := list(filter(SCIENTIFIC_NOTATION.fullmatch, students)):
        raise InputError(
            f"A spreadsheet has cut {listing(cut, 3)} short. Format its column as text, and enter "
            "the identifiers again."
        )
    folded = [student.casefold() for student in students]
    if twice := [s for n, s in enumerate(students) if folded.index(s.casefold()) < n]:
        raise InputError(f"The list repeats {listing(twice)}, ignoring case. Keep each only once.")
    return students


def read_secret(path: str) -> str:
    if len(secret := _text(path).strip()) < SHORTEST_SECRET:
        raise InputError(
            f"The secret in {path!r} could be guessed. Write at least {SHORTEST_SECRET} "
            "characters there, such as five words chosen at random."
        )
    return secret


def generator(secret: str, number: int, student: str) -> np.random.Generator:
    """One student's random numbers. Without the secret, they reveal nothing about another's."""
    digest = hmac.digest(secret.encode(), f"{number} {student.casefold()}".encode(), "sha256")
    return np.random.default_rng(int.from_bytes(digest))
