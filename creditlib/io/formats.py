"""Which kind of file this is, by its contents. The extension is often wrong."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from typing import Any

from .._errors import CreditWarning, InputError

#: The first bytes of each format. A text file may start with PAR1, so Parquet needs one more.
SIGNATURES = {
    "gz": rb"\x1f\x8b",
    "zip": rb"PK\x03\x04|PK\x05\x06",
    "xls": rb"\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1\x15",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60\xb3\x14\x11\xcf",
    "xpt": rb"HEADER RECORD\*{7}LIB",
    "dta": rb"<stata_dta>|[\x67-\x73][\x01\x02]\x01",  # or a version, a byte order and a 1
}
#: The first bytes of files that hold tables, but not in a form that is read here.
OTHER_FORMATS = {
    b"%PDF-": "a PDF document",
    b"**COMPRESSED**": "a SAS file made by PROC CPORT",
    b"<?xml": "XML",
    b"<html": "a web page",
    b"<!DOCTYPE": "a web page",
}
#: The first bytes of archives that are not unpacked here.
OTHER_ARCHIVES = {
    "bzip2": rb"BZh[1-9]1AY&SY",
    "xz": rb"\xfd7zXZ\x00",
    "Zstandard": rb"\x28\xb5\x2f\xfd",
    "7-Zip": rb"7z\xbc\xaf\x27\x1c",
    "RAR": rb"Rar!\x1a\x07",
    "tar": rb"(?s).{257}ustar(\x00|  \x00)",
}


def _kind_of_zip(raw: bytes) -> str:
    """Workbooks are zip archives too. A damaged archive is reported by the reader of .xlsx."""
    with suppress(Exception), zipfile.ZipFile(BytesIO(raw)) as archive:
        names = archive.namelist()
        if "[Content_Types].xml" not in names:
            return "ods" if "META-INF/manifest.xml" in names else "zip"
    return "xlsx"


def find_format(raw: bytes) -> str:
    r"""The usual extension of the file's format, or ``"text"``.

    >>> find_format(b"<stata_dta><header>"), find_format(b"PAR1,PAR30\n0.1,0.05\n")
    ('dta', 'text')
    """
    for signature, kind in OTHER_FORMATS.items():
        if raw.startswith(signature):
            raise InputError(f"The file is {kind}. Save it as CSV or as plain .xlsx.")
    for kind, signature in OTHER_ARCHIVES.items():
        if re.match(signature, raw):
            raise InputError(f"The file is packed with {kind}. Unpack it, and give the file in it.")
    if raw[:4] in (b"PAR1", b"PARE") and raw.endswith(b"\0" + raw[:4]):
        return "parquet"  # without rows, or encrypted
    kind = next((kind for kind, start in SIGNATURES.items() if re.match(start, raw)), "text")
    return _kind_of_zip(raw) if kind == "zip" else kind


@contextmanager
def failing_as(message: str, errors: Any = BaseException) -> Iterator[None]:
    """Give this message for the ``errors`` that another library raises on a damaged file.

    By default that is any error, and also a panic in Rust, which is not an ``Exception``.
    """
    try:
        yield
    except (InputError, CreditWarning, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except errors as error:
        raise InputError(message) from error
