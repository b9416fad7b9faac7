"""The course kit: the chapters as notebooks for students to work in."""

import json
import os
import re
from collections.abc import Callable, Collection, Iterator
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from .._files import write_whole, writing
from ..io.resources import bundled

Cell = dict[str, Any]

#: A page with a MyST directive reads well only in the built book.
DIRECTIVE = re.compile(r"^`{3,}\{", re.MULTILINE)
#: Code, which must stay as it is, or a relative link to a page.
LINK = re.compile(
    r"(?P<ticks>`+).*?(?P=ticks)"
    r"|(?<!!)\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\]"
    r"\((?:\./)?(?P<page>[^():#\s]+\.(?:md|ipynb))(?:#[^()\s]*)?\)",
    re.DOTALL,
)


def _unlinked(markdown: str, pages: Collection[str]) -> str:
    """Turn links to any page but these into plain text.

    >>> _unlinked("See [KS](glossary.md#ks) and [the API](api.md).", ["glossary.md"])
    'See [KS](glossary.md#ks) and the API.'
    """

    def unlink(match: re.Match[str]) -> str:
        return match["text"] if match["page"] and unquote(match["page"]) not in pages else match[0]

    return LINK.sub(unlink, markdown)


def tagged(cell: Cell, tag: str) -> bool:
    return tag in cell["metadata"].get("tags", [])


def new_cell(kind: str, source: str) -> Cell:
    results: Cell = {"execution_count": None, "outputs": []} if kind == "code" else {}
    return {"cell_type": kind, "metadata": {}, "source": source} | results


def with_markdown_edited(name: str, text: str, edit: Callable[[str, bool], str]) -> str:
    """A page with its Markdown edited. ``edit`` is also told whether it is in a solution."""
    if not name.endswith(".ipynb"):
        return edit(text, False)
    notebook = json.loads(text)
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            markdown = edit("".join(cell["source"]), tagged(cell, "solution"))
            cell["source"] = markdown.splitlines(keepends=True)
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def grouped_by_solution(cells: list[Cell]) -> Iterator[tuple[bool, Iterator[Cell]]]:
    """The cells without the checks, in consecutive groups, and whether each is a solution."""
    shown = (cell for cell in cells if not tagged(cell, "check"))
    return groupby(shown, lambda cell: tagged(cell, "solution"))


def _for_students(cells: list[Cell]) -> list[Cell]:
    """Drop the checks, and put one empty cell in the place of each solution."""
    kept: list[Cell] = []
    for solution, run in grouped_by_solution(cells):
        if solution:
            same_id = {key: value for key, value in next(run).items() if key == "id"}
            empty: Cell = {"execution_count": None, "metadata": {}, "outputs": [], "source": []}
            kept.append({"cell_type": "code", **same_id, **empty})
        else:
            kept += run
    return kept


def _without_outputs(text: str, solutions: bool) -> str:
    notebook = json.loads(text)
    if not solutions:
        notebook["cells"] = _for_students(notebook["cells"])
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell |= {"execution_count": None, "outputs": []}
    return json.dumps(notebook)


def write_notebooks(
    folder: str | PathLike[str], *, solutions: bool = False
) -> tuple[list[Path], list[Path]]:
    """Copy the chapters, and the plain Markdown pages that they link to, into a folder.

    Parameters
    ----------
    folder
        Created if it does not exist. No file in it is ever replaced, and each is written whole or
        not at all.
    solutions
        Keep the cells tagged ``solution`` and ``check``.

    Returns
    -------
    tuple
        The files written, and the files skipped because they exist.
    """
    source, target = bundled("chapters"), Path(folder).expanduser()
    files = [*sorted(source.glob("*.ipynb")), *sorted(source.glob("*.md"))]
    texts = {file.name: file.read_text(encoding="utf-8") for file in files}
    site_only = {n for n, text in texts.items() if n.endswith(".md") and DIRECTIVE.search(text)}
    pages = {name: text for name, text in texts.items() if name not in site_only}
    contents, skipped = {}, []
    for name, text in pages.items():
        file = target / name
        if os.path.lexists(file):
            skipped.append(file)
            continue
        if name.endswith(".ipynb"):
            text = _without_outputs(text, solutions)
        text = with_markdown_edited(name, text, lambda markdown, _: _unlinked(markdown, pages))
        contents[file] = text.encode()
    with writing(target):
        target.mkdir(parents=True, exist_ok=True)
    write_whole(contents)
    return list(contents), skipped
