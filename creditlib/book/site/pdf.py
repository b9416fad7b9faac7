"""Printing the built book: ``python -m creditlib.book.site.pdf _build/html book.pdf``."""

import os
import shutil
import sys
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from playwright.sync_api import Error, sync_playwright
from pypdf import PdfReader, PdfWriter

from .print_edition import PrintEdition

TYPESET = "async () => { await MathJax.startup.promise; await document.fonts.ready }"
#: Chromium would shrink the whole book to fit one wide table, and cut off what is still too wide.
FIT = """() => document.querySelectorAll('table, div.math mjx-math').forEach(box => {
    const room = box.parentElement.clientWidth, width = box.getBoundingClientRect().width;
    if (width > room + 1) box.style.zoom = 0.97 * room / width;
})"""
NUMBER = """numbers => document.querySelectorAll('.cl-contents a').forEach(
    link => link.lastElementChild.textContent = numbers[link.hash.slice(1)])"""


def launch(playwright: Any) -> Any:
    """Chromium from $CHROMIUM, from the PATH or else Playwright's own."""
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    try:
        flags = ["--disable-background-networking"]
        return playwright.chromium.launch(executable_path=path, args=flags)
    except Error as error:
        sys.exit(
            f"The PDF needs Chromium, which did not start: {error.message.splitlines()[0]}\n"
            "Install it, or set CHROMIUM to the path of Chromium or Chrome."
        )


def _page_numbers(pdf: PdfReader) -> dict[str, int]:
    """The page, counting from 1, of everything that a link leads to."""
    pages: dict[Any, int] = {page.indirect_reference: n for n, page in enumerate(pdf.pages, 1)}
    return {name.lstrip("/"): pages[to.page] for name, to in pdf.named_destinations.items()}


def _print(book: PrintEdition) -> PdfReader:
    """Print once to learn the page numbers, and again with them in the contents."""
    with sync_playwright() as playwright, TemporaryDirectory() as folder:
        file = Path(folder) / "book.html"
        file.write_text(book.html(), encoding="utf-8")
        page = launch(playwright).new_page()
        page.emulate_media(media="print")
        page.goto(file.as_uri(), timeout=0)
        page.evaluate(TYPESET)
        page.evaluate(FIT)
        options = {"prefer_css_page_size": True, "print_background": True}
        page.evaluate(NUMBER, _page_numbers(PdfReader(BytesIO(page.pdf(**options)))))
        return PdfReader(BytesIO(page.pdf(**options)))


def write_pdf(site: Path, target: Path) -> int:
    """Write the book with its bookmarks, and return its number of pages."""
    book = PrintEdition(site.resolve())
    printed = _print(book)
    numbers, writer = _page_numbers(printed), PdfWriter(clone_from=printed)
    parents: dict[int, Any] = {}
    for entry in book.entries:
        parents[entry.depth] = writer.add_outline_item(
            title=entry.title,
            page_number=numbers[entry.anchor] - 1,
            parent=parents.get(entry.depth - 1),
            is_open=entry.depth == 0,
        )
    writer.write(target)
    return len(printed.pages)


if __name__ == "__main__":
    print(f"Wrote {write_pdf(Path(sys.argv[1]), Path(sys.argv[2]))} pages to {sys.argv[2]}")
