"""Running the book's code, on every core, and only where something that it depends on changed."""

import json
import os
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from importlib.metadata import distributions
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

from .._files import write_whole
from .._results import BUILD_FLAG
from ..io.resources import bundled

#: The outputs of each cell of one page.
Outputs = list[list[dict[str, Any]]]

PACKAGE = Path(__file__).parents[1]
#: This folder only formats pages, and no kernel imports it.
SITE = PACKAGE / "book" / "site"
SECONDS_PER_CELL = 600


class RunError(Exception):
    """A page's code failed, or the library changed while it ran."""


def environment_digest() -> str:
    """A digest of what a result depends on besides its own code: library, data and packages."""
    packages = sorted({f"{package.name} {package.version}" for package in distributions()})
    digest = sha256(json.dumps([sys.version, packages]).encode())
    for folder in (PACKAGE, bundled("data")):
        for file in sorted(folder.rglob("*")):
            if file.is_file() and "__pycache__" not in file.parts and SITE not in file.parents:
                digest.update(file.relative_to(folder).as_posix().encode())
                digest.update(sha256(file.read_bytes()).digest())
    return digest.hexdigest()


def _run(cells: list[str]) -> Outputs:
    """Run the cells under this Python, in an empty folder and without the user's own settings."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in cells])
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    if manager.has_trait("transport_encryption"):  # without it the kernel logs a warning
        manager.transport_encryption = "auto"
    client = NotebookClient(notebook, km=manager, timeout=SECONDS_PER_CELL)
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        settings = Path(folder) / ".settings"
        settings.mkdir()
        (settings / "matplotlibrc").touch()
        variables = {
            BUILD_FLAG: "1",
            "PYTHONPATH": str(PACKAGE.parent),
            "IPYTHONDIR": str(settings),
            "MATPLOTLIBRC": str(settings),
            "OPENBLAS_NUM_THREADS": "1",
            "OMP_NUM_THREADS": "1",
        }
        client.execute(cwd=folder, env=os.environ | variables, cleanup_kc=True)
    return [cell.outputs for cell in notebook.cells]


def execute(
    pages: Mapping[str, list[str]], cache: Path, log: Callable[[str], object] = print
) -> dict[str, Outputs]:
    """The outputs of each page's code cells, from the cache if nothing that they need changed."""
    cache.mkdir(parents=True, exist_ok=True)
    before = environment_digest()
    files = {
        page: cache / f"{sha256(json.dumps([before, page, cells]).encode()).hexdigest()}.json"
        for page, cells in pages.items()
    }
    for outdated in set(cache.glob("*.json")) - set(files.values()):
        outdated.unlink()

    def refresh(page: str) -> None:
        started = perf_counter()
        try:
            outputs = _run(pages[page])
        except Exception as error:
            raise RunError(f"{page} failed. {error}") from error
        if environment_digest() != before:
            raise RunError(f"The library or its data changed while {page} ran. Build again.")
        write_whole({files[page]: json.dumps(outputs).encode()})
        log(f"Ran {page} in {perf_counter() - started:.0f} s")

    stale = [page for page in pages if not files[page].exists()]
    stale.sort(key=lambda page: -len("".join(pages[page])))  # a guess at the slowest first
    log(f"Running {len(stale)} of the {len(pages)} pages with code")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = [pool.submit(refresh, page) for page in stale]
    if errors := [str(run.exception()) for run in runs if run.exception()]:
        raise RunError("\n\n".join(errors))
    return {page: json.loads(file.read_text(encoding="utf-8")) for page, file in files.items()}
