import os
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from support.page import launch

PATIENCE_MS = int(os.environ.get("MORPHQUAD_TEST_PATIENCE_MS", 60_000))

expect.set_options(timeout=PATIENCE_MS)


# Not for the whole session: while Playwright runs, no other test can start an event loop.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        browser = launch(playwright)
        yield browser
        browser.close()


@pytest.fixture
def console_errors():
    """A test that provokes a failed request removes the browser's report of it from this list."""
    errors = []
    yield errors
    assert errors == []


@pytest.fixture
def page(browser, console_errors):
    """Ask for it after the station, so that it closes before the server stops."""
    context = browser.new_context(viewport={"width": 1366, "height": 768}, color_scheme="light")
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    hosts = set()
    page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    page.on("pageerror", lambda error: console_errors.append(str(error)))
    page.on("console", lambda line: line.type == "error" and console_errors.append(line.text))
    yield page
    context.close()
    assert hosts == {"127.0.0.1"}
