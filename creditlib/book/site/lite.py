"""The edition that runs in the reader's browser: JupyterLite, the chapters and the library."""

import json
import shutil
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from ..launch import BROWSER_CELL, write_with_first_cell

FOLDER = "lite"
PYODIDE = "https://cdn.jsdelivr.net/pyodide/v0.27.7/full/pyodide.js"
KERNEL = "@jupyterlite/pyodide-kernel-extension:kernel"
#: What the library needs and Pyodide lacks. All are pure Python.
PACKAGES = [
    "comm",
    "et-xmlfile",
    "formulaic",
    "interface-meta",
    "ipywidgets",
    "jupyterlab-widgets",
    "lazy-loader",
    "openpyxl",
    "sqlglot",
]
SETTINGS = {
    "appName": "Credit Scoring",
    "litePluginSettings": {
        # The name creditlib on PyPI is not ours, so nothing may be fetched from there.
        KERNEL: {"pyodideUrl": PYODIDE, "disablePyPIFallback": True}
    },
    "settingsOverrides": {
        "@jupyterlab/docmanager-extension:plugin": {
            "defaultViewers": {"markdown": "Markdown Preview"}
        }
    },
}


def button(page: str) -> str:
    """The link from a chapter's page to its notebook, with what the reader should know first."""
    root, name = "../" * page.count("/"), PurePosixPath(page).name
    return (
        f'<p class="cl-run"><a href="{root}{FOLDER}/lab/index.html?path={name}.ipynb" '
        'target="_blank" rel="noopener">Run in your browser</a><span>Downloads about 85 MB the '
        "first time, mostly Python from cdn.jsdelivr.net. Your work is kept in this browser only. "
        f'<a href="{root}chapters/running.html">More about this</a></span></p>'
    )


def write_chapters(folder: Path, *, solutions: bool = False) -> None:
    kernel = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
    write_with_first_cell(folder, BROWSER_CELL, solutions=solutions, kernelspec=kernel)


def _repack(name: str, folder: Path) -> None:
    """Make a wheel of an installed package: it has the pinned version, and needs no network."""
    package = distribution(name)
    wheel = folder / f"{name.replace('-', '_')}-{package.version}-py3-none-any.whl"
    with ZipFile(wheel, "w", ZIP_DEFLATED) as archive:
        for file in package.files or []:
            if not {"..", "__pycache__"} & set(file.parts):
                archive.write(file.locate(), file.as_posix())


def _run(*command: str | Path, folder: Path) -> None:
    done = subprocess.run([sys.executable, "-m", *command], cwd=folder, capture_output=True)
    if done.returncode:
        output = (done.stdout + done.stderr).decode(errors="replace")
        raise RuntimeError(f"{command[0]} failed to build the browser's edition:\n{output}")


def build(source: Path, target: Path) -> None:
    """Write the edition to ``target``, from the checkout at ``source``."""
    with TemporaryDirectory() as name:
        work = Path(name)
        _run("hatchling", "build", "-t", "wheel", "-d", work / "pypi", folder=source)
        for package in PACKAGES:
            _repack(package, work / "pypi")
        write_chapters(work / "files")
        settings = {"jupyter-lite-schema-version": 0, "jupyter-config-data": SETTINGS}
        (work / "jupyter-lite.json").write_text(json.dumps(settings), encoding="utf-8")
        apps = [f"--apps={app}" for app in ("lab", "notebooks", "tree", "edit")]
        lean = ["--no-sourcemaps", "--no-unused-shared-packages"]
        _run("jupyterlite_core", "build", *apps, *lean, folder=work)
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(work / "_output", target)
