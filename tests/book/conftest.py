"""Fixtures for the tests that need a browser, the built book or a new notebook."""

import os
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import nbformat
import pytest
from chromium import find_chromium
from playwright.sync_api import sync_playwright


def unavailable(reason):
    if os.environ.get("MCNOTES_REQUIRE_BROWSER") == "1":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def chromium():
    try:
        return find_chromium()
    except FileNotFoundError as error:
        unavailable(str(error))


@pytest.fixture(scope="session")
def site():
    folder = Path(__file__).parents[2] / "_build/html"
    if not (folder / "index.html").exists():
        unavailable("The book is not built: run `make book` first.")
    return folder


@pytest.fixture
def served(site):
    """The address of the book on loopback, below the server's root."""
    handler = partial(SimpleHTTPRequestHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/html/"
        server.shutdown()


# Not for the whole session: Playwright keeps an event loop, which upsets other tests.
@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(90_000)
        yield context.new_page()


@pytest.fixture(scope="session")
def write_notebook():
    """Write cells to a file. A cell is Markdown, or a (code, *tags) tuple."""

    def write(path, *cells):
        notebook = nbformat.v4.new_notebook()
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        notebook.cells = [
            nbformat.v4.new_markdown_cell(cell)
            if isinstance(cell, str)
            else nbformat.v4.new_code_cell(cell[0], metadata={"tags": list(cell[1:])})
            for cell in cells
        ]
        nbformat.write(notebook, path)
        return path

    return write
