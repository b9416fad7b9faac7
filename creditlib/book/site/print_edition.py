"""The built pages joined into one HTML document, with a cover and contents, ready to be printed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from posixpath import dirname, join, normpath
from typing import Any
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup
from jinja2 import Environment, FileSystemLoader
from markupsafe import Markup

from ..._version import __version__

HERE = Path(__file__).parent
#: What only a screen needs, the folded code included.
SCREEN_ONLY = "script, .headerlink, .viewcode-link, .toctree-wrapper, details.hide, .cl-run"


@dataclass(frozen=True)
class Entry:
    """A line of the contents. A part has the depth 0, a chapter 1 and a section 2."""

    depth: int
    title: str
    anchor: str


def _parse(file: Path) -> Any:
    return BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")


def _anchor(page: str, fragment: str = "") -> str:
    """An id that is unique in the whole book, and is a name in CSS too."""
    return re.sub(r"\W", "-", page.removesuffix(".html")) + (f"--{fragment}" if fragment else "")


def _css_string(text: str) -> Markup:
    return Markup('"' + "".join(f"\\{ord(letter):06x}" for letter in text) + '"')


def _resolve(page: str, path: str) -> str:
    return normpath(join(dirname(page), unquote(path))) if path else page


def _front_page(site: Path) -> str:
    return _parse(site / "index.html").meta["content"].partition("url=")[2]


def _in_order(site: Path, front: str) -> Iterator[tuple[str | None, int, str]]:
    """Each page of the site's menu, with the part that it opens, if any, and its depth."""
    yield None, 1, front
    menu = _parse(site / front).select(".bd-docs-nav ul:not(.bd-sidenav__home-link, ul ul)")
    for entries in menu:
        caption = entries.find_previous_sibling()
        part = caption.get_text(strip=True) if caption and caption.name == "p" else None
        for link in entries.select("li > a.internal"):
            yield part, len(link.find_parents("li")), _resolve(front, link["href"])
            part = None


def _words(heading: Any) -> str:
    """A heading as plain text, for bookmarks and page headers, where no formula can be set."""
    return re.sub(r"\\[()]?", "", heading.get_text())


def _article(site: Path, page: str, pages: list[str]) -> Any:
    """A page's text with all its answers unfolded, and its ids and links made the book's."""
    article = _parse(site / page).select_one("article.bd-article")
    for element in article.select(SCREEN_ONLY):
        element.extract()
    for details in article.select("details"):
        details["open"] = ""
    for section in article.select("section"):  # its top edge may be on the page before its heading
        heading = section.find(re.compile("h[1-6]"))
        heading["id"] = section.attrs.pop("id")
        heading.extend(heading.find_previous_siblings("span"))
    for element in article.find_all():
        for key, value in list(element.attrs.items()):
            if key in ("id", "for") or (key == "name" and element.name == "input"):
                element[key] = _anchor(page, value)
            elif key in ("href", "xlink:href") and not urlsplit(value).scheme:
                path, _, fragment = value.partition("#")
                if (target := _resolve(page, path)) in pages:
                    element[key] = "#" + _anchor(target, unquote(fragment))
                else:
                    del element[key]
            elif key == "src" and not urlsplit(value).scheme:
                element[key] = (site / _resolve(page, value)).as_uri()
            elif key in ("clip-path", "style"):
                element[key] = value.replace("url(#", f"url(#{_anchor(page)}--")
    article["id"] = _anchor(page)
    return article


class PrintEdition:
    """The articles of a built site, and the entries of their contents."""

    def __init__(self, site: Path) -> None:
        self.site = site
        front = _front_page(site)
        order = list(_in_order(site, front))
        pages = [page for _, _, page in order]
        self.articles = [_article(site, page, pages) for page in pages]
        self.title = self.articles[0].h1.get_text()
        motto = self.articles[0].select_one("h1 + p:has(> em:only-child)")
        self.motto = motto.extract().get_text() if motto and motto.string else ""
        self.articles[0].h1.string = "Preface"
        self.entries: list[Entry] = []
        for (part, depth, _), article in zip(order, self.articles, strict=True):
            if part:
                self.entries.append(Entry(0, part, article["id"]))
            self.entries.append(Entry(depth, _words(article.h1), article["id"]))
            for heading in article.select("h2:has(.section-number)"):
                self.entries.append(Entry(2, _words(heading), heading["id"]))

    def html(self) -> str:
        """The whole book, with the page numbers in its contents left blank."""
        templates = Environment(loader=FileSystemLoader(HERE / "templates"), autoescape=True)
        templates.filters["css_string"] = lambda heading: _css_string(_words(heading))
        return templates.get_template("print.html").render(
            book=self,
            static=(self.site / "_static").as_uri(),
            mathjax=next(self.site.glob("_static/**/tex-chtml.js")).as_uri(),
            version=__version__,
        )
