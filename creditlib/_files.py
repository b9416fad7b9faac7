"""The one way to write a file for the user: whole or not at all, and never over another unasked."""

import os
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from uuid import uuid4

from ._errors import InputError

#: The endings that each kind of file may have. Insisting on them keeps it off any other kind.
ENDINGS = {
    "report": (".html", ".htm"),
    "scorecard": (".json",),
    "workbook": (".xlsx",),
    "query": (".sql",),
    "table of scores": (".csv",),
    "table of marks": (".csv",),
    "key": (".csv",),
}


def written_by() -> str:
    return f"creditlib {version('creditlib')}"


def destination(path: str | PathLike[str], kind: str, overwrite: bool) -> Path:
    """Check where a file is to go."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"path must be the name of a file, but is a {type(path).__name__}.")
    file = Path(path).expanduser()
    if file.suffix.lower() not in ENDINGS[kind]:
        raise InputError(
            f"A {kind} cannot be saved as {str(path)!r}. End the name with {ENDINGS[kind][0]}."
        )
    if not file.parent.is_dir():
        raise InputError(f"There is no folder {str(file.parent)!r}. Create it, or choose another.")
    if file.is_dir():
        raise InputError(f"{str(file)!r} is a folder. Choose another name.")
    if file.exists() and not overwrite:
        raise InputError(f"{str(file)!r} exists. Choose another name, or pass overwrite=True.")
    return file


def write_whole(contents: dict[Path, bytes]) -> None:
    """Write every file under another name first, and only then give each its own."""
    drafts = {file: file.with_name(f".{uuid4().hex}.tmp") for file in contents}
    try:
        for file, draft in drafts.items():
            with draft.open("wb") as stream:
                stream.write(contents[file])
                stream.flush()
                os.fsync(stream.fileno())
        for file, draft in drafts.items():
            draft.replace(file)
    except OSError as error:
        raise InputError(
            f"{str(file)!r} cannot be written: {error.strerror}. Choose another place."
        ) from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
