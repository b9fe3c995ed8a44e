"""The mission editor in Chromium, against a real server and a real simulated vehicle."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.spatial.transform import Rotation

from morphquad_missions.documents.loading import load_document
from support.legibility import assert_legible
from support.page import (
    button,
    downloaded,
    enter,
    field,
    forgive,
    go,
    open_file,
    region,
    send_and_start,
    without_3d,
)
from support.processes import HOP, frozen, station_in, wait_for

COMMENTED = """\
# Hall B
format: 1
name: Commented
scene:
  - {id: crate, type: box, center: [0, 0, 1], size: [0.4, 0.4, 0.4]}  # on a hook
start: {position: [-1, 0, 0]}
steps:
  - takeoff: {height: 1.85}   # measured
  - move: {position: [1, 0, 1.85]}
  - land: {}
"""
# The radius of the handles' rings, as a share of the view's height.
RING_SHARE = 0.119


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with station_in(tmp_path_factory.mktemp("running")) as station:
        station.serve().add_agent(speed=6)
        yield station


def verdict(page):
    return region(page, "Pre-flight check").locator("output")


def choose(page, menu, item):
    button(page, menu).click()
    page.get_by_role("menuitem", name=re.compile(f"^{item}")).click()


def select(page, panel, name):
    region(page, panel).get_by_role("button", name=name).first.click()


def draft(page):
    return downloaded(button(page, "Download the draft")).read_text()


def crate(page):
    return load_document(draft(page)).data["scene"][0]


def start_with(page, link, text):
    page.goto(link)
    open_file(page, text.encode())
    expect(page.get_by_role("heading", name="Commented")).to_be_visible()


@pytest.mark.parametrize(
    ("step", "target", "fields", "result"),
    [
        ("Inspect pipe", "pipe", {"Turns": "0,25"}, None),
        ("Turn valve", "valve", {"Angle": "90"}, "Valve"),
        ("Perch", "wall", {"Force": "12", "Duration": "1"}, "Press force"),
    ],
)
def test_a_task_is_authored_mended_rehearsed_and_flown(lab, page, step, target, fields, result):
    if target != "valve":
        without_3d(page)
    page.goto(lab.link)
    choose(page, "New", "New mission")
    choose(page, "Add a step", step)
    for label, text in fields.items():
        enter(page, label, text)
    select(page, "Scene", target)
    enter(page, "Name", "job")
    choose(page, "Add a step", "Move")
    for label, text in {"Position east": "0", "Position north": "0", "Position up": "1,5"}.items():
        enter(page, label, text)
    enter(page, "Duration", "0.6")

    expect(verdict(page)).to_have_text("Cannot fly")
    expect(button(page, "Send to vehicle")).to_be_disabled()
    select(page, "Steps", "Takeoff")
    select(page, "Pre-flight check", "error · step 4")
    expect(page.get_by_role("heading", name="4. Move")).to_be_visible()
    button(page, "Stretch durations").click()
    expect(verdict(page)).to_contain_text("Passes")
    text = draft(page)
    assert f"{target}: job" in text

    button(page, "Rehearse").click()
    expect(region(page, "Predicted flight")).to_contain_text("Completed")
    if result:
        expect(region(page, "Predicted flight")).to_contain_text(result)
    expect(region(page, "Position error")).to_be_visible()
    if target == "valve":
        assert_legible(page)

    earlier = lab.get("/flights")
    send_and_start(page)
    go(page, "Archive")
    [flight] = wait_for(
        lambda: [each for each in lab.get("/flights") if each not in earlier],
        "the flight",
        timeout=180,
    )
    assert flight["summary"]["outcome"] == "completed"
    assert lab.get(f"/flights/{flight['id']}")["mission_text"] == text


def test_forms_and_text_share_comments_undo_and_a_lasting_draft(lab, page, console_errors):
    without_3d(page)
    start_with(page, lab.link, COMMENTED)
    select(page, "Steps", "Takeoff")
    enter(page, "Height", "1,500")
    expect(page.get_by_role("alert")).to_contain_text("1.5 or 1500")
    expect(button(page, "Rehearse")).to_be_disabled()
    assert draft(page) == COMMENTED
    enter(page, "Height", "2,5")
    edited = COMMENTED.replace("height: 1.85", "height: 2.5")
    assert draft(page) == edited

    page.get_by_role("tab", name="Text").click()
    field(page, "Mission text").press("Control+End")
    page.keyboard.type("  - hol")
    expect(page.get_by_role("option", name="hold")).to_be_visible()
    expect(verdict(page)).to_have_text("Not checked")
    expect(page.get_by_text("Outdated plan")).to_be_visible()
    expect(page.locator(".cm-lintRange-error")).to_contain_text("hol")
    assert_legible(page)
    forgive(console_errors, "status of 422")

    page.reload()
    assert draft(page) == edited + "  - hol"
    while "hol" in draft(page) or draft(page).startswith(edited):
        page.keyboard.press("Control+z")
    assert draft(page) == COMMENTED
    page.keyboard.press("Control+Shift+z")
    assert draft(page) == edited
    expect(verdict(page)).to_contain_text("Passes")
    forgive(console_errors, "status of 422")


def test_a_save_over_someone_elses_asks_first(lab, page, console_errors):
    without_3d(page)
    start_with(page, lab.link, COMMENTED)
    button(page, "Save").click()
    expect(page.get_by_text("Saved as version 1")).to_be_visible()
    [saved] = lab.get("/missions", q="Commented")
    path, theirs = f"/missions/{saved['id']}", COMMENTED.replace("Hall B", "Hall C")
    lab.http.put(f"/api{path}", json={"text": theirs, "base_version": 1}).raise_for_status()

    enter(page, "Name", "Mine")
    page.keyboard.press("Control+s")
    expect(page.get_by_role("dialog")).to_contain_text("Hall C")
    assert lab.get(path)["text"] == theirs
    assert_legible(page)
    button(page, "Save mine as version 3").click()
    expect(page.get_by_text("Saved as version 3")).to_be_visible()
    forgive(console_errors, "status of 409")

    button(page, "Library").click()
    entry = page.get_by_role("listitem", name="Mine")
    assert (
        downloaded(entry.get_by_role("link", name="Download")).read_text() == lab.get(path)["text"]
    )
    button(entry, "History").click()
    button(page, "Open version 2").click()
    expect(page.get_by_role("heading", name="Commented")).to_be_visible()
    assert draft(page) == theirs


def test_an_object_is_picked_moved_sized_and_turned_in_3d(lab, page):
    start_with(page, lab.link, COMMENTED)
    expect(verdict(page)).to_contain_text("Passes")
    page.get_by_role("radio", name="Top").click()
    canvas = page.get_by_label("3D view").locator("canvas")

    def picked():
        canvas.click()
        return page.get_by_role("heading", name="Box").is_visible()

    wait_for(picked, "the crate's selection")
    box = canvas.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x + 40, y)
    page.mouse.down()
    page.mouse.move(x + 120, y - 30, steps=4)
    page.mouse.up()
    text = draft(page)
    east, north, up = load_document(text).data["scene"][0]["center"]
    assert east > 0.2
    assert (north, up) == (0, 1)
    assert "# on a hook" in text
    button(page, "Undo").click()
    assert draft(page) == COMMENTED

    def drag(mode, start, end):
        page.get_by_role("radio", name=mode).click()
        page.mouse.move(x + start[0], y + start[1])
        page.mouse.down()
        page.mouse.move(x + end[0], y + end[1], steps=3)
        page.mouse.up()

    drag("Size", (40, 0), (80, 0))
    assert crate(page)["size"] == pytest.approx([0.8, 0.4, 0.4], abs=0.05)
    # Seen from above, the ring about the vertical is a circle, and the others are lines across it.
    ring = RING_SHARE * box["height"] / 2**0.5
    drag("Turn", (ring, -ring), (0, -2 * ring))
    roll, pitch, yaw = crate(page)["rpy"]
    assert (roll, pitch) == (0, 0)
    assert yaw == pytest.approx(45, abs=3)


def test_a_wall_and_a_valve_are_located_by_the_vehicle(lab, page):
    without_3d(page)
    lab.load(HOP).raise_for_status()
    assert lab.command("reset")["accepted"]
    page.goto(lab.link)
    choose(page, "New", "Perch")
    select(page, "Scene", "wall")
    use = button(page, "Use the vehicle's current pose")
    use.click()
    # The vehicle stands on the floor, so that is the face it touches.
    wall = load_document(draft(page)).data["scene"][0]
    assert wall["center"] == pytest.approx([0, 0, 0], abs=0.03)
    assert wall["normal"] == pytest.approx([0, 0, 1], abs=0.03)

    choose(page, "New", "Turn a valve")
    expect(region(page, "Steps")).to_contain_text("Turn valve 4.0")
    select(page, "Scene", "valve")
    use.click()
    valve = load_document(draft(page)).data["scene"][1]
    pose = lab.wait_until(bool)["pose"]
    nose = Rotation.from_quat(pose["quaternion"], scalar_first=True).apply([1, 0, 0])
    reach = np.subtract(valve["center"], pose["position"])
    assert valve["axis"] == pytest.approx(-nose, abs=0.03)
    assert 0.3 < reach @ nose < 1
    assert np.cross(reach, nose) == pytest.approx([0, 0, 0], abs=0.03)
    with frozen(lab.processes[1]):
        expect(use).to_be_disabled()


def test_a_dropped_pose_table_becomes_the_draft(lab, page):
    without_3d(page)
    start_with(page, lab.link, COMMENTED)
    files = page.evaluate_handle(
        """text => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], "poses.csv"));
            return transfer;
        }""",
        "t;x;y;z\r\n0;0;0;1,5\r\n4;1,25;0;1,5\r\n",
    )
    page.get_by_role("main").dispatch_event("drop", {"dataTransfer": files})
    expect(region(page, "Steps")).to_contain_text("Setpoints")
    assert load_document(draft(page)).data["steps"][0]["setpoints"][-1]["position"] == [
        1.25,
        0,
        1.5,
    ]
    button(page, "Undo").click()
    assert draft(page) == COMMENTED


def test_the_library_is_searched_and_a_rehearsal_takes_wind_and_can_be_cancelled(lab, page):
    without_3d(page)
    page.goto(lab.link)
    button(page, "Library").click()
    page.get_by_label("Search").fill("tether")
    expect(page.get_by_role("dialog").get_by_role("listitem")).to_have_count(1)
    button(page, "Duplicate").click()
    expect(page.get_by_role("dialog").get_by_role("listitem")).to_have_count(2)
    page.get_by_label("Search").fill("jet")
    button(page.get_by_role("listitem", name="Wind"), "Open").click()
    expect(verdict(page)).to_contain_text("Passes")
    button(page, "Rehearse").click()
    button(page, "Cancel").click()
    expect(page.get_by_text("The rehearsal was cancelled.")).to_be_visible()

    open_file(page, COMMENTED.encode())
    expect(page.get_by_role("heading", name="Commented")).to_be_visible()
    enter(page, "Wind speed", "20")
    button(page, "Rehearse").click()
    expect(region(page, "Predicted flight")).to_contain_text("20 m/s wind")


def test_a_file_with_several_trajectories_asks_which(lab, page):
    without_3d(page)
    point = "{time: %s, position: [%s, 0, 1], orientation: [0, 0, 0]}"
    leg = f"{{waypoints: [{point % (0, 0)}, {point % ('%d', 1)}]}}"
    page.goto(lab.link)
    open_file(page, f"waypoint_trajectories:\n  quick: {leg % 3}\n  slow: {leg % 9}\n".encode())
    expect(page.get_by_role("dialog")).to_contain_text("holds several")
    assert_legible(page)
    button(page, "slow").click()
    expect(region(page, "Steps")).to_contain_text("0.0 – 9.0 s")


def test_a_mistake_in_a_file_is_located_and_its_correction_plans(lab, page, console_errors):
    without_3d(page)
    page.goto(lab.link)
    open_file(page, HOP.replace("rpy", "rpyy").encode())
    expect(page.get_by_role("region", name="Pre-flight check")).to_contain_text(
        re.compile("Line 5.*rpyy")
    )
    expect(region(page, "Pre-flight check")).not_to_contain_text("`")
    expect(region(page, "Vehicle")).to_contain_text("must pass its check")
    expect(button(page, "Send to vehicle")).to_be_disabled()
    forgive(console_errors, "status of 422")

    open_file(page, HOP.replace("\n", "\r\n").encode("utf-16"))
    expect(page.get_by_role("region", name="Steps")).to_contain_text("2.0 – 4.0 s")
    page.reload()
    page.get_by_role("button", name="2.0 – 4.0 s").click()
    expect(page.get_by_role("slider")).to_have_attribute("aria-valuenow", "2")
