"""The mission editor in Chromium, against a real server and a real simulated vehicle."""

import re

import pytest
from playwright.sync_api import expect

from morphquad_missions.documents.loading import load_document
from support.page import button, forgive, open_file, send_and_start
from support.processes import wait_for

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


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def verdict(page):
    return region(page, "Pre-flight check").locator("output")


def choose(page, menu, item):
    button(page, menu).click()
    page.get_by_role("menuitem", name=re.compile(f"^{item}")).click()


def select(page, panel, name):
    region(page, panel).get_by_role("button", name=name).first.click()


def field(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def enter(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Enter")


def draft(page):
    with page.expect_download() as download:
        button(page, "Download the draft").click()
    return download.value.path().read_text()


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
def test_a_task_is_authored_mended_rehearsed_and_flown(station, page, step, target, fields, result):
    page.goto(station.up(speed=6).link)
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

    send_and_start(page)
    page.get_by_role("link", name="Archive", exact=True).click()
    [flight] = wait_for(lambda: station.get("/flights"), "the flight", timeout=180)
    assert flight["summary"]["outcome"] == "completed"
    assert station.get(f"/flights/{flight['id']}")["mission_text"] == text


def test_forms_and_text_share_comments_undo_and_a_lasting_draft(server, page, console_errors):
    start_with(page, server.link, COMMENTED)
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


def test_a_save_over_someone_elses_asks_first(server, page, console_errors):
    start_with(page, server.link, COMMENTED)
    button(page, "Save").click()
    expect(page.get_by_text("Saved as version 1")).to_be_visible()
    [saved] = server.get("/missions", q="Commented")
    path, theirs = f"/missions/{saved['id']}", COMMENTED.replace("Hall B", "Hall C")
    server.http.put(f"/api{path}", json={"text": theirs, "base_version": 1}).raise_for_status()

    enter(page, "Name", "Mine")
    page.keyboard.press("Control+s")
    expect(page.get_by_role("dialog")).to_contain_text("Hall C")
    assert server.get(path)["text"] == theirs
    button(page, "Save mine as version 3").click()
    expect(page.get_by_text("Saved as version 3")).to_be_visible()
    forgive(console_errors, "status of 409")

    button(page, "Library").click()
    button(page.get_by_role("listitem", name="Mine"), "History").click()
    button(page, "Open version 2").click()
    expect(page.get_by_role("heading", name="Commented")).to_be_visible()
    assert draft(page) == theirs


def test_an_object_is_picked_and_dragged_in_3d_as_one_step_of_undo(server, page):
    start_with(page, server.link, COMMENTED)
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


def test_a_wall_is_located_at_the_vehicles_feet(station, page):
    station.serve().add_agent()
    page.goto(station.link)
    choose(page, "New", "Perch")
    select(page, "Scene", "wall")
    use = button(page, "Use the vehicle's current pose")
    use.click()
    # The vehicle stands on the floor, so that is the face it touches.
    wall = load_document(draft(page)).data["scene"][0]
    assert wall["center"] == pytest.approx([0, 0, 0], abs=0.03)
    assert wall["normal"] == pytest.approx([0, 0, 1], abs=0.03)
    station.processes[-1].stop()
    expect(use).to_be_disabled()


def test_a_dropped_pose_table_becomes_the_draft(server, page):
    start_with(page, server.link, COMMENTED)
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


def test_the_library_is_searched_and_a_rehearsal_takes_wind_and_can_be_cancelled(server, page):
    page.goto(server.link)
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


def test_a_file_with_several_trajectories_asks_which(server, page):
    point = "{time: %s, position: [%s, 0, 1], orientation: [0, 0, 0]}"
    leg = f"{{waypoints: [{point % (0, 0)}, {point % ('%d', 1)}]}}"
    page.goto(server.link)
    open_file(page, f"waypoint_trajectories:\n  quick: {leg % 3}\n  slow: {leg % 9}\n".encode())
    button(page, "slow").click()
    expect(region(page, "Steps")).to_contain_text("0.0 – 9.0 s")
