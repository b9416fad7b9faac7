"""Students' notebooks lack the checks and solutions, so nothing that they see may rest on one."""

import dis
from pathlib import Path
from types import CodeType

import nbformat
import pytest
from IPython.core.inputtransformer2 import TransformerManager
from nbformat.v4 import new_code_cell

CHAPTERS = sorted((Path(__file__).parents[2] / "chapters").glob("*.ipynb"))


def uses(code):
    """Each reading and setting of a global name, in order, with those in functions."""
    for step in dis.get_instructions(code):
        if isinstance(step.argval, CodeType):
            yield from (use for use in uses(step.argval) if use[0] == "LOAD_GLOBAL")
        elif step.opname in ("LOAD_NAME", "LOAD_GLOBAL", "STORE_NAME"):
            yield step.opname, step.argval


def borrowed(cells):
    """The names that a cell reads from one that its reader may not have."""
    set_by, found = {}, set()
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        tags = cell.metadata.get("tags", [])
        kind = next((tag for tag in ("check", "solution") if tag in tags), "shown")
        source = TransformerManager().transform_cell(cell.source)
        for action, name in uses(compile(source, "cell", "exec")):
            if action == "STORE_NAME":
                set_by[name] = kind
            elif kind != "check" and set_by.get(name, "shown") not in ("shown", kind):
                found.add(name)
    return found


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda file: file.stem)
def test_no_cell_reads_a_name_that_a_hidden_cell_set(chapter):
    assert borrowed(nbformat.read(chapter, as_version=4).cells) == set()


def test_the_search_finds_a_new_name_and_an_overwritten_one():
    cells = [
        new_code_cell("a = b = 1"),
        new_code_cell("a = c = d = 2", metadata={"tags": ["check"]}),
        new_code_cell("d = 3\ndef f():\n    return a + b + c + d"),
    ]
    assert borrowed(cells) == {"a", "c"}
