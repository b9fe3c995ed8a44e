"""Live operations in Chromium. Starting the page is costly, so each test is a whole session."""

import re

import pytest
from playwright.sync_api import expect

from support.legibility import assert_legible
from support.page import (
    button,
    command,
    enter,
    open_file,
    open_view,
    phase,
    region,
    send_and_start,
    tab,
    without_3d,
)
from support.processes import frozen, station_in, wait_for

HOVER = """\
format: 1
name: Hover
steps:
  - takeoff: {height: 1}
  - hold: {duration: 200}
"""


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """Two vehicles in real time. The second is never given a mission."""
    with station_in(tmp_path_factory.mktemp("running")) as station:
        station.serve().add_agent("sim-1")
        station.add_agent("sim-2")
        yield station


def choose_vehicle(page, name):
    page.get_by_role("combobox", name="Vehicle").click()
    page.get_by_role("option", name=name).click()


def test_an_operator_takes_over_tunes_jogs_and_lands_from_another_view(lab, page):
    without_3d(page)
    open_view(page, lab, "/fly")
    choose_vehicle(page, "sim-2")
    expect(page.get_by_label("Pre-arm checklist")).to_contain_text("blocked by: Mission")
    expect(button(page, "Arm")).to_be_disabled()
    choose_vehicle(page, "sim-1")

    lab.start(HOVER)
    commander = page.get_by_role("region", name="Commander")
    expect(button(page, "Land")).to_be_enabled()
    expect(button(page, "Pause")).to_be_disabled()
    button(commander, "Take over").click()
    button(commander, "Take over sim-1").click()
    expect(commander).to_contain_text("You command sim-1")
    page.reload()
    expect(commander).to_contain_text("You command sim-1")
    lab.wait_until(lambda telemetry: telemetry["step"] == 1)
    warning = page.get_by_role("dialog", name="Hold ends the mission")
    command(page, "Hold")
    expect(warning).to_be_visible()
    assert_legible(page)
    for name in ("Land", "Abort", "Kill motors"):
        page.get_by_role("button", name=name).click(trial=True)
    button(warning, "Pause instead").click()
    expect(phase(page)).to_have_text("Paused")
    command(page, "Resume")
    expect(phase(page)).to_have_text("Flying")
    command(page, "Hold")
    button(warning, "End mission").click()
    expect(phase(page)).to_have_text("Holding")

    tab(page, "Tuning")
    enter(page, "Position error", "500")
    expect(page.get_by_role("alert").filter(has_text="most allowed is 100")).to_be_visible()
    expect(button(page, "Apply")).to_be_disabled()
    assert_legible(page)
    enter(page, "Position error", "30,5")
    button(page, "Apply").click()
    expect(page.get_by_text("As on the vehicle")).to_be_visible()
    wait_for(
        lambda: any(
            (setting["name"], setting["value"]) == ("failsafes.position_error_m", 30.5)
            for setting in lab.get("/vehicles/sim-1/settings")
        ),
        "the changed limit",
    )

    tab(page, "Simulator")
    page.get_by_label("Pull toward").select_option("north")
    button(page, "Pull").click()
    lab.wait_until(lambda telemetry: telemetry["outside_force_n"][1] > 4)
    expect(page.get_by_label("Health and state")).to_contain_text(re.compile(r", [45]\.\d, \S+ N"))
    button(page, "Calm").click()
    lab.wait_until(lambda telemetry: telemetry["outside_force_n"][1] < 1)
    page.get_by_label("Wind toward").select_option("west")
    button(page, "Wind").click()
    lab.wait_until(lambda telemetry: telemetry["outside_force_n"][0] < -2.5)
    button(page, "Calm").click()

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
    lab.wait_until(lambda telemetry: telemetry["reference"]["position"][2] > 1.05)
    page.mouse.up()
    page.keyboard.down("w")
    lab.wait_until(lambda telemetry: telemetry["reference"]["position"][0] > 0.05)
    choose_vehicle(page, "sim-2")
    expect(commander).to_contain_text("No one commands sim-2")
    page.keyboard.down("w")
    page.get_by_role("link", name="Archive").click()
    strip = page.get_by_role("region", name="sim-1 is armed")
    expect(strip.get_by_role("button", name="Kill motors")).to_be_visible()
    assert {request.url.split("/")[-2] for request in jogs} == {"sim-1"}
    assert jogs[-1].post_data_json["linear"] == [0, 0, 0]

    page.get_by_role("link", name="Plan", exact=True).click()
    button(page, "Library").click()
    expect(page.get_by_role("dialog")).to_contain_text("Pipe inspection")
    assert_legible(page)
    page.locator(".armed-strip").get_by_text("Land", exact=True).click()
    lab.wait_until(lambda telemetry: telemetry["phase"] == "disarmed")
    expect(page.locator(".armed-strip")).to_have_count(0)


