"""Unpack a file that was compressed with gzip, or that is alone in a zip archive."""

import gzip
import re
import zipfile
from io import BytesIO
from pathlib import PurePosixPath
from typing import IO

from .._errors import InputError, listing
from .formats import failing_as, find_format
from .limits import LIMITS, TOO_LARGE

#: What macOS and Windows add to an archive automatically.
SYSTEM_FILES = re.compile(r"(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)")
#: The bit that marks a zip archive's member as encrypted.
ENCRYPTED = 0x1
CHUNK_BYTES = 2**24


def _refuse_if_large(size: int) -> None:
    if size > LIMITS["bytes"]:
        raise InputError(
            f"Unpacked, the file has more than the limit of {LIMITS['bytes']:,} bytes. {TOO_LARGE}"
        )


def _read_within_limit(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    """Count the bytes as they come, since gzip does not record the size of a large file."""
    contents = BytesIO()
    while chunk := stream.read(CHUNK_BYTES):
        _refuse_if_large(contents.tell() + len(chunk))
        contents.write(chunk)
    return contents.getvalue()


def _only_file(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    files = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not SYSTEM_FILES.search(member.filename)
    ]
    if not files:
        raise InputError("The zip archive holds no file. Download or pack it again.")
    if len(files) > 1:
        names = listing([PurePosixPath(file.filename).name for file in files], 5)
        raise InputError(
            f"The zip archive holds {len(files):,} files: {names}. Unpack it, and give the file "
            "of the loans."
        )
    if files[0].flag_bits & ENCRYPTED:
        raise InputError("The zip archive needs a password. Unpack it, and give the file in it.")
    return files[0]


def _from_zip(raw: bytes) -> bytes:
    unreadable = (
        "The zip archive is damaged, or packed by a method that is not supported. Unpack it with "
        "another program, or download it again."
    )
    with failing_as(unreadable), zipfile.ZipFile(BytesIO(raw)) as archive:
        file = _only_file(archive)
        _refuse_if_large(file.file_size)
        with archive.open(file) as stream:
            return _read_within_limit(stream)


def _from_gzip(raw: bytes) -> bytes:
    damaged = "The gzip file is damaged or was cut short. Copy or download it again."
    with failing_as(damaged), gzip.GzipFile(fileobj=BytesIO(raw)) as stream:
        return _read_within_limit(stream)


def unpacked(raw: bytes) -> tuple[bytes, str]:
    r"""The contents of the file, or of the one that is packed in it, and their format.

    >>> unpacked(gzip.compress(b"id,pd\n1,0.2\n"))
    (b'id,pd\n1,0.2\n', 'text')
    """
    unpack = {"gz": _from_gzip, "zip": _from_zip}
    kind = find_format(raw)
    if kind in unpack:
        raw = unpack[kind](raw)
        kind = find_format(raw)
    if kind in unpack:
        raise InputError("The file is packed twice. Unpack it, and give the file in it.")
    return raw, kind
