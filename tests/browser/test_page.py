"""The built page in Chromium, against a real server and a real simulated vehicle."""

import re
import signal

import pytest
from playwright.sync_api import expect

from support.page import button, forgive, open_file, phase, send_and_start, shown_rmse
from support.processes import HOP, wait_for

LONG_HOVER = """\
format: 1
name: <b>Hover</b>
steps:
  - takeoff: {height: 1}
  - hold: {duration: 120}
"""


def test_pipe_inspection_shows_live_the_rmse_that_is_archived(station, page):
    page.goto(station.up(speed=3).link)
    button(page, "Library").click()
    button(page.get_by_role("listitem", name="Pipe inspection"), "Open").click()
    expect(page.get_by_role("heading", name="Pipe inspection")).to_be_visible()
    expect(page.get_by_role("region", name="Steps")).to_contain_text("Inspect pipe")
    assert station.token not in page.url
    send_and_start(page)
    expect(page.get_by_label("Flight controls")).to_contain_text("Simulated")
    expect(page.locator("[aria-current=step]")).to_contain_text("Inspect pipe")
    expect(button(page, "Disarm")).to_be_disabled()
    early = shown_rmse(page)

    with page.expect_response("**/track?*") as recovered:
        page.reload()
    assert recovered.value.json()["t"][0] <= 0
    link = page.get_by_role("link", name="Open the archived flight")
    expect(link).to_be_visible(timeout=180_000)
    expect(page.get_by_label("3D view").locator("canvas")).to_be_visible()
    live = shown_rmse(page)

    [flight] = station.get("/flights")
    summary = flight["summary"]
    stored = [
        *(100 * metres for metres in summary["position_rmse_m"]),
        summary["attitude_rmse_deg"],
    ]
    assert summary["outcome"] == "completed"
    assert [float(text) for text in live] == pytest.approx(stored, abs=0.005)
    assert live != early

    link.click()
    page.reload()
    expect(page.get_by_role("heading", name="Pipe inspection")).to_be_visible()
    assert shown_rmse(page) == live
    page.get_by_role("tab", name="Mission").click()
    text = station.get(f"/flights/{flight['id']}")["mission_text"]
    assert page.get_by_test_id("source").locator("li").all_text_contents() == text.splitlines()
    page.get_by_role("link", name="All flights").click()
    expect(page.get_by_role("row", name="Pipe inspection")).to_contain_text(f"{live[0]} cm")


def test_silence_looks_stale_and_only_a_long_press_kills(station, page):
    agent = station.serve().add_agent()
    page.goto(station.link)
    open_file(page, LONG_HOVER.encode())
    expect(page.get_by_role("heading", name="<b>Hover</b>")).to_be_visible()
    send_and_start(page)
    expect(page.get_by_role("region", name="Mission")).to_contain_text("<b>Hover</b>")
    expect(page.locator("[aria-current=step]")).to_contain_text("Hold")

    agent.popen.send_signal(signal.SIGSTOP)
    expect(phase(page)).to_contain_text("No data")
    expect(page.get_by_role("main")).to_have_attribute("data-stale", "true")
    agent.popen.send_signal(signal.SIGCONT)
    expect(phase(page)).to_have_text("Flying")

    kill = page.get_by_role("button", name="Kill motors")
    kill.dblclick()
    page.wait_for_timeout(1000)
    # The second click leaves before the page can know that the vehicle is holding.
    button(page, "Hold").evaluate("button => { button.click(); button.click(); }")
    expect(page.get_by_text("Hold refused: Cannot hold")).to_be_visible()
    expect(phase(page)).to_have_text("Holding")
    kill.hover()
    page.mouse.down()
    expect(phase(page)).to_have_text("Disarmed")
    page.mouse.up()
    page.get_by_role("link", name="Open the archived flight").click()
    expect(page.get_by_text("The motors were killed")).to_be_visible()


def test_a_wrong_token_gets_a_form(server, page, console_errors):
    page.goto(f"{server.url}/#token=wrong")
    expect(page.get_by_role("alert")).to_contain_text("token is wrong")
    assert "wrong" not in page.url
    page.get_by_label("Token").fill(server.token)
    button(page, "Sign in").click()
    page.get_by_role("link", name="Archive").click()
    expect(page.get_by_text("No flights yet")).to_be_visible()
    forgive(console_errors, "status of 401")


def test_a_mistake_in_a_file_is_located_and_its_correction_plans(server, page, console_errors):
    page.goto(server.link)
    open_file(page, HOP.replace("rpy", "rpyy").encode())
    expect(page.get_by_role("region", name="Pre-flight check")).to_contain_text(
        re.compile("Line 5.*rpyy")
    )
    expect(button(page, "Send to vehicle")).to_be_disabled()
    forgive(console_errors, "status of 422")

    open_file(page, HOP.replace("\n", "\r\n").encode("utf-16"))
    expect(page.get_by_role("region", name="Steps")).to_contain_text("2.0 – 4.0 s")
    page.reload()
    page.get_by_role("button", name="2.0 – 4.0 s").click()
    expect(page.get_by_role("slider")).to_have_attribute("aria-valuenow", "2")


def test_views_hand_their_webgl_contexts_back(server, page):
    page.goto(server.link)
    canvas = page.get_by_label("3D view").locator("canvas")
    context = canvas.evaluate_handle("canvas => canvas.getContext('webgl2')")
    assert not context.evaluate("gl => gl.isContextLost()")
    page.get_by_role("link", name="Archive").click()
    wait_for(lambda: context.evaluate("gl => gl.isContextLost()"), "the context's release")


def test_the_theme_follows_the_system_until_it_is_switched(server, page):
    page.goto(server.link)
    app = page.locator(".app")
    expect(app).to_contain_class("light")
    page.emulate_media(color_scheme="dark")
    expect(app).to_contain_class("dark")
    button(page, "Use the light theme").click()
    page.reload()
    expect(app).to_contain_class("light")
