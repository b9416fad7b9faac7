"""From the bytes of a text file, however it was saved, to UTF-8 with one kind of line end."""

import codecs
import re
from contextlib import suppress
from itertools import islice

from charset_normalizer import from_bytes

from .._errors import InputError, warn

# UTF-32 comes first, because its mark starts with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
#: The Windows code pages; where several fit equally well, the first is chosen.
LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257", "cp1258"]
#: Cyrillic, Greek, Hebrew and Arabic.
OTHER_ALPHABETS = ["cp1251", "cp1253", "cp1255", "cp1256"]
#: Simplified Chinese, Japanese, Korean, traditional Chinese and Thai.
ASIAN_PAGES = ["gb18030", "cp932", "cp949", "cp950", "cp874"]
#: What a program writes in the place of a character that it could not read.
REPLACEMENT_CHARACTER = "\ufffd".encode()
CONTROL_BYTES = re.compile(rb"[\x01-\x08\x0e-\x19]")


def _unicode_encoding(raw: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that UTF-16's zero bytes show."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return encoding
    start = raw[:4000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(raw: bytes, at: int) -> str:
    """The likeliest code page of a file that stops being UTF-8 at byte ``at``.

    A file does not record its code page, so the choice always comes with a warning.
    """
    as_utf8 = raw.decode("utf-8", "replace")
    invalid = as_utf8.count("\ufffd")
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - invalid > 2 * invalid:
        return "utf-8"  # with a few damaged bytes, which the caller will report

    cells = (cell for cell in re.finditer(rb"[^\t\r\n,;\"]+", raw[max(at - 80, 0) :]))
    non_ascii = islice((cell[0] for cell in islice(cells, 200_000) if not cell[0].isascii()), 2000)
    words = list(dict.fromkeys(non_ascii))
    high = [sum(byte > 127 for byte in word) for word in words]
    mostly_ascii = max(high) < 3 or sum(high) < 0.45 * sum(map(len, words))
    pages = LATIN_PAGES if mostly_ascii else OTHER_ALPHABETS + ASIAN_PAGES
    penalty = {
        codecs.lookup(page).name: match.chaos - match.coherence / 10
        for match in from_bytes(b" ".join(words), cp_isolation=pages, threshold=9)
        for page in match.could_be_from_charset
    }
    # A few accents are weak evidence, so the commonest page gets a bonus. And most Japanese
    # characters begin with a byte from 129 to 159, which everyday Chinese and Korean never use.
    looks_japanese = 3 * sum(128 < byte < 160 for word in words for byte in word) > sum(high)
    bonus = {"cp1252": 0.5, "cp932": 0.01 * looks_japanese}
    page = min(pages, key=lambda page: penalty.get(page, 9) - bonus.get(page, 0))
    warn(
        f"The file is not UTF-8. It was read as {page}, which gives text such as "
        f'{words[0].decode(page, "replace")[:40]!r}. If that is right, encoding="{page}" '
        "confirms it; if not, name another encoding."
    )
    return page


def guess_code_page(raw: bytes) -> str | None:
    """None for valid UTF-8; otherwise the likeliest encoding."""
    try:
        raw.isascii() or raw.decode()
    except UnicodeDecodeError as error:
        return _code_page(raw, error.start)
    return None


def refuse_unknown(encoding: str) -> None:
    try:
        with suppress(UnicodeError):
            b"text".decode(encoding)
    except LookupError:
        raise InputError(
            f'encoding={encoding!r} is not known. Use a name such as "utf-8" or "cp1252".'
        ) from None


def _recoded(raw: bytes, encoding: str) -> bytes:
    refuse_unknown(encoding)
    try:
        return raw.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = len((raw[: error.start].decode(encoding, "replace") + ".").splitlines())
        raise InputError(
            f"Line {line} is not valid {encoding} (byte 0x{raw[error.start]:02x}). Retype the "
            "character there, or name the file's encoding with encoding=."
        ) from None
    except UnicodeError:
        raise InputError(f"The file is not {encoding}. Name another with encoding=.") from None


def _warn_of_lost_characters(raw: bytes) -> None:
    """JupyterLite's list of files, among others, reads any text as UTF-8, and loses the rest."""
    if REPLACEMENT_CHARACTER in raw and raw.decode(errors="ignore").encode() == raw:
        line = len(raw[: raw.index(REPLACEMENT_CHARACTER) + 1].splitlines())
        warn(
            f"Line {line} holds the sign \ufffd: some program has lost characters of this file, so "
            "different words may now look the same. This happens when text that is not UTF-8 is "
            "uploaded to the browser's list of files. Save the original as CSV UTF-8 or as .xlsx."
        )


def to_utf8(raw: bytes, encoding: str | None = None) -> bytes:
    r"""Return the text as UTF-8, without byte-order mark or padding, every line ending in ``\n``.

    >>> to_utf8("pd\r\n0,5".encode("utf-16"))
    b'pd\n0,5\n'
    """
    _warn_of_lost_characters(raw)
    encoding = encoding or _unicode_encoding(raw)
    if encoding is None:
        if len(CONTROL_BYTES.findall(raw[:4000])) > len(raw[:4000]) / 100:
            raise InputError("The file is neither text nor a workbook. Save it as CSV or .xlsx.")
        encoding = guess_code_page(raw)
    text = (_recoded(raw, encoding) if encoding else raw).removeprefix(codecs.BOM_UTF8)
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in text:
        text = text.replace(b"\0", b"")
    return text if text.endswith(b"\n") else text + b"\n"
