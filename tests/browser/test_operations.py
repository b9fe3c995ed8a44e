"""Live operations in Chromium. Starting the page is costly, so each test is a whole session."""

import re

from playwright.sync_api import expect

from support.page import button, command, open_file, phase
from support.processes import wait_for

HOVER = """\
format: 1
name: Hover
steps:
  - takeoff: {height: 1}
  - hold: {duration: 200}
"""


def tab(page, name):
    page.get_by_role("tab", name=name).click()


def type_in(page, label, text):
    page.get_by_role("textbox", name=label, exact=True).fill(text)
    page.keyboard.press("Enter")


def test_an_operator_takes_over_tunes_jogs_and_lands_from_another_view(station, page):
    station.serve().add_agent("sim-1")
    station.add_agent("sim-2")
    page.goto(station.link)
    page.get_by_role("link", name="Fly", exact=True).click()
    expect(page.get_by_label("Pre-arm checklist")).to_contain_text("blocked by: Mission")
    expect(button(page, "Arm")).to_be_disabled()

    station.start(HOVER)
    commander = page.get_by_role("region", name="Commander")
    expect(button(page, "Land")).to_be_enabled()
    expect(button(page, "Pause")).to_be_disabled()
    button(commander, "Take over").click()
    button(commander, "Take over sim-1").click()
    expect(commander).to_contain_text("You command sim-1")
    page.reload()
    expect(commander).to_contain_text("You command sim-1")
    station.wait_until(lambda telemetry: telemetry["step"] == 1)
    for name, then in [("Pause", "Paused"), ("Resume", "Flying"), ("Hold", "Holding")]:
        command(page, name)
        expect(phase(page)).to_have_text(then)

    tab(page, "Tuning")
    type_in(page, "Position error", "500")
    expect(page.get_by_role("alert").filter(has_text="most allowed is 100")).to_be_visible()
    expect(button(page, "Apply")).to_be_disabled()
    type_in(page, "Position error", "30,5")
    button(page, "Apply").click()
    expect(page.get_by_text("As on the vehicle")).to_be_visible()
    wait_for(
        lambda: any(
            (setting["name"], setting["value"]) == ("failsafes.position_error_m", 30.5)
            for setting in station.get("/vehicles/sim-1/settings")
        ),
        "the changed limit",
    )

    tab(page, "Simulator")
    page.get_by_label("Pull toward").select_option("north")
    button(page, "Pull").click()
    station.wait_until(lambda telemetry: telemetry["outside_force_n"][1] > 4)
    expect(page.get_by_label("Health and state")).to_contain_text(re.compile(r", [45]\.\d, \S+ N"))
    button(page, "Calm").click()
    station.wait_until(lambda telemetry: telemetry["outside_force_n"][1] < 1)

    jogs = []
    page.on("request", lambda request: request.url.endswith("/jog") and jogs.append(request))
    tab(page, "Jog")
    page.keyboard.press("w")
    jog = page.get_by_label("Enable jog")
    jog.click()
    expect(jog).to_be_checked()
    assert jogs == []
    page.get_by_role("button", name="Up R").hover()
    page.mouse.down()
    station.wait_until(lambda telemetry: telemetry["reference"]["position"][2] > 1.05)
    page.mouse.up()
    page.keyboard.down("w")
    station.wait_until(lambda telemetry: telemetry["reference"]["position"][0] > 0.05)
    page.get_by_role("combobox", name="Vehicle").click()
    page.get_by_role("option", name="sim-2").click()
    expect(commander).to_contain_text("No one commands sim-2")
    page.keyboard.down("w")
    page.get_by_role("link", name="Archive").click()
    strip = page.get_by_role("region", name="sim-1 is armed")
    expect(strip.get_by_role("button", name="Kill motors")).to_be_visible()
    assert {request.url.split("/")[-2] for request in jogs} == {"sim-1"}
    assert jogs[-1].post_data_json["linear"] == [0, 0, 0]

    page.get_by_role("link", name="Plan", exact=True).click()
    button(page, "Library").click()
    expect(page.get_by_role("dialog")).to_be_visible()
    page.locator(".armed-strip").get_by_text("Land", exact=True).click()
    station.wait_until(lambda telemetry: telemetry["phase"] == "disarmed")
    expect(page.locator(".armed-strip")).to_have_count(0)


def test_a_tablet_edits_failsafes_and_keeps_an_alert_until_acknowledged(station, page):
    station.serve().add_agent()
    page.set_viewport_size({"width": 820, "height": 1180})
    page.goto(station.link)
    open_file(page, HOVER.replace("hold:", "track:").encode())
    expect(page.get_by_role("heading", name="Hover")).to_be_visible()
    page.get_by_role("button", name="Failsafes").click()
    type_in(page, "Position error", "0.05")
    button(page, "Add an object").click()
    page.get_by_role("menuitem", name=re.compile("^Hand")).click()
    button(page, "Send to vehicle").click()
    expect(page.get_by_label("Pre-arm checklist")).to_contain_text("Ready to arm")
    command(page, "Arm")
    command(page, "Start")
    expect(page.locator("[aria-current=step]")).to_contain_text("Track")
    page.get_by_role("radio", name="Onboard").click()

    tab(page, "Simulator")
    type_in(page, "Knock strength", "6")
    button(page, "Knock").click()
    critical = page.locator(".alerts li").first
    expect(critical).to_contain_text("Critical")
    expect(phase(page)).to_have_text("Disarmed")
    page.reload()
    message = critical.get_by_role("button").get_attribute("aria-label")
    assert page.evaluate("document.querySelector('main').scrollWidth <= innerWidth")
    button(page, message).click()
    expect(button(page, message)).to_have_count(0)
