"""Every page of the built book, in Chromium."""

import json
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from bs4 import BeautifulSoup

pytestmark = pytest.mark.browser

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PAGES = [TOC["root"], *(entry["file"] for part in TOC["parts"] for entry in part["chapters"])]
BROKEN_MATH = "mjx-merror, mjx-mtext[style*=red], .math:not(:has(mjx-container))"


@pytest.fixture(scope="module")
def hosted():
    """The site under a sub-path, as on GitHub Pages."""
    server = ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=SITE.parent)
    )
    Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}/html"
    server.shutdown()


def visit(page, base, name):
    """Open a page with its solutions unfolded; return the list that collects its faults."""
    faults = []

    def guard(route):
        if route.request.url.startswith(base):
            return route.continue_()
        faults.append(f"outside request: {route.request.url}")
        return route.abort()

    page.route("**/*", guard)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.goto(f"{base}/{name}.html")
    page.evaluate("document.querySelectorAll('.cl-solution').forEach(d => d.open = true)")
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")
    return faults


def explorers_in_source(name):
    file = ROOT / f"{name}.ipynb"
    cells = json.loads(file.read_text(encoding="utf-8"))["cells"] if file.exists() else []
    return sum("cl.explore(" in "".join(c["source"]) for c in cells if c["cell_type"] == "code")


@pytest.mark.parametrize("name", PAGES)
def test_every_slider_moves_its_figure_and_nothing_is_broken(page, hosted, name):
    faults = visit(page, hosted, name)
    explorers = page.locator(".cl-explorer").all()
    assert len(explorers) == explorers_in_source(name)
    for explorer in explorers:
        drawing = explorer.locator("defs > g").first
        for slider in explorer.get_by_role("slider").all():
            assert slider.evaluate("input => input.labels[0].textContent")
            for key in ["End", "Home", "ArrowRight"]:
                before = drawing.inner_html(), slider.get_attribute("aria-valuetext")
                slider.press(key)
                assert drawing.inner_html() != before[0]
                assert slider.get_attribute("aria-valuetext") != before[1]
    assert page.locator(BROKEN_MATH).count() == 0
    assert "$" not in "".join(
        page.locator("article section > :is(p, blockquote)").all_inner_texts()
    )
    assert all(
        len(f.get_attribute("aria-label")) > 15 for f in page.locator(".cl-figure [role=img]").all()
    )
    assert page.locator(".output.stderr, .output.traceback").count() == 0
    assert faults == []


@pytest.mark.parametrize("name", PAGES)
def test_from_a_file_on_a_phone_in_the_dark(page, name):
    page.set_viewport_size({"width": 360, "height": 740})
    page.emulate_media(color_scheme="dark")
    faults = visit(page, SITE.as_uri(), name)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator(BROKEN_MATH).count() == 0
    assert all(f.bounding_box()["width"] > 230 for f in page.locator(".cl-figure [role=img]").all())
    page.locator(".primary-toggle:visible").first.click()
    page.locator(".bd-sidebar-primary").get_by_role("link", name="Glossary").click(timeout=5000)
    page.wait_for_load_state()
    assert faults == []


def test_search_finds_a_chapter(page, hosted):
    page.goto(f"{hosted}/search.html?q=parcelling")
    page.locator("#search-results").get_by_role("link", name="4. Reject inference").first.click()
    assert "04-reject-inference" in page.url


@cache
def parsed(file):
    return BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")


@pytest.mark.parametrize("name", PAGES)
def test_the_page_is_light_and_its_links_lead_somewhere(name):
    file = SITE / f"{name}.html"
    assert file.stat().st_size < 3_000_000
    for link in parsed(file).select("a[href]"):
        address = urlsplit(link["href"])
        if not address.scheme:
            target = (file.parent / unquote(address.path)).resolve() if address.path else file
            assert target.is_file(), link
            assert not address.fragment or parsed(target).find(id=unquote(address.fragment)), link
