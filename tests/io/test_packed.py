"""A compressed file reads as the file in it does, within the same limit of size."""

import bz2
import gzip
import lzma
import tarfile
import zipfile
from io import BytesIO
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import creditlib as cl
from creditlib.io import limits

SAMPLE = Path(cl.datasets.sample_file())
LOANS = b"id,pd\n" + b"7,0.25\n" * 1000


def zipped(files):
    with zipfile.ZipFile(buffer := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def zipped_alone(content):
    return zipped({"loans.csv": content})


def zipped_on_a_mac(content):
    litter = {"__MACOSX/2024/._loans.csv": b"\0\5", "2024/.DS_Store": b"\0"}
    return zipped({"2024/": b"", "2024/loans.csv": content} | litter)


def gzipped_in_two_parts(content):
    return gzip.compress(content[:4000]) + gzip.compress(content[4000:])


def tarred(content):
    with tarfile.open(fileobj=(buffer := BytesIO()), mode="w:gz") as archive:
        member = tarfile.TarInfo("loans.csv")
        member.size = len(content)
        archive.addfile(member, BytesIO(content))
    return buffer.getvalue()


def with_password(content):
    raw = bytearray(zipped_alone(content))
    raw[raw.rindex(b"PK\1\2") + 8] |= 1
    return bytes(raw)


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "loans").write_bytes(content)
        return cl.read_loans(tmp_path / "loans")

    return read


PACKINGS = [gzip.compress, gzipped_in_two_parts, zipped_alone, zipped_on_a_mac]


@pytest.mark.parametrize("pack", PACKINGS)
def test_the_table_is_that_of_the_plain_file(read, pack):
    assert_frame_equal(read(pack(SAMPLE.read_bytes())), cl.read_loans(SAMPLE), check_exact=True)


@pytest.mark.parametrize("pack", [gzip.compress, zipped_alone])
@pytest.mark.parametrize("writer", ["to_excel", "to_stata"])
def test_other_formats_may_be_packed_too(read, pack, writer):
    loans = read(LOANS).head()
    getattr(loans, writer)(buffer := BytesIO())
    assert_frame_equal(read(pack(buffer.getvalue()))[["id", "pd"]], loans)


@pytest.mark.parametrize("pack", PACKINGS)
def test_the_limit_applies_to_the_unpacked_text(read, pack, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "bytes", len(LOANS))
    assert len(read(pack(LOANS))) == 1000
    pytest.raises(cl.InputError, read, pack(LOANS + b"\n")).match("Unpacked.*limit of 7,006 bytes")


@pytest.mark.parametrize("pack", [gzip.compress, zipped_alone])
def test_damage_is_never_read_as_loans(read, pack):
    raw = pack(LOANS)
    for size in range(4, len(raw), 7):
        pytest.raises(cl.InputError, read, raw[:size]).match("damaged")
    altered = bytearray(raw)
    altered[45] ^= 1
    pytest.raises(cl.InputError, read, altered).match("damaged")


@pytest.mark.parametrize(
    ("pack", "message"),
    [
        (lambda raw: zipped({"a.csv": raw, "b.csv": raw}), "2 files: 'a.csv'.*'b.csv'"),
        (lambda raw: zipped({}), "holds no file"),
        (lambda raw: gzip.compress(b""), "is empty"),
        (lambda raw: zipped_alone(gzip.compress(raw)), "packed twice"),
        (with_password, "needs a password"),
        (tarred, "packed with tar"),
        (bz2.compress, "packed with bzip2"),
        (lzma.compress, "packed with xz"),
    ],
)
def test_other_archives_are_refused_by_name(read, pack, message):
    pytest.raises(cl.InputError, read, pack(LOANS)).match(message)
