"""What an operator does on the page."""

import os
import re
import shutil

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


def launch(playwright):
    path = os.environ.get("MORPHQUAD_CHROMIUM") or shutil.which("chromium")
    return playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def phase(page):
    return page.get_by_label("Phase")


def open_file(page, content, name="mission.yaml"):
    file = {"name": name, "mimeType": "application/yaml", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)


def command(page, name):
    """Checks and clicks in one step: on a loaded machine, stale data greys a button out briefly."""
    click = "button => !button.disabled && (button.click(), true)"
    page.wait_for_function(click, arg=button(page, name).element_handle())


def send_and_start(page):
    button(page, "Send to vehicle").click()
    command(page, "Arm")
    command(page, "Start")


def shown_rmse(page):
    return [page.get_by_test_id(f"rmse-{axis}").inner_text() for axis in (*"xyz", "attitude")]


def forgive(console_errors, pattern):
    console_errors[:] = [line for line in console_errors if not re.search(pattern, line)]
