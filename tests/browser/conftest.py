from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest
from playwright.sync_api import sync_playwright

from creditlib.book.site.pdf import launch


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    yield context.new_page()
    context.close()


class Files(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        for start, place in self.server.replaced.items():
            if path.startswith(start):
                return str(place / path.partition("?")[0].removeprefix(start))
        return super().translate_path(path)

    def log_message(self, *_):
        self.server.asked.append(self.requestline)


@pytest.fixture(scope="package")
def server():
    """The site under a sub-path, as on GitHub Pages. ``replaced`` maps addresses to other files."""
    build = Path(__file__).parents[2] / "_build"
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Files, directory=build))
    server.origin = f"http://127.0.0.1:{server.server_port}"
    server.site, server.replaced, server.asked = f"{server.origin}/html", {}, []
    Thread(target=server.serve_forever, daemon=True).start()
    yield server
    server.shutdown()
