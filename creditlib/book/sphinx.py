"""The Sphinx extension that turns the chapters into the built book."""

import json
import os
import shutil
from itertools import groupby
from pathlib import Path
from typing import Any

from jupyter_client.manager import KernelManager

from .._results import BUILD_FLAG
from . import launch
from .course import tagged


def _markdown(text: str) -> dict[str, Any]:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def prepare_notebook(app: Any, docname: str, source: list[str]) -> None:
    """Hide the check cells, which still run; fold explorers' code and each run of solutions."""
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    notebook = json.loads(source[0])
    for cell in notebook["cells"]:
        if tagged(cell, "check"):
            cell["metadata"]["tags"].append("remove-cell")
        elif cell["cell_type"] == "code" and "cl.explore(" in "".join(cell["source"]):
            cell["metadata"].setdefault("tags", []).append("hide-input")
    cells = []
    for solution, run in groupby(notebook["cells"], lambda cell: tagged(cell, "solution")):
        if solution:
            opening = _markdown('<details class="cl-solution"><summary>Solution</summary>')
            cells += [opening, *run, _markdown("</details>")]
        else:
            cells += run
    notebook["cells"] = [cell | {"id": f"cell-{n}"} for n, cell in enumerate(cells)]
    source[0] = json.dumps(notebook)


def drop_thebe(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Thebe's scripts throw on every page, even when it is switched off."""
    for key in ("script_files", "css_files"):
        context[key][:] = [
            asset
            for asset in context[key]
            if "thebe" not in f"{asset.filename} {asset.attributes}".lower()
        ]


def configure(app: Any, config: Any) -> None:
    config.html_static_path.append(str(Path(__file__).parent / "static"))
    if repository := os.environ.get(launch.REPOSITORY):
        config.html_theme_options.update(launch.theme_options(repository))


def write_launch_folder(app: Any, error: Exception | None) -> None:
    if error is None and (repository := os.environ.get(launch.REPOSITORY)):
        folder = Path(app.outdir).parent / "launch"
        shutil.rmtree(folder, ignore_errors=True)
        launch.write_folder(folder, repository, os.environ.get(launch.REVISION, "HEAD"))


def setup(app: Any) -> dict[str, Any]:
    os.environ[BUILD_FLAG] = "1"  # the notebooks' kernels inherit it
    # A kernel logs a warning unless its connection is encrypted, and MyST-NB has no setting for it.
    if trait := getattr(KernelManager, "transport_encryption", None):
        trait.default_value = "auto"
    app.connect("config-inited", configure)
    app.connect("source-read", prepare_notebook)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("build-finished", write_launch_folder)
    app.add_js_file("explore.js")
    app.add_css_file("book.css")
    return {"parallel_read_safe": True}
