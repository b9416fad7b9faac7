"""Every page of the built book, in Chromium."""

import json
import re
from functools import cache
from io import BytesIO
from pathlib import Path
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest
from bs4 import BeautifulSoup
from PIL import Image

pytestmark = pytest.mark.browser

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
PAGES = re.findall(r"(?:root|file): (.+)", (ROOT / "_toc.yml").read_text(encoding="utf-8"))
BROKEN_MATH = "mjx-merror, mjx-mtext[style*=red], .math:not(:has(mjx-container))"
SCROLLING = """() => [...document.querySelectorAll('article, article *')]
    .filter(box => !box.closest('mjx-math'))  // MathJax clips the pieces of wide brackets
    .filter(box => box.scrollWidth > box.clientWidth + 1 && box.clientWidth > 1)
    .filter(box => box.matches('article') || getComputedStyle(box).overflowX != 'visible')
    .map(box => `${box.scrollWidth - box.clientWidth} px: ${box.textContent.slice(0, 80)}`)"""


@pytest.fixture
def hosted(server):
    return server.site


def visit(page, base, name):
    """Open a page with everything unfolded; return the list that collects its faults."""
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
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")
    return faults


def explorers_in_source(name):
    if (markdown := ROOT / f"{name}.md").exists():
        return markdown.read_text(encoding="utf-8").count("cl.explore(")
    cells = json.loads((ROOT / f"{name}.ipynb").read_text(encoding="utf-8"))["cells"]
    return sum("cl.explore(" in "".join(c["source"]) for c in cells if c["cell_type"] == "code")


@pytest.mark.parametrize("name", PAGES)
def test_every_slider_moves_its_figure_and_nothing_is_broken(page, hosted, name):
    faults = visit(page, hosted, name)
    explorers = page.locator(".cl-explorer").all()
    assert len(explorers) == explorers_in_source(name)
    for explorer in explorers:
        drawing = explorer.locator("defs > g").first
        for group in explorer.get_by_role("radiogroup").all():
            frames = set()
            for button in group.get_by_role("radio").all():
                button.check()
                frames.add(drawing.inner_html())
            assert len(frames) == group.get_by_role("radio").count()
        for slider in explorer.get_by_role("slider").all():
            assert slider.evaluate("input => input.labels[0].textContent")
            for key in ["End", "Home", "ArrowRight"]:
                before = drawing.inner_html(), slider.get_attribute("aria-valuetext")
                slider.press(key)
                assert drawing.inner_html() != before[0]
                assert slider.get_attribute("aria-valuetext") != before[1]
    assert page.locator(BROKEN_MATH).count() == 0
    assert "$" not in "".join(
        page.locator("article section > :is(p, blockquote), .cl-controls").all_inner_texts()
    )
    assert all(
        len(f.get_attribute("aria-label")) > 15 for f in page.locator(".cl-figure [role=img]").all()
    )
    assert page.locator(".output.stderr, .output.traceback").count() == 0
    assert page.evaluate(SCROLLING) == []
    assert faults == []


def test_the_search_for_scrolling_finds_a_long_line(page, hosted):
    visit(page, hosted, "chapters/01-quality")
    page.locator(".cell_input pre").first.evaluate("code => code.append('x'.repeat(200))")
    page.locator("div.math mjx-math").first.evaluate("formula => formula.style.width = '60em'")
    assert len(page.evaluate(SCROLLING)) >= 2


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
    assert file.stat().st_size < 1_500_000
    for link in parsed(file).select("a[href]"):
        address = urlsplit(link["href"])
        if not address.scheme:
            target = (file.parent / unquote(address.path)).resolve() if address.path else file
            assert target.is_file(), link
            assert not address.fragment or parsed(target).find(id=unquote(address.fragment)), link


@pytest.mark.parametrize("name", PAGES)
def test_figures_have_captions_and_numbers_lead_to_their_items(name):
    article = parsed(SITE / f"{name}.html").article
    for exhibit in article.select(".cl-figure, img, .cell_output table:not(.cl-solution *)"):
        assert len(exhibit.find_parent("figure").figcaption.get_text()) > 25
    assert not article.select(".caption-number"), "Sphinx has added numbers of its own"
    kinds = "section|equation|figure|table|definition|proposition|theorem|exercise|question"
    for kind, number in re.findall(rf"(?i)\b({kinds})s?\s(\d\d?(?:\.\d+)+)", article.get_text()):
        (chapter,) = SITE.glob(f"chapters/{int(number.split('.')[0]):02}-*.html")
        item = parsed(chapter).find(id=f"{kind.lower()}-{number.replace('.', '-')}")
        assert item and number in (item if item.get_text() else item.parent).get_text(), (
            kind,
            number,
        )


@pytest.mark.parametrize("name", [name for name in PAGES if "/api/" in name])
def test_every_entry_of_the_reference_leads_to_its_own_code(name):
    file = SITE / f"{name}.html"
    entries = parsed(file).select("dl.py:is(.function, .method, .class, .exception) > dt[id]")
    assert entries
    for entry in entries:
        path, line = entry.select_one("a:has(.viewcode-link)")["href"].split("#")
        line = parsed((file.parent / path).resolve()).find(id=line)
        code = "".join(part.get_text() for part in [line, *line.find_next_siblings(limit=2)])
        assert re.search(rf"(def|class) {entry['id'].split('.')[-1]}\b", code), entry["id"]


def test_figures_follow_the_dark_theme(page):
    page.emulate_media(color_scheme="dark")
    visit(page, SITE.as_uri(), "chapters/01-quality")
    for figure in page.locator(".cl-figure").all():
        brightness = np.asarray(Image.open(BytesIO(figure.screenshot())).convert("L"))
        assert np.median(brightness) < 80 and brightness.max() > 170
