import shutil

import pytest

# Chromium would otherwise call home.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]


@pytest.fixture(scope="session")
def program():
    """Finds an outside program, or skips the test."""
    return lambda name: shutil.which(name) or pytest.skip(f"needs {name} on PATH")


@pytest.fixture(scope="module")
def browser(program):
    playwright = pytest.importorskip("playwright.sync_api", reason='needs pip install -e ".[test-views]"')
    chromium = program("chromium")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page from a file. The test fails if the page reports an error or asks for anything else."""
    tab, complaints = browser.new_page(offline=True), []
    tab.set_default_timeout(20_000)
    tab.on("pageerror", lambda error: complaints.append(error.stack))
    tab.on("console", lambda message: complaints.append(message.text))
    tab.on("request", lambda request: request.is_navigation_request() or complaints.append(request.url))

    def load(html, step="", size=(1280, 720)):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.html"
        path.write_text(html, encoding="utf-8")
        tab.set_viewport_size({"width": size[0], "height": size[1]})
        tab.goto(f"{path.as_uri()}#{step}")
        return tab

    yield load
    tab.close()
    assert not complaints
