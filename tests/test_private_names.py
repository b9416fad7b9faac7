"""A name that starts with _ is used only by the module that defines it."""

import ast
import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "creditlib"
#: Other libraries' private names that we cannot do without. docs/maintaining.md says why.
FOREIGN = {
    "_errors.py": {"_getframe"},
    "io/sas.py": {"_subheader_processors"},
    "scorecards/formats/excel/packing.py": {"_archive", "_drawing", "_rels"},
}
OWN_OBJECTS = {"self", "cls", "super()"}


def is_private(name):
    return name.startswith("_") and not name.startswith("__")


def defined_in(tree):
    """The functions, fields and attributes that a module gives its own classes."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            yield node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in OWN_OBJECTS:
            yield node.attr


def borrowed(source):
    """The private names that a module uses, although another module defines them."""
    tree, used = ast.parse(source), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) not in OWN_OBJECTS:
            used.add(node.attr)
        elif isinstance(node, ast.ImportFrom) and node.module:
            used.update(alias.name for alias in node.names)
    return set(filter(is_private, used)) - set(defined_in(tree))


def named(pattern):
    return [file.relative_to(PACKAGE).as_posix() for file in sorted(PACKAGE.rglob(pattern))]


def test_no_module_uses_the_private_names_of_another():
    found = {
        name: borrowed((PACKAGE / name).read_text(encoding="utf-8")) - FOREIGN.get(name, set())
        for name in named("*.py")
    }
    assert {name: names for name, names in found.items() if names} == {}


@pytest.mark.parametrize("name", named("*.html"))
def test_no_template_uses_a_private_name(name):
    assert re.findall(r"[\w\])]\._\w+", (PACKAGE / name).read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("def f(card): return card._reference", {"_reference"}),
        ("from .a import _b, c", {"_b"}),
        ("class A:\n _x: int\ndef f(a): return a._x", set()),
        ("class B(A):\n def f(self): return self._x, super()._notes()", set()),
    ],
)
def test_the_check_tells_a_borrowed_name_from_an_own_one(source, names):
    assert borrowed(source) == names
