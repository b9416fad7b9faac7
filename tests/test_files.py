"""Replacing a file, writing to a full disk, and opening a file that is far too large."""

import os
import stat
import zipfile
from contextlib import redirect_stdout
from io import BytesIO

import pytest

import creditlib as cl
from creditlib._files import write_whole
from creditlib.cli import main
from creditlib.scorecards.formats.excel import writer as workbook

posix = pytest.mark.skipif(os.name != "posix", reason="needs modes and links")


@pytest.fixture
def card(german):
    return cl.scorecard(german, default="default", features=["checking", "age"])


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_a_replaced_file_keeps_its_mode(card, tmp_path, mode):
    (file := tmp_path / "card.json").write_text("old")
    file.chmod(mode)
    card.save(file, overwrite=True)
    assert stat.S_IMODE(file.stat().st_mode) == mode
    assert cl.load_scorecard(file).features == card.features


@posix
def test_a_replaced_file_keeps_its_group(tmp_path):
    (file := tmp_path / "scores.csv").write_text("old")
    groups = {12345} if os.geteuid() == 0 else set(os.getgroups()) - {file.stat().st_gid}
    if not groups:
        pytest.skip("needs a second group")
    os.chown(file, -1, min(groups))
    write_whole({file: b"new"})
    assert file.stat().st_gid == min(groups)


@posix
def test_a_link_stays_and_its_target_is_written(card, german, tmp_path):
    (tmp_path / "shared").mkdir()
    (target := tmp_path / "shared" / "march.csv").write_text("old")
    target.chmod(0o600)
    (link := tmp_path / "scores.csv").symlink_to("shared/march.csv")
    german.to_csv(loans := tmp_path / "loans.csv", index=False)
    command = ["score", str(card.save(tmp_path / "card.json")), str(loans), "-o", str(link)]
    assert main(command) == 1 and target.read_text() == "old"
    assert main([*command, "--overwrite"]) == 0
    assert link.is_symlink() and len(cl.read_loans(target)) == len(german)
    assert stat.S_IMODE(target.stat().st_mode) == 0o600
    assert list(target.parent.iterdir()) == [target]


@posix
def test_a_link_to_another_kind_of_file_is_refused(card, tmp_path):
    (loans := tmp_path / "loans.csv").write_text("the loans")
    (link := tmp_path / "k.json").symlink_to("loans.csv")
    with pytest.raises(cl.InputError, match="is a link to .*loans.csv"):
        card.save(link, overwrite=True)
    assert loans.read_text() == "the loans" and link.is_symlink()


@posix
def test_links_that_cannot_be_written_through(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    links = {"to pipe": "pipe", "loop": "loop", "lost": "gone/file", "a": "one", "b": "one"}
    for name, target in links.items():
        (tmp_path / name).symlink_to(target)
    before = set(tmp_path.iterdir())
    refusals = {
        ("to pipe",): "neither a regular file",
        ("loop",): "neither a regular file",
        ("a", "lost"): "lost' cannot be written",
        ("a", "b"): "links to one file",
    }
    for names, message in refusals.items():
        with pytest.raises(cl.InputError, match=message):
            write_whole({tmp_path / name: b"new" for name in names})
    assert set(tmp_path.iterdir()) == before and (tmp_path / "pipe").is_fifo()


@pytest.mark.filterwarnings("error")
def test_a_workbook_on_a_full_disk_is_refused(card, tmp_path, full_disk):
    with pytest.raises(cl.InputError, match="card.xlsx' cannot be written"), full_disk(room=100):
        card.to_excel(tmp_path / "card.xlsx")
    assert not list(tmp_path.iterdir())


def test_printing_to_a_full_disk(tmp_path, full_disk, capsys):
    with open(tmp_path / "log.txt", "w") as log, redirect_stdout(log), full_disk(room=10):
        assert main(["--help"]) == 1
    assert "output cannot be printed" in capsys.readouterr().err


def test_the_workbook_is_the_one_that_openpyxl_saves(card, monkeypatch):
    def saved(book):
        book.save(stream := BytesIO())
        return stream.getvalue()

    def parts():
        with zipfile.ZipFile(BytesIO(workbook.as_workbook(card))) as archive:
            names = set(archive.namelist()) - {"docProps/core.xml"}  # which holds the time
            return {name: archive.read(name) for name in names}

    ours = parts()
    monkeypatch.setattr(workbook, "packed", saved)
    assert ours == parts()


@posix  # where the file takes no room
def test_a_huge_file_is_no_scorecard(tmp_path):
    (file := tmp_path / "card.json").touch()
    os.truncate(file, 5 * 10**9)
    pytest.raises(cl.InputError, cl.load_scorecard, file).match("5,000,000,000 bytes")
