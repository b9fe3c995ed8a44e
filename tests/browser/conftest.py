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
    context = browser.new_context(
        viewport={"width": 1366, "height": 768},
        # The same layout in a quarter of the pixels, which are drawn without a GPU.
        device_scale_factor=0.5,
        color_scheme="light",
        reduced_motion="reduce",
        has_touch=True,
    )
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    hosts = set()
    page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    page.on("pageerror", lambda error: console_errors.append(str(error)))
    page.on("console", lambda line: line.type == "error" and console_errors.append(line.text))
    yield page
    context.close()
    assert hosts == {"127.0.0.1"}


@pytest.fixture
def lab(running):
    """The module's station. Afterwards its vehicles are disarmed, and free for the next test."""
    yield running
    for vehicle in running.get("/vehicles"):
        name = vehicle["id"]
        if running.wait_until(bool, name)["phase"] != "disarmed":
            running.command("kill", name)
            running.wait_until(lambda telemetry: telemetry["phase"] == "disarmed", name)
        path, alerts = f"/api/vehicles/{name}", running.vehicle(name)["alerts"]
        running.http.put(f"{path}/commander", json={"takeover": True}).raise_for_status()
        running.http.delete(f"{path}/commander").raise_for_status()
        if ids := [alert["id"] for alert in alerts]:
            running.http.post(f"{path}/alerts/acknowledge", json={"ids": ids}).raise_for_status()
