"""The edition that runs in the browser. See "The browser's edition" in docs/maintaining.md."""

import json
import os
import re
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

import creditlib as cl
from creditlib.book.site import lite
from creditlib.cli import main

pytestmark = pytest.mark.browser

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
CHAPTERS = sorted(file.stem for file in ROOT.glob("chapters/*.ipynb"))
CDN = lite.PYODIDE.removesuffix("pyodide.js")
PYODIDE = os.environ.get("CREDITLIB_PYODIDE")
needs_pyodide = pytest.mark.skipif(
    not PYODIDE, reason="set CREDITLIB_PYODIDE to a folder with Pyodide, or to cdn"
)
MINUTE = 60_000
NOTEBOOK = "window.jupyterapp.shell.currentWidget"


class Reader:
    """A browser on the site, which can reach nothing else but Pyodide."""

    def __init__(self, page, server, tmp_path):
        self.page, self.site, self.requests, self.outside = page, server.site, [], []
        self.allowed = (server.origin, CDN) if PYODIDE == "cdn" else (server.origin,)
        settings = json.loads((SITE / "lite/jupyter-lite.json").read_text(encoding="utf-8"))
        config = settings["jupyter-config-data"]
        config["exposeAppInBrowser"] = True
        if PYODIDE and PYODIDE != "cdn":
            server.replaced["/pyodide/"] = Path(PYODIDE)
            address = f"{server.origin}/pyodide/pyodide.js"
            config["litePluginSettings"][lite.KERNEL]["pyodideUrl"] = address
        (tmp_path / "settings.json").write_text(json.dumps(settings), encoding="utf-8")
        server.replaced["/html/lite/jupyter-lite.json"] = tmp_path / "settings.json"
        page.context.route("**/*", self.guard)

    def guard(self, route):
        request = route.request
        self.requests.append((request.method, request.url, request.post_data_buffer))
        if request.url.startswith(self.allowed):
            return route.continue_()
        self.outside.append(request.url)
        return route.abort()

    def open(self, chapter):
        self.page.goto(f"{self.site}/chapters/{chapter}.html")
        with self.page.expect_popup() as popup:
            self.page.get_by_role("link", name="Run in your browser").click()
        self.page = popup.value
        self.wait_for(f"{chapter}.ipynb")

    def wait_for(self, file):
        ready = f"window.jupyterapp && {NOTEBOOK}?.context?.isReady"
        is_open = f"file => {ready} && {NOTEBOOK}.title.label == file"
        self.page.wait_for_function(is_open, arg=file, timeout=MINUTE)

    def run(self, command="notebook:run-all-cells"):
        """The notebook's code cells, after the run."""
        kernel = f"() => {NOTEBOOK}.sessionContext.session?.kernel?.status == 'idle'"
        self.page.wait_for_function(kernel, timeout=3 * MINUTE)
        start = "c => { window.jupyterapp.commands.execute(c).finally(() => window.done = true) }"
        self.page.evaluate(start, command)
        self.page.wait_for_function("window.done", timeout=20 * MINUTE, polling=500)
        cells = self.page.evaluate(f"{NOTEBOOK}.model.toJSON().cells")
        return [cell for cell in cells if cell["cell_type"] == "code" and cell["source"]]

    def show(self, code):
        """The last cell with this code, scrolled into view."""
        cells = self.page.evaluate(f"{NOTEBOOK}.model.toJSON().cells")
        number = max(
            n for n, c in enumerate(cells) if c["cell_type"] == "code" and code in c["source"]
        )
        self.page.evaluate(f"{NOTEBOOK}.content.scrollToItem({number}, 'start')")
        return self.page.locator(f".jp-Cell[data-windowed-list-index='{number}']")


@pytest.fixture
def reader(page, server, tmp_path):
    page.set_viewport_size({"width": 1280, "height": 1400})
    yield Reader(page, server, tmp_path)
    server.replaced.clear()


def faults(cells):
    """The errors and warnings under the cells, and the cells that did not run."""
    outputs = [output for cell in cells for output in cell["outputs"]]
    found = [re.sub(r"\x1b\[[\d;]*m", "", "\n".join(o.get("traceback", []))) for o in outputs]
    found = list(filter(None, found))
    found += [o["text"] for o in outputs if o.get("name") == "stderr"]
    return found or [cell["source"] for cell in cells if not cell["execution_count"]]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_has_a_button_and_a_notebook_without_solutions(chapter):
    html = (SITE / f"chapters/{chapter}.html").read_text(encoding="utf-8")
    assert html.count(f'href="../lite/lab/index.html?path={chapter}.ipynb"') == 1
    cells = json.loads((SITE / f"lite/files/{chapter}.ipynb").read_text(encoding="utf-8"))["cells"]
    assert cells[1]["source"] == lite.BROWSER_CELL
    assert not {"solution", "check"} & {t for c in cells for t in c["metadata"].get("tags", [])}


