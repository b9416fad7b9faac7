"""Writing a file for the user: completely or not at all, and replacing one only on request."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from uuid import uuid4

from ._errors import InputError, listing
from ._version import __version__

#: The endings that each kind of file may have, so that it cannot replace a file of another kind.
#: Those of a scorecard's formats are in scorecards/formats/__init__.py.
ENDINGS = {
    "report": (".html", ".htm"),
    "table of scores": (".csv",),
    "table of marks": (".csv",),
    "key": (".csv",),
}


def written_by() -> str:
    return f"creditlib {__version__}"


def as_path(path: str | PathLike[str]) -> Path:
    if not isinstance(path, str | PathLike):
        raise InputError(f"path must be the name of a file, but is a {type(path).__name__}.")
    return Path(path).expanduser()


def destination(path: str | PathLike[str], kind: str, overwrite: bool, *endings: str) -> Path:
    """Check where a file is to be written. A kind that is not in ENDINGS needs its ``endings``."""
    file = as_path(path)
    endings = endings or ENDINGS[kind]
    if file.suffix.lower() not in endings:
        raise InputError(f"A {kind} cannot be named {str(path)!r}. End the name with {endings[0]}.")
    if not file.parent.is_dir():
        raise InputError(f"There is no folder {str(file.parent)!r}. Create it, or choose another.")
    if file.is_dir():
        raise InputError(f"{str(file)!r} is a folder. Choose another name.")
    if (target := Path(os.path.realpath(file))).suffix.lower() not in endings:
        raise InputError(
            f"{str(file)!r} is a link to {str(target)!r}, and a {kind} cannot be saved under that "
            "name. Choose another name, or remove the link."
        )
    if file.exists() and not overwrite:
        raise InputError(f"{str(file)!r} exists. Choose another name, or pass overwrite=True.")
    return file


def _target(file: Path) -> Path:
    """The file itself, or the one that it is a link to."""
    target = Path(os.path.realpath(file))
    if os.path.lexists(target) and not os.path.isfile(target):
        raise InputError(
            f"{str(file)!r} is neither a regular file nor a link to one. Choose another name."
        )
    return target


def _copy_access(old: Path, new: Path) -> None:
    """Keep the group, the owner and the mode, as far as the system and the user's rights allow."""
    status = old.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)
    with suppress(OSError):
        new.chmod(stat.S_IMODE(status.st_mode))


def _write_temporary(temporary: Path, content: bytes, target: Path) -> None:
    with temporary.open("xb") as stream:
        if target.exists():  # first, so that private contents are never open to others
            _copy_access(target, temporary)
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Say why a file or a folder cannot be written."""
    try:
        yield
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cure = "Free some space, or choose another place." if is_full else "Choose another place."
        raise InputError(f"{str(path)!r} cannot be written: {error.strerror}. {cure}") from error


def write_whole(contents: dict[Path, bytes]) -> None:
    """Write every file under a temporary name, and rename them when all are complete.

    A file that is replaced keeps its mode. A link stays, and the file that it points to is written.
    """
    targets = {file: _target(file) for file in contents}
    if len(set(targets.values())) < len(targets):
        raise InputError(
            f"Two of {listing(map(str, contents))} are links to one file. Choose another name."
        )
    temporaries = {file: targets[file].with_name(f".{uuid4().hex}.tmp") for file in contents}
    try:
        for file, temporary in temporaries.items():
            with writing(file):
                _write_temporary(temporary, contents[file], targets[file])
        for file, temporary in temporaries.items():
            with writing(file):
                temporary.replace(targets[file])
    finally:
        for temporary in temporaries.values():
            with suppress(OSError):
                temporary.unlink()
