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


def go(page, view):
    page.get_by_role("navigation").get_by_role("link", name=view).click()


def tab(page, name):
    page.get_by_role("tab", name=name).click()


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def field(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def enter(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Enter")


def downloaded(control):
    with control.page.expect_download() as download:
        control.click()
    return download.value.path()


def open_view(page, station, path):
    """Signs in as the admin, without the cost of drawing the editor that a link opens."""
    page.request.post(f"{station.url}/api/session", data={"token": station.token})
    page.goto(f"{station.url}/#{path}")


def without_3d(page):
    """As in a browser with no WebGL. Drawing in software is costly, so few tests keep it."""
    page.add_init_script("""{
      const { getContext } = HTMLCanvasElement.prototype;
      HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
        return kind === "webgl2" ? null : getContext.call(this, kind, ...rest);
      };
    }""")
