"""Imports run one way, form no circle, and wait until they are needed."""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "creditlib"
STATISTICS = {
    "quality",
    "models",
    "censoring",
    "rejects",
    "cohorts",
    "scorecards",
    "assessment",
    "learners",
    "lifetime",
    "capital",
}
BY_CHAPTER = STATISTICS - {"scorecards", "assessment"}
#: What the parts of each layer may not import. The modules named with a _ lie below all.
ABOVE_REPORT = {"book", "cli", "ipywidgets"}
ABOVE_STATISTICS = {"plots", "reports", "matplotlib", *ABOVE_REPORT}
FORBIDDEN = {
    "_": {*STATISTICS, "io", *ABOVE_STATISTICS},
    "io": {*STATISTICS, *ABOVE_STATISTICS, "threading", "concurrent"},
    **{part: {"scorecards", "assessment", "io", *ABOVE_STATISTICS} for part in BY_CHAPTER},
    "assessment": {"io", *ABOVE_STATISTICS},
    "cohorts": {"scorecards", "assessment", "rejects", "io", *ABOVE_STATISTICS},
    "scorecards": {"assessment", "io", *ABOVE_STATISTICS},
    "plots": {"reports", *ABOVE_REPORT},
    "reports": ABOVE_REPORT,
    "book": {"cli"},
}


def run_time_nodes(node):
    """Every node of a syntax tree, except those under ``if TYPE_CHECKING``."""
    yield node
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from run_time_nodes(child)


def imports(package):
    """What each module imports at run time, in any form and in any place, as absolute names."""
    files = {
        ".".join(file.relative_to(package.parent).with_suffix("").parts): file
        for file in package.rglob("*.py")
    }
    graph = {}
    for module, file in files.items():
        found = graph[module.removesuffix(".__init__")] = set()
        for node in run_time_nodes(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name(
                    "." * node.level + (node.module or ""), module.rpartition(".")[0]
                )
                for name in (f"{base}.{alias.name}" for alias in node.names):
                    found.add(name if {name, f"{name}.__init__"} & files.keys() else base)
        found.discard("io")  # Python's own; ours is creditlib.io
    return graph


def part(name):
    """A folder or a top-level module of ours, or another library."""
    return name.removeprefix("creditlib.").partition(".")[0]


def faults(package):
    graph, by_part, found = imports(package), {}, []
    for module, targets in graph.items():
        ours = part(module)
        layer = "_" if ours.startswith("_") and ours != "__main__" else ours
        by_part.setdefault(ours, set()).update({part(target) for target in targets} - {ours})
        # The package's own front door leads to every layer at once.
        barred = FORBIDDEN.get(layer, set()) | {"creditlib"}
        found += [f"{module} imports {target}" for target in targets if part(target) in barred]
    for level in (graph, by_part):
        try:
            TopologicalSorter(level).prepare()
        except CycleError as error:
            found.append(f"a circle through {', '.join(sorted(set(error.args[1])))}")
    return found


def test_imports_run_one_way_and_form_no_circle():
    assert faults(PACKAGE) == []


def test_no_result_depends_on_the_folder_that_the_cache_ignores():
    users = {
        module
        for module, targets in imports(PACKAGE).items()
        if any(target.startswith("creditlib.book.site") for target in targets)
    }
    assert {m for m in users if not m.startswith("creditlib.book.site")} == {
        "creditlib.book.sphinx"
    }


@pytest.mark.parametrize(
    ("sources", "fault"),
    [
        ({"models/a": "from creditlib.plots import style"}, "models.a imports creditlib.plots"),
        ({"models/a": "import creditlib.reports.b"}, "models.a imports creditlib.reports.b"),
        ({"models/a": "import creditlib as cl"}, "models.a imports creditlib"),
        ({"models/a": "def f():\n import matplotlib.pyplot"}, "imports matplotlib.pyplot"),
        ({"models/a": "from .. import _b, book", "_b": "", "book/__init__": ""}, "creditlib.book"),
        ({"_a": "from .models.b import c"}, "_a imports creditlib.models.b"),
        ({"reports/a": "from . import b", "reports/b": "if False:\n from .a import c"}, "circle"),
        (
            {"models/a": "from ..quality.b import c", "quality/d": "from ..models.e import f"},
            "circle",
        ),
    ],
)
def test_the_check_sees_each_kind_of_fault(tmp_path, sources, fault):
    for name, source in sources.items():
        file = tmp_path / "creditlib" / f"{name}.py"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(source)
    assert fault in "\n".join(faults(tmp_path / "creditlib"))


def test_one_gini_loads_nothing_heavy():
    code = "import sys, creditlib as cl; cl.discrimination([0, 1], [1, 2]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    loaded = set(map(part, done.stdout.split()))
    assert "quality" in loaded
    assert not loaded & {
        "scipy",
        "formulaic",
        "statsmodels",
        "sklearn",
        "jinja2",
        *ABOVE_STATISTICS,
    }
