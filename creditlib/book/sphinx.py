"""The Sphinx extension that turns the chapters into the built book."""

import os
import shutil
from pathlib import Path
from typing import Any

from sphinx.errors import SphinxError
from sphinx.util import logging

from . import launch
from .execute import SITE, RunError, execute
from .site import api, lite
from .site.chapter_map import MARKER, chapter_map
from .site.numbering import renumber
from .site.pages import code_of, with_outputs
from .site.structure import BookStructure

logger = logging.getLogger(__name__)


def prepare_pages(app: Any, env: Any, to_read: list[str]) -> None:
    """Before Sphinx reads a page: number them all, and run the code whose results are stale."""
    to_read[:] = sorted(env.found_docs)  # a page's numbers and outputs depend on other files
    files = {docname: Path(env.doc2path(docname)) for docname in to_read}
    names = {docname: docname + file.suffix for docname, file in files.items()}
    texts = {names[docname]: file.read_text(encoding="utf-8") for docname, file in files.items()}
    pages, faults = renumber(texts)
    for fault in faults:
        logger.warning(fault)
    code = {name: cells for name, text in pages.items() if (cells := code_of(name, text))}
    try:
        outputs = execute(code, Path(app.outdir).parent / "executed", logger.info)
    except RunError as error:
        raise SphinxError(str(error)) from None
    for name, text in pages.items():
        if MARKER in text:
            pages[name] = text.replace(MARKER, chapter_map(pages))
    ready = {d: with_outputs(name, pages[name], outputs.get(name, [])) for d, name in names.items()}

    def substitute(_: Any, docname: str, source: list[str]) -> None:
        source[0] = ready.pop(docname, source[0])

    app.connect("source-read", substitute)


def drop_thebe(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Thebe's scripts raise an error on every page, even when it is switched off."""
    for key in ("script_files", "css_files"):
        context[key][:] = [
            asset
            for asset in context[key]
            if "thebe" not in f"{asset.filename} {asset.attributes}".lower()
        ]


def configure(app: Any, config: Any) -> None:
    config.numfig = False  # the numbers are written in the notebooks
    config.html_static_path.append(str(SITE / "static"))
    config.templates_path.append(str(SITE / "templates"))
    config.html_logo = config.html_favicon = str(SITE / "static" / "mark.svg")
    if repository := os.environ.get(launch.REPOSITORY):
        config.html_theme_options.update(launch.theme_options(repository))


def write_launch_folder(app: Any, error: Exception | None) -> None:
    if error is None and (repository := os.environ.get(launch.REPOSITORY)):
        folder = Path(app.outdir).parent / "launch"
        shutil.rmtree(folder, ignore_errors=True)
        launch.write_folder(folder, repository, os.environ.get(launch.REVISION, "HEAD"))


def has_edition(app: Any) -> bool:
    """The browser's edition needs a wheel of the library, and so the library's source."""
    return (Path(app.srcdir) / "pyproject.toml").exists() and app.builder.name == "html"


def add_run_button(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if context.get("page_source_suffix") == ".ipynb" and has_edition(app):
        context["body"] = context["body"].replace("</h1>", "</h1>" + lite.button(page), 1)


def write_edition(app: Any, error: Exception | None) -> None:
    if error is None and has_edition(app):
        logger.info("Writing the edition that runs in the browser")
        lite.build(Path(app.srcdir), Path(app.outdir) / lite.FOLDER)


def setup(app: Any) -> dict[str, Any]:
    app.connect("config-inited", configure, priority=600)  # after Jupyter Book has set numfig
    app.connect("env-before-read-docs", prepare_pages)
    app.add_transform(BookStructure)
    app.add_transform(api.ApiLinks)
    app.add_directive("api-index", api.ApiIndex)
    app.connect("html-collect-pages", api.source_pages)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("build-finished", write_launch_folder)
    app.connect("html-page-context", add_run_button)
    app.connect("build-finished", write_edition)
    for script in ("explore", "enlarge", "run"):
        app.add_js_file(f"{script}.js")
    for sheet in ("identity", "book", "exhibits"):
        app.add_css_file(f"{sheet}.css")
    return {"parallel_read_safe": False}
