"""Every public function has an example, and every example can be pasted into fresh Python."""

import doctest
import inspect
import warnings

import matplotlib
import pytest

import creditlib as cl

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
