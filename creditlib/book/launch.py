"""Notebooks that first fetch the library: for the browser, and for Binder and Colab.

The last two open notebooks from a branch on GitHub, which these functions fill.
"""

import json
from pathlib import Path
from typing import Any

from .course import write_notebooks

#: The environment variables that give a build the repository's address and its commit.
REPOSITORY, REVISION = "CREDITLIB_REPOSITORY", "CREDITLIB_REVISION"
BRANCH = "launch-notebooks"
BROWSER_CELL = """\
# In the browser's edition, this fetches the library from the book's site.
# Anywhere else it does nothing.
import sys

if sys.platform == "emscripten":
    import logging

    import piplite

    await piplite.install("creditlib")
    logging.getLogger("matplotlib.font_manager").setLevel("ERROR")"""


def theme_options(repository: str) -> dict[str, Any]:
    return {
        "repository_url": repository,
        "repository_branch": BRANCH,
        "path_to_docs": "",
        "use_repository_button": True,
        "launch_buttons": {
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
            "notebook_interface": "jupyterlab",
        },
    }


def write_with_first_cell(
    folder: Path, source: str, *, solutions: bool = False, **metadata: Any
) -> None:
    """Write the course kit, with this code as the first code cell of each notebook."""
    cell: dict[str, Any] = {"cell_type": "code", "id": "install", "source": source}
    cell |= {"execution_count": None, "metadata": {}, "outputs": []}
    written, _ = write_notebooks(folder, solutions=solutions)
    for file in (file for file in written if file.suffix == ".ipynb"):
        notebook = json.loads(file.read_text(encoding="utf-8"))
        notebook["cells"].insert(1, cell)
        notebook["metadata"] |= metadata
        file.write_text(json.dumps(notebook, indent=1, ensure_ascii=False), encoding="utf-8")


def write_folder(folder: Path, repository: str, revision: str) -> None:
    """Write the students' notebooks, each with a first cell that installs this very revision."""
    requirement = f"git+{repository}@{revision}"
    source = (
        "# Installs the book's library if it is missing, as it is on Colab.\n"
        "from importlib.util import find_spec\n\n"
        'if find_spec("creditlib") is None:\n'
        f'    %pip install -q "{requirement}"'
    )
    write_with_first_cell(folder / "chapters", source)
    (folder / "requirements.txt").write_text(requirement + "\n", encoding="utf-8")
    (folder / "runtime.txt").write_text("python-3.11\n", encoding="utf-8")
