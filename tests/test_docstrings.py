"""Every public function has its parameters, its result, its references and an example that runs."""

import doctest
import inspect
import json
import re
import warnings
from pathlib import Path

import matplotlib
import pytest

import creditlib as cl

ROOT = Path(__file__).parents[1]
PUBLIC = {
    f"{prefix}.{name}": getattr(module, name)
    for prefix, module in {"cl": cl, "cl.datasets": cl.datasets, "cl.plots": cl.plots}.items()
    for name in module.__all__
}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isroutine(each)}
CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)}
MEMBERS = {
    f"{name}.{attribute}": member
    for name, each in CLASSES.items()
    for attribute, member in inspect.getmembers(each)
    if not attribute.startswith("_") and hasattr(member, "__get__")  # methods and properties
}
DOCSTRINGS = {
    name: inspect.getdoc(each) or "" for name, each in (FUNCTIONS | CLASSES | MEMBERS).items()
}
WITH_EXAMPLES = [name for name, text in DOCSTRINGS.items() if ">>>" in text]
#: These set up a notebook or arrange a figure. They have no source, and no chapter derives them.
WITHOUT_A_SOURCE = {
    "cl.explore",
    "cl.slider",
    "cl.use_style",
    "cl.plots.label_curves",
    "cl.plots.panels",
    "cl.plots.percent",
}
LINK = re.compile(r'[Ss]ection (\d+(?:\.\d+)+),\s+"([^"]+)"')


def sections(function):
    """The text under each heading of a docstring."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(function), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def headings():
    """The title of each numbered section of the book."""
    for file in (ROOT / "chapters").glob("*.ipynb"):
        for cell in json.loads(file.read_text(encoding="utf-8"))["cells"]:
            yield from re.findall(r"^##+ ([\d.]+) (.*)", "".join(cell["source"]), re.MULTILINE)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_parameters_are_those_of_the_function(name):
    lines = re.findall(r"^\S.*", sections(FUNCTIONS[name]).get("Parameters", ""), re.MULTILINE)
    documented = re.findall(r"\w+", " ".join(lines))
    assert sorted(documented) == sorted(inspect.signature(FUNCTIONS[name]).parameters)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_result_is_described(name):
    returns_nothing = inspect.signature(FUNCTIONS[name]).return_annotation is None
    assert ("Returns" in sections(FUNCTIONS[name])) != returns_nothing


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - WITHOUT_A_SOURCE))
def test_the_references_lead_to_the_book(name):
    assert LINK.search(sections(FUNCTIONS[name]).get("References", ""))


def test_each_link_names_the_title_that_its_section_has():
    """After a section has moved or been renamed, this lists the docstrings to correct."""
    titles = dict(headings())
    links = [
        (file.name, number, " ".join(title.split()))
        for file in (ROOT / "creditlib").rglob("*.py")
        for number, title in LINK.findall(file.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for link in links if titles.get(link[1]) != link[2]] == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_function_has_an_example(name):
    _, heading, section = DOCSTRINGS[name].partition("\nExamples\n--------\n")
    assert heading, f"{name} has no Examples section"
    code = "".join(example.source for example in doctest.DocTestParser().get_examples(section))
    assert "import creditlib as cl\n" in code
    assert f"{name}(" in code


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_example_runs_with_empty_globals(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(DOCSTRINGS[name], {}, name, None, 0)
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    report = []
    with warnings.catch_warnings(), matplotlib.rc_context():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", "The `ipykernel.comm.Comm`")  # which ipywidgets 7 uses
        result = doctest.DocTestRunner(verbose=False, optionflags=flags).run(
            example, out=report.append
        )
    assert not result.failed, "".join(report)
    assert not list(tmp_path.iterdir()), "The example left a file in the working folder."
