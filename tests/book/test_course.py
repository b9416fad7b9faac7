import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from creditlib.book import course
from creditlib.cli import main
from creditlib.io.resources import bundled

LINKS = (
    "[a](two.ipynb#x), [b](glossary.md), [the `API`](api.md#c), "
    "[d](https://example.org/a.md), `[e](f.md)`"
)


def tagged(make, source, *tags):
    return make(source, metadata={"tags": list(tags)})


@pytest.fixture
def kit(tmp_path, monkeypatch):
    chapters = tmp_path / "chapters"
    chapters.mkdir()
    cells = [
        tagged(new_code_cell, "install", "install"),
        new_markdown_cell(LINKS),
        new_code_cell("1", execution_count=1, outputs=[new_output("stream", text="1")]),
        tagged(new_code_cell, "assert 1", "check"),
        new_markdown_cell("Exercise 1: Řezáč"),
        tagged(new_markdown_cell, "because", "solution"),
        tagged(new_code_cell, "assert 2", "check"),
        tagged(new_code_cell, "answer", "solution"),
        new_markdown_cell("Exercise 2"),
        tagged(new_code_cell, "answer", "solution"),
    ]
    nbformat.write(new_notebook(cells=cells), chapters / "one.ipynb")
    nbformat.write(new_notebook(), chapters / "two.ipynb")
    (chapters / "glossary.md").write_text("See [one](one.ipynb) and [two\nlines](api.md).\n")
    (chapters / "api.md").write_text("# API\n```{eval-rst}\n```\n")
    monkeypatch.setattr(course, "bundled", lambda folder: chapters)
    return tmp_path / "new" / "kit"


def cells_of(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return notebook.cells


def test_students_get_no_solutions_and_no_dead_links(kit):
    assert main(["notebooks", str(kit)]) == 0
    assert sorted(file.name for file in kit.iterdir()) == ["glossary.md", "one.ipynb", "two.ipynb"]
    cells = cells_of(kit / "one.ipynb")
    links = LINKS.replace("[the `API`](api.md#c)", "the `API`")
    sources = ["install", links, "1", "Exercise 1: Řezáč", "", "Exercise 2", ""]
    assert [cell.source for cell in cells] == sources
    assert (cells[2].outputs, cells[4].cell_type, cells[4].metadata) == ([], "code", {})
    assert (kit / "glossary.md").read_text() == "See [one](one.ipynb) and two\nlines.\n"


def test_instructors_get_every_cell(kit):
    assert main(["notebooks", str(kit), "--solutions"]) == 0
    assert len(cells_of(kit / "one.ipynb")) == 10


def test_a_students_work_is_never_replaced(kit, capsys):
    kit.mkdir(parents=True)
    (kit / "one.ipynb").write_text("my work")
    assert main(["notebooks", str(kit)]) == 0
    out = capsys.readouterr().out
    assert f"Skipped {kit / 'one.ipynb'}" in out and f"Wrote {kit / 'two.ipynb'}" in out
    assert (kit / "one.ipynb").read_text() == "my work"


def test_the_real_chapters(tmp_path):
    course.write_notebooks(tmp_path)
    notebooks = sorted(file.name for file in tmp_path.glob("*.ipynb"))
    assert notebooks == sorted(file.name for file in bundled("chapters").glob("*.ipynb"))
    for name in notebooks:
        for cell in cells_of(tmp_path / name):
            assert not {"solution", "check"} & set(cell.metadata.get("tags", []))
            for page in re.findall(r"\]\(([^():#]+\.(?:md|ipynb))", cell.source):
                assert (tmp_path / page).exists()


def test_a_full_disk_leaves_no_part_of_a_notebook(kit, full_disk, capsys):
    with full_disk(room=500):
        assert main(["notebooks", str(kit)]) == 1
    assert "one.ipynb' cannot be written" in capsys.readouterr().err
    assert not list(kit.iterdir())
    assert main(["notebooks", str(kit)]) == 0
    assert "Skipped" not in capsys.readouterr().out and len(cells_of(kit / "one.ipynb")) == 7
