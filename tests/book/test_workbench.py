import gzip
from base64 import b64decode
from datetime import UTC, datetime

import ipywidgets as widgets
import pytest

from creditlib._results import BUILD_FLAG
from creditlib.book.workbench import workbench
from creditlib.io import limits

LOANS = b"<b>state;pd\ngood;1,000\ngood;2,000\nbad;1,500\nbad;4,000\n"


class Form:
    """The widgets by their labels, used as a reader would use them."""

    def __init__(self, path=None):
        self.box = workbench(path)
        self.by_label, waiting = {}, [self.box]
        while waiting:
            widget = waiting.pop()
            self.by_label[getattr(widget, "description", "")] = widget
            waiting += getattr(widget, "children", [])

    @property
    def download(self):
        return self.box.children[-3].value

    @property
    def message(self):
        return self.box.children[-2].value

    @property
    def report(self):
        return self.box.children[-1].value

    def set(self, label, value):
        self.by_label[label].value = value

    def click(self, label):
        self.by_label[label].click()

    def upload(self, content):
        file = {"name": "mine.csv", "type": "text/csv", "size": len(content)}
        file |= {"content": memoryview(content), "last_modified": datetime.now(UTC)}
        if widgets.__version__ >= "8":
            self.set("Upload a file", (file,))
        else:  # the page sends these three, and the widget makes its value of them
            sent = {"metadata": [{"name": "mine.csv"}], "data": [content]}
            upload = self.by_label["Upload a file"]
            for name, value in (sent | {"_counter": upload._counter + 1}).items():
                upload.set_trait(name, value)


def test_from_an_upload_to_a_saved_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    form = Form()
    form.click("Make report")
    assert "no file yet" in form.message
    form.upload(LOANS)
    assert 'role="alert"' in form.message and "decimal=" in form.message
    form.set("Decimal", ",")
    assert "Read 4 rows and 2 columns from mine.csv" in form.message
    form.click("Make report")
    assert "Choose the columns" in form.message

    form.set("Outcome", "<b>state")
    form.set("Score", "pd")
    form.click("Make report")
    assert "&lt;b&gt;state" in form.message and "<b>" not in form.message
    form.set("A bad loan is", "bad")
    form.set("Applicants", "five")
    form.click("Make report")
    assert "whole numbers" in form.message
    form.set("Applicants", "5")
    form.click("Make report")
    assert "<td>0.750</td>" in form.report
    assert "80.0% of 5 applicants" in form.report
    download = b64decode(form.download.partition("base64,")[2].partition('"')[0]).decode()
    assert download.lower().startswith("<!doctype") and "<td>0.750</td>" in download

    saved = tmp_path / "report.html"
    saved.write_text("mine")
    form.click("Save")
    assert "exists" in form.message and saved.read_text() == "mine"
    form.set("overwrite", True)
    form.click("Save")
    assert "<td>0.750</td>" in saved.read_text(encoding="utf-8")

    form.set("Higher is", "safer")
    form.click("Save")
    assert form.report == form.download == "" and "Make it first" in form.message


def test_a_path_is_read_at_once_and_choices_outlast_a_new_file(tmp_path):
    (tmp_path / "a.csv").write_text("bad,pd\n0,1\n1,2\nTotal,3\n")
    form = Form(tmp_path / "a.csv")
    assert "Read 2 rows" in form.message and "Warning: Line 4" in form.message
    form.set("Outcome", "bad")
    form.set("Score", "pd")
    form.upload(b"pd,y\n1,0\n2,1\n")
    assert (form.by_label["Outcome"].value, form.by_label["Score"].value) == (None, "pd")
    assert "no file" in Form(tmp_path / "b.csv").message


def test_a_typed_correlation_reaches_the_tests_of_the_pds():
    form = Form()
    form.upload(b"bad,pd\n" + b"1,0.1\n0,0.1\n0,0.1\n0,0.05\n0,0.05\n" * 20)
    form.set("Outcome", "bad")
    form.set("Score", "pd")
    for text, shown in [("4%", "Type a fraction"), ("4", "by 100"), ("0,04", "is below")]:
        form.set("Correlation", text)
        form.click("Make report")
        assert shown in form.message
    assert "asset correlation of 4%" in form.report


def test_the_book_gets_a_picture_and_no_widget(monkeypatch):
    monkeypatch.setenv(BUILD_FLAG, "1")
    monkeypatch.setattr(widgets.Widget, "__init__", lambda *_, **__: pytest.fail("a widget"))
    html = workbench("any.csv").data
    assert "needs a running notebook" in html
    assert html.count("<input") + html.count("<button") == html.count(" disabled") > 10


def test_an_upload_may_be_compressed(monkeypatch):
    form, text = Form(), b"state,pd\n" + b"good,0.1\n" * 100
    form.upload(gzip.compress(text))
    assert "Read 100 rows and 2 columns" in form.message
    monkeypatch.setitem(limits.LIMITS, "bytes", len(text))
    form.upload(gzip.compress(text + b"bad,0.2\n"))
    assert "Error: Unpacked, the file has more than the limit" in form.message
