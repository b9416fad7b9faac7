"""The reference's index, and the links from chapters to entries and from entries to the source."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from html import escape
from importlib import import_module
from pathlib import Path
from typing import Any

from docutils import nodes
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer
from sphinx import addnodes
from sphinx.transforms import SphinxTransform
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from ..execute import PACKAGE

logger = logging.getLogger(__name__)


def _find(name: str) -> Any:
    """An object by a name such as ``plots.roc``, or None."""
    found: Any = import_module("creditlib")
    for part in name.split("."):
        found = getattr(found, part, None)
    return found


def _public() -> list[str]:
    names = []
    for name in _find("__all__"):
        inner = _find(name).__all__ if inspect.ismodule(_find(name)) else None
        names += [f"{name}.{part}" for part in inner] if inner else [name]
    return sorted((name for name in names if callable(_find(name))), key=str.lower)


def _link(name: str, text: nodes.Node, docname: str) -> nodes.Node:
    target = {"reftarget": f"creditlib.{name}", "refdoc": docname, "refwarn": True}
    return addnodes.pending_xref("", text, refdomain="py", reftype="obj", **target)


class ApiIndex(SphinxDirective):
    """Every public name in the order of the alphabet, with the first sentence of its entry."""

    def run(self) -> list[nodes.Node]:
        index = nodes.definition_list(classes=["cl-index"])
        for name in _public():
            summary = " ".join((inspect.getdoc(_find(name)) or "").split("\n\n")[0].split())
            summary = re.sub(r":\w+:`~?([^`]+)`", r"``\1``", summary)  # no link inside the index
            words = [
                nodes.literal("", part) if n % 2 else nodes.Text(part)
                for n, part in enumerate(summary.split(". ")[0].rstrip(".").split("``"))
            ]
            link = _link(name, nodes.literal("", name), self.env.docname)
            term = nodes.term("", "", link, ids=[f"creditlib.{name}"])
            definition = nodes.definition("", nodes.paragraph("", "", *words))
            index += nodes.definition_list_item("", term, definition)
        return [index]


def _page(file: Path) -> str:
    return f"source/{file.relative_to(PACKAGE).with_suffix('').as_posix()}"


def _definition(name: str) -> tuple[Path, int]:
    """Where a name is defined. A field has no code of its own, and leads to its class."""
    found = _find(name)
    if isinstance(found, property | cached_property):
        found = found.fget if isinstance(found, property) else found.func
    if not (inspect.isfunction(found) or inspect.ismethod(found) or inspect.isclass(found)):
        return _definition(name.rpartition(".")[0])
    found = inspect.unwrap(found)
    if not found.__module__.startswith("creditlib"):
        return _definition(name.rpartition(".")[0])
    return Path(inspect.getfile(found)), inspect.getsourcelines(found)[1]


class ApiLinks(SphinxTransform):
    """Link ``cl.name`` to its entry, ``creditlib/file.py`` to its page, and entries to both."""

    default_priority = 410

    def _to_source(self, file: Path, text: nodes.Node, line: int | None = None) -> nodes.reference:
        address = self.app.builder.get_relative_uri(self.env.docname, _page(file))
        fragment = f"#line-{line}" if line else ""
        return nodes.reference("", "", text, refuri=address + fragment, internal=True)

    def apply(self, **_: Any) -> None:
        for code in list(self.document.findall(nodes.literal)):
            text = code.astext()
            if isinstance(code.parent, nodes.reference | addnodes.pending_xref):
                continue
            name = text.removeprefix("cl.").partition("(")[0]
            if text.startswith("cl.") and callable(_find(name) or print):
                code.replace_self(_link(name, code.deepcopy(), self.env.docname))
            elif text.startswith("creditlib/") and text.endswith(".py"):
                if not (PACKAGE.parent / text).is_file():
                    logger.warning(f"The library has no file {text}.", location=code)
                code.replace_self(self._to_source(PACKAGE.parent / text, code.deepcopy()))
        for entry in self.document.findall(addnodes.desc_signature):
            if entry["ids"] and entry["ids"][0].startswith("creditlib."):
                file, line = _definition(entry["ids"][0].removeprefix("creditlib."))
                label = nodes.inline("", "source", classes=["viewcode-link"])
                entry += self._to_source(file, label, line)


def source_pages(app: Any) -> Iterator[tuple[str, dict[str, Any], str]]:
    """A page for each module of the library, and a list of them."""
    files = [f for f in sorted(PACKAGE.rglob("*.py")) if not f.name.startswith("__")]
    formatter = HtmlFormatter(linenos="inline", linespans="line")
    listed = []
    for file in files:
        page, code = _page(file), file.read_text(encoding="utf-8")
        name = escape(file.relative_to(PACKAGE.parent).as_posix())
        body = f"<h1>{name}</h1>{highlight(code, PythonLexer(), formatter)}"
        yield page, {"title": name, "body": body}, "source.html"
        summary = escape(code.partition("\n")[0].strip('r"'))
        address = app.builder.get_relative_uri("source/index", page)
        module = name.removeprefix("creditlib/")
        listed.append(f'<dt><a href="{address}">{module}</a></dt><dd>{summary}</dd>')
    body = f"<h1>The library's modules</h1><dl>{''.join(listed)}</dl>"
    yield "source/index", {"title": "The library's modules", "body": body}, "source.html"
