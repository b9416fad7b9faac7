"""Rules that hold across the package, the chapters and the README."""

import doctest
import json
import re
from pathlib import Path

import pytest

import creditlib as cl

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "chapters").glob("*.ipynb"))


def test_the_reference_lists_every_public_name():
    page = (ROOT / "chapters" / "api.md").read_text(encoding="utf-8")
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


def test_the_example_in_the_readme():
    example = re.search(
        r"```pycon\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL
    )[1]
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(example, {}, "README", None, 0)
    )
    assert result.attempted >= 5 and result.failed == 0