def test_from_the_disk_the_button_asks_for_a_server(page):
    page.goto((SITE / "chapters/00-primer.html").as_uri())
    expect(page.locator(".cl-run")).to_contain_text("make serve")
    expect(page.get_by_role("link", name="Run in your browser")).to_have_count(0)


def test_the_button_opens_the_notebook_and_asks_outside_for_pyodide_alone(reader):
    reader.open("00-primer")
    expect(reader.page.get_by_role("heading", name="Primer: loans").first).to_be_visible()
    reader.page.wait_for_timeout(5000)
    assert set(reader.outside) == (set() if PYODIDE else {lite.PYODIDE})


@needs_pyodide
@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_runs_with_its_solutions_and_checks(reader, server, tmp_path, chapter):
    lite.write_chapters(tmp_path / "files", solutions=True)
    server.replaced["/html/lite/files/"] = tmp_path / "files"
    started = time.perf_counter()
    reader.open(chapter)
    cells = reader.run()
    print(f"{chapter}: {time.perf_counter() - started:.0f} s")
    assert not (found := faults(cells)), "\n".join(found)
    assert any("check" in cell["metadata"].get("tags", []) for cell in cells)
    if any("cl.explore(" in cell["source"] for cell in cells):
        explorer = reader.show("cl.slider(")
        before = explorer.locator(".cl-figure").inner_text(timeout=MINUTE)
        slider = explorer.get_by_role("slider").first
        is_first = float(slider.get_attribute("aria-valuenow")) == 0
        slider.press("ArrowRight" if is_first else "ArrowLeft")
        expect(explorer.locator(".cl-figure")).not_to_have_text(before, timeout=MINUTE)
    assert reader.outside == []


@needs_pyodide
def test_the_form_takes_a_file_and_gives_a_report_and_sends_nothing(reader, tmp_path):
    secret = "confidential-segment"
    loans = cl.datasets.lending_club()[["default", "grade"]].assign(branch=secret)
    loans.to_excel(tmp_path / "private.xlsx", index=False)
    reader.open("07-your-data")
    assert faults(reader.run()) == []
    form, page = reader.show("cl.workbench("), reader.page
    before = len(reader.requests)
    with page.expect_file_chooser() as chooser:
        form.get_by_role("button", name="Upload a file").click()
    chooser.value.set_files(tmp_path / "private.xlsx")
    expect(form).to_contain_text("Read 9,857 rows", timeout=MINUTE)
    for field, column in {"Outcome": "default", "Score": "grade", "Segment": "branch"}.items():
        form.get_by_label(field, exact=True).select_option(label=column)
    form.get_by_role("button", name="Make report").click()
    with page.expect_download(timeout=2 * MINUTE) as download:
        form.get_by_role("link", name="Download the report").click(timeout=2 * MINUTE)

    report = download.value.path().read_text(encoding="utf-8")
    native = cl.validate(loans, default="default", score="grade")
    assert secret in report and f"Gini {native.discrimination.gini:.3f}" in report
    # Every request of the visit fetched a file that exists, and had no body to carry anything in.
    assert reader.outside == [] and any(".whl" in url for _, url, _ in reader.requests[:before])
    for method, url, body in reader.requests:
        assert (method, body) == ("GET", None), url
    assert reader.requests[before:] == []


@needs_pyodide
def test_an_assignment_goes_from_upload_to_marks(reader, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("class.txt").write_text("ann")
    Path("secret.txt").write_text("five words taken at random")
    main(["assignment", "3", "class.txt", "--secret-file", "secret.txt"])
    notebook = Path("assignment-3/ann/assignment-3.ipynb")
    answer = r"expected_loss\"] = "
    text = notebook.read_text(encoding="utf-8")
    notebook.write_text(text.replace(answer + "None", answer + "book.prod(axis=1).sum()"), "utf-8")

    reader.open("00-primer")
    page = reader.page
    with page.expect_file_chooser() as chooser:
        page.get_by_title("Upload Files").first.click()
    chooser.value.set_files(list(notebook.parent.iterdir()))
    files = page.locator(".jp-DirListing-content")
    files.get_by_text(notebook.name).dblclick()
    reader.wait_for(notebook.name)
    assert faults(reader.run()) == []
    files.get_by_text("answers-3-ann.csv").click(button="right", timeout=MINUTE)
    with page.expect_download() as download:
        page.get_by_role("menuitem", name="Download", exact=True).click()
    download.value.save_as("returned.csv")
    assert main(["mark", "key-3.csv", "returned.csv"]) == 0
    assert cl.read_loans("marks.csv").expected_loss.tolist() == ["right"]