def test_a_tablet_trips_a_failsafe_acknowledges_resets_releases_and_aborts(lab, page):
    page.set_viewport_size({"width": 820, "height": 1180})
    page.goto(lab.link)
    open_file(page, HOVER.replace("hold:", "track:").encode())
    expect(page.get_by_role("heading", name="Hover")).to_be_visible()
    page.get_by_role("button", name="Failsafes").click()
    enter(page, "Position error", "0.05")
    button(page, "Add an object").click()
    page.get_by_role("menuitem", name=re.compile("^Hand")).click()
    button(page, "Send to vehicle").click()
    expect(page.get_by_label("Pre-arm checklist")).to_contain_text("Ready to arm")
    command(page, "Arm")
    command(page, "Start")
    expect(page.locator("[aria-current=step]")).to_contain_text("Track")
    page.get_by_role("radio", name="Onboard").tap()
    page.get_by_role("radio", name="Chase").tap()

    tab(page, "Simulator")
    enter(page, "Knock strength", "6")
    button(page, "Knock").click()
    critical = page.locator(".alerts li").first
    expect(critical).to_contain_text("Critical")
    expect(phase(page)).to_have_text("Disarmed")
    page.reload()
    message = critical.get_by_role("button").get_attribute("aria-label")
    assert_legible(page)
    button(page, message).tap()
    expect(button(page, message)).to_have_count(0)

    assert lab.wait_until(bool)["battery"] < 0.999
    tab(page, "Simulator")
    button(page, "Reset").tap()
    lab.wait_until(lambda telemetry: telemetry["battery"] > 0.999)
    button(page, "Release").tap()
    expect(region(page, "Commander")).to_contain_text("No one commands")

    flight = lab.start(HOVER)
    expect(phase(page)).to_have_text("Flying")
    command(page, "Abort")
    assert lab.archived(flight)["summary"]["outcome"] == "aborted"


def test_silence_looks_stale_and_only_a_long_press_kills(lab, page):
    without_3d(page)
    agent = lab.processes[1]
    page.goto(lab.link)
    open_file(page, HOVER.replace("Hover", "<b>Hover</b>").encode())
    expect(page.get_by_role("heading", name="<b>Hover</b>")).to_be_visible()
    send_and_start(page)
    expect(page.get_by_role("region", name="Mission")).to_contain_text("<b>Hover</b>")
    expect(page.locator("[aria-current=step]")).to_contain_text("Hold")

    with frozen(agent):
        expect(phase(page)).to_contain_text("No data")
        expect(page.get_by_role("main")).to_have_attribute("data-stale", "true")
    expect(phase(page)).to_have_text("Flying")

    kill = page.get_by_role("button", name="Kill motors")
    kill.dblclick()
    page.wait_for_timeout(1000)
    # The second click leaves before the page can know that the vehicle is holding.
    button(page, "Hold").click()
    button(page, "End mission").evaluate("button => { button.click(); button.click(); }")
    expect(page.get_by_text("Hold refused: Cannot hold")).to_be_visible()
    expect(phase(page)).to_have_text("Holding")
    kill.hover()
    page.mouse.down()
    expect(phase(page)).to_have_text("Disarmed")
    page.mouse.up()
    page.get_by_role("link", name="Open the archived flight").click()
    expect(page.get_by_text("The motors were killed")).to_be_visible()
