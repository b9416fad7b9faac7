"""The saved report in Chromium: on a desktop, on a phone and on paper."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import creditlib as cl
from creditlib.io.reader import read_loans
from creditlib.io.resources import bundled
from creditlib.reports.validation.report import validate

pytestmark = pytest.mark.browser

NAMES = ["<script>alert(1)</script>", "$a_b$", "=1+1"]
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    loans = read_loans(bundled("data") / "sample_export.csv").rename(columns={"PD": NAMES[1]})
    loans[NAMES[0]] = np.resize([*NAMES, "long" * 40], len(loans))
    options = {"challenger": "Old PD", "segment": NAMES[0], "applicants": 5500, "resamples": 50}
    report = validate(loans, default="Outcome", bad="bad", score=NAMES[1], **options)
    return report.to_html(tmp_path_factory.mktemp("report") / "report.html").as_uri()


@pytest.mark.parametrize(("width", "scheme"), [(1200, "light"), (360, "dark")])
def test_on_screen(page, address, width, scheme):
    events = []
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=scheme)
    page.goto(address)
    assert events == [address]
    assert page.evaluate(OVERFLOW) == 0
    assert set(NAMES) <= set(page.locator("th").all_inner_texts())
    assert set(NAMES) <= set(page.locator("svg text").all_text_contents())
    panels = [panel.bounding_box() for panel in page.get_by_role("img").all()]
    assert len(panels) == 10 and min(panel["width"] for panel in panels) > 260


@pytest.mark.parametrize("width", [1200, 360])
def test_the_document_and_the_monitoring_fit_the_screen(page, tmp_path, width):
    loans = cl.simulate_portfolio(6000, seed=0).assign(default=lambda d: d.recovered > 0)
    loans["home"] = loans.home.replace({"owner": NAMES[0], "family": "long" * 40})
    parts = cl.split(loans, time="opened")
    card = cl.scorecard(parts[0], default="default", features=["home", "income", "card_use"])
    page.set_viewport_size({"width": width, "height": 800})
    for report in (
        cl.document(card, *parts),
        cl.monitor(card, loans.assign(home=NAMES[0]), time="opened"),
    ):
        page.goto(report.to_html(tmp_path / "page.html", overwrite=True).as_uri())
        assert page.evaluate(OVERFLOW) == 0
        assert report.verdict in page.locator(".cl-verdict").inner_text()
        assert any(NAMES[0] in text for text in page.locator("th").all_inner_texts())


def test_on_paper_no_table_is_cut_off(page, address):
    page.set_viewport_size({"width": 672, "height": 1000})  # A4 within its margins
    page.emulate_media(media="print")
    page.goto(address)
    assert page.evaluate(OVERFLOW) == 0
    assert max(t.bounding_box()["width"] for t in page.locator("table").all()) <= 672
    assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 6


def wide_reports():
    """Twenty-eight features, one with a name of 81 characters, over 23 months."""
    rng, rows = np.random.default_rng(0), 14_000
    names = ["n" * 81, *(f"feature_{number}" for number in range(27))]
    loans = pd.DataFrame(rng.normal(size=(rows, len(names))), columns=names)
    loans["bad"] = rng.random(rows) < expit(0.3 * loans.sum(axis=1) - 1)
    loans["opened"] = np.resize(pd.date_range("2022-01", periods=23, freq="MS"), rows)
    parts = cl.split(loans, seed=0)
    card = cl.scorecard(parts[0], default="bad", features=names, max_bins=3)
    scored = loans.assign(pd=card.predict(loans))
    return (
        cl.document(card, *parts),
        cl.monitor(card, loans.assign(**{names[0]: 2}), time="opened"),
        validate(scored, default="bad", score="pd", segment=names[0], time="opened", resamples=50),
    )


def test_on_paper_many_features_long_names_and_many_months_fit(page, tmp_path):
    page.set_viewport_size({"width": 672, "height": 1000})
    page.emulate_media(media="print")
    for report in wide_reports():
        page.goto(report.to_html(tmp_path / "page.html", overwrite=True).as_uri())
        assert page.evaluate(OVERFLOW) == 0
    months = page.locator("svg text").filter(has_text=re.compile(r"^202\d-\d\d$")).all()
    boxes = [month.bounding_box() for month in months]
    assert len(boxes) == 23
    for above, below in pairwise(boxes):
        assert below["x"] > above["x"] + 50 or below["y"] >= above["y"] + above["height"] - 1
