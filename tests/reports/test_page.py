"""The report as HTML."""

import os
import re
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import creditlib as cl
from creditlib._results import BUILD_FLAG
from creditlib.plots import svg
from creditlib.reports.validation.report import validate

NAMES = ["<script>alert(1)</script>", "$a_b$", "=1+1"]


class Page(HTMLParser):
    """The tags of some HTML, the addresses in it, and the texts inside each kind of tag."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.texts = [], [], {}
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for key, value in attributes if key.endswith(("href", "src"))]

    def handle_data(self, data):
        if data.strip():
            self.texts.setdefault(self.tags[-1], []).append(data.strip())


@pytest.fixture(scope="module")
def small():
    loans = pd.DataFrame({"bad": [0, 0, 1, 1], "pd": [0.1, 0.2, 0.8, 0.9], "group": list("aabb")})
    return validate(loans, default="bad", score="pd", segment="group", applicants=4, resamples=9)


def test_users_text_stays_text_and_the_page_needs_no_other_file(tmp_path, consumer):
    script, maths, formula = NAMES
    loans = pd.DataFrame({formula: np.where(consumer.default, script, maths)})
    loans[maths], loans[script] = consumer.amount / 5001, consumer.time
    loans["{{ 7*7 }}"] = np.resize([*NAMES, "贷款"], len(loans))
    options = {"challenger": script, "segment": "{{ 7*7 }}", "applicants": 5000, "title": script}
    report = validate(loans, default=formula, bad=script, score=maths, resamples=9, **options)
    html = report.to_html(tmp_path / "report.html").read_text(encoding="utf-8")
    page = Page(html)
    assert "script" not in page.tags
    assert page.texts["title"] == page.texts["h1"] == [script]
    assert {*NAMES, "贷款"} <= set(page.texts["text"])
    assert {*NAMES, "{{ 7*7 }}"} <= set(page.texts["th"])
    assert page.texts["h2"] == [
        *("Findings", "Indexes", "Curves", "Gains table", "Challenger", "Calibration"),
        *("Rejected applicants", "Segments", "The lights", "How this report was made"),
    ]
    assert {f"{value:.3f}" for value in report.intervals["estimate"]} <= set(page.texts["td"])
    assert all(address.startswith("#") for address in page.addresses)
    assert not re.search(r"url\((?!#)|@import|\bnan\b", html)
    assert plt.get_fignums() == []


def test_the_notebook_view_keeps_to_itself_and_repeats(small, monkeypatch):
    monkeypatch.setenv(BUILD_FLAG, "1")
    builds = []
    for _ in range(2):
        monkeypatch.setattr(svg, "_made", 0)
        builds.append(small._repr_html_())
    assert builds[0] == builds[1]
    assert builds[0].strip().startswith('<div class="cl-report tex2jax_ignore mathjax_ignore">')
    page = Page(builds[0])
    assert not [tag for tag in page.tags if re.fullmatch(r"h\d|body|section", tag)]
    style = re.sub(r"/\*.*?\*/", "", page.texts["style"][0], flags=re.DOTALL)
    assert all(
        rule.strip().startswith((".cl-report", "@")) for rule in re.findall(r"([^{}]+){", style)
    )
    assert "nan" not in " ".join(page.texts["td"])


def test_the_page_states_the_order_of_grades():
    loans = pd.DataFrame({"bad": [0, 1, 0, 1], "rating": ["AA", "A", "A", "BB"]})
    html = validate(loans, default="bad", score="rating", resamples=9)._repr_html_()
    assert "from safest to riskiest, are AA, A, BB. It was not read as a" in " ".join(html.split())


def test_saving_never_harms_another_file(small, tmp_path, monkeypatch):
    old = tmp_path / "old.html"
    old.write_text("mine")
    refusals = {
        old: "overwrite=True",
        tmp_path / "a.csv": "End the name",
        old / "b.html": "no folder",
    }
    for path, message in refusals.items():
        with pytest.raises(cl.InputError, match=message):
            small.to_html(path)

    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", disk_full)
        with pytest.raises(cl.InputError, match="No space left"):
            small.to_html(old, overwrite=True)
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "mine")
    assert small.to_html(old, overwrite=True).read_bytes().startswith(b"<!DOCTYPE html>")
