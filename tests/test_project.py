"""Rules that hold across the package, the chapters and the README."""

import doctest
import json
import re
import runpy
from pathlib import Path

import pytest

import creditlib as cl
from creditlib.book.site.numbering import renumber

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "chapters").glob("*.ipynb"))


def test_the_reference_lists_every_public_name():
    page = "".join(file.read_text(encoding="utf-8") for file in ROOT.glob("chapters/api/*.md"))
    public = {*cl.__all__, *(f"datasets.{name}" for name in cl.datasets.__all__)} - {"datasets"}
    assert set(re.findall(r":: creditlib\.([\w.]+)", page)) == public


@pytest.mark.parametrize("file", NOTEBOOKS, ids=lambda file: file.stem)
def test_a_chapter_is_listed_free_of_outputs_and_guarded(file):
    cells = json.loads(file.read_text(encoding="utf-8"))["cells"]
    prose = "".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    assert f"chapters/{file.stem}\n" in (ROOT / "_toc.yml").read_text(encoding="utf-8")
    assert not any(cell.get("outputs") for cell in cells)
    assert any("check" in cell["metadata"].get("tags", []) for cell in cells)
    assert not re.search(r"```\{|\{\w+\}`|\\newcommand", prose), "plain Jupyter cannot show MyST"
    assert prose.count("**Question ") == prose.count("<summary>Answer</summary>") == 3


def test_the_notebooks_hold_the_numbers_that_the_site_shows():
    files = [*NOTEBOOKS, *ROOT.glob("chapters/**/*.md")]
    pages = {str(file): file.read_text(encoding="utf-8") for file in files}
    renumbered, faults = renumber(pages)
    assert faults == []
    for name, text in pages.items():
        read = json.loads if name.endswith(".ipynb") else str
        assert read(renumbered[name]) == read(text), "run make numbers"


@pytest.mark.parametrize("page", sorted((ROOT / "docs").glob("*.md")), ids=lambda page: page.stem)
def test_the_docs_name_only_files_that_exist(page):
    text = page.read_text(encoding="utf-8")
    paths = re.findall(r"`([\w/-]+\.pyi?|(?:creditlib|tests)/[\w/-]*)`", text)
    paths += re.findall(r"`([\w/]+/)`", text) if page.stem == "layout" else []
    folders = [ROOT, ROOT / "creditlib", ROOT / "creditlib" / "book"]
    assert [path for path in paths if not any((each / path).exists() for each in folders)] == []


def test_the_example_in_the_readme():
    example = re.search(
        r"```pycon\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL
    )[1]
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(example, {}, "README", None, 0)
    )
    assert result.attempted >= 5 and result.failed == 0


@pytest.mark.parametrize(
    ("version", "machine", "glibc", "words"),
    [
        ((3, 11, 5), "linux-aarch64", (2, 28), None),
        ((3, 14, 9), "win-amd64", (), None),
        ((3, 11, 2), "linux-x86_64", (2, 36), "PYTHON="),
        ((3, 15, 0), "win-amd64", (), "-3.13 after py"),
        ((3, 13, 0), "macosx-x86_64", (), "Apple silicon"),
        ((3, 13, 0), "linux-x86_64", (), "glibc"),
    ],
)
def test_a_machine_that_the_pins_do_not_serve_is_told_so(version, machine, glibc, words):
    reason = runpy.run_path(str(ROOT / "check_machine.py"))["obstacle"](
        version, True, machine, glibc
    )
    assert (words in reason and "REQUIREMENTS=" in reason) if words else reason == ""
