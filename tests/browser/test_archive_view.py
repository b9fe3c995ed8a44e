"""From a first flight to the archive: import, replay, statistics, comparison and export."""

import csv
import re

import numpy as np
import pyarrow.parquet as pq
import pytest
from playwright.sync_api import expect

from support.accounts import make_token
from support.legibility import assert_legible
from support.page import (
    button,
    downloaded,
    field,
    open_file,
    open_view,
    region,
    send_and_start,
    shown_rmse,
)
from support.processes import HOP, station_in, wait_for

RATE_HZ = 200
SPIKE_ROW = 9001
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  const options = { dataTransfer, bubbles: true, cancelable: true };
  document.querySelector("main").dispatchEvent(new DragEvent("drop", options));
}"""


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with station_in(tmp_path_factory.mktemp("running")) as station:
        yield station.up(speed=3)


def survey_log():
    """100 s: 3 cm east of the setpoint for 50 s, then 4 cm for 25 s, then with no setpoint."""
    t = np.arange(100 * RATE_HZ) / RATE_HZ
    reference = np.column_stack([3 * np.cos(t / 8), 2 * np.sin(t / 4), 1 + t / 100])
    position = reference + np.outer(np.where(t < 50, 0.03, 0.04), [1, 0, 0])
    position[SPIKE_ROW, 2] += 0.25
    lines = ["t,x,y,z,qw,qx,qy,qz,ref_x,ref_y,ref_z"]
    for time, place, target in zip(t, position, reference, strict=True):
        setpoint = target if time < 75 else [""] * 3
        lines.append(",".join(map(str, [time, *place, 1, 0, 0, 0, *setpoint])))
    return "\n".join(lines)


def walk_log():
    """Poses alone, with 3 s missing."""
    times = [i / 20 for i in range(400) if not 100 < i < 160]
    return "".join(f"{t} {np.cos(t / 3)} {np.sin(t / 3)} {t / 20} 0 0 0 1\n" for t in times)


def drag(page, plot, first_share, last_share):
    area = page.get_by_role("region", name=plot).locator(".plot-gestures")
    area.hover()
    box = area.bounding_box()
    page.mouse.move(box["x"] + first_share * box["width"], box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + last_share * box["width"], box["y"] + 20)
    page.mouse.up()


def export(page, item):
    button(page, "Export").click()
    return downloaded(page.get_by_role("menuitem", name=item))


def check_report(page):
    """It draws its plots from the file alone."""
    text = export(page, "Report").read_text()
    report, requests = page.context.new_page(), []
    report.route("**/*", lambda route: (requests.append(route.request.url), route.abort()))
    report.set_content(text)
    expect(report.locator(".js-plotly-plot .main-svg").first).to_be_visible()
    report.close()
    assert requests == []


def open_flight(page, name):
    page.get_by_role("listitem", name=name).get_by_role("link", name="Open the flight").click()
    expect(page.get_by_role("heading", name=name.split(".")[0])).to_be_visible()


def check_imports(page):
    page.evaluate(DROP, ["survey.csv", survey_log()])
    open_file(page, b"Dear diary, it rained.", "diary.bag")
    expect(page.get_by_role("listitem", name="diary.bag")).to_contain_text("Not imported")
    open_file(page, walk_log().encode(), "walk.tum")
    expect(page.get_by_role("row", name="walk")).to_contain_text("imported; the log has no date")
    assert_legible(page)
    button(page.get_by_role("listitem", name="diary.bag"), "Dismiss").click()

    open_flight(page, "walk.tum")
    expect(page.get_by_role("region", name="Tracking error")).to_contain_text("No RMSE")
    expect(page.get_by_label("3D view").locator("canvas")).to_be_visible()
    expect(page.get_by_title("No data for 3.00 s")).to_be_visible()
    expect(button(page, "Fly again")).to_have_count(0)
    assert export(page, "Original log").read_text() == walk_log()
    open_flight(page, "survey.csv")


def check_spans_and_links(page):
    figure = page.get_by_test_id
    expect(figure("rmse-x")).to_have_text(f"{np.sqrt((2 * 3**2 + 4**2) / 3):.2f}")
    expect(figure("share-x")).to_have_text("75%")
    expect(figure("max-z")).to_have_text("25.00")
    expect(figure("rmse-yaw")).to_have_text("–")
    drag(page, "Position error", 0.55, 0.7)
    expect(figure("rmse-x")).to_have_text("4.00")
    expect(figure("share-x")).to_have_text("100%")

    drag(page, "Position error", 0.44, 0.46)
    with page.expect_response(re.compile(r"series\?channels=error_x_m.*start=4")) as finer:
        button(page, "Zoom to span").click()
    series = finer.value.json()
    assert np.diff(series["t"]) == pytest.approx(1 / RATE_HZ)
    assert max(series["channels"]["error_z_m"]) == pytest.approx(0.25)

    drag(page, "Position error", 0.5, 0.5)
    button(page, "Add a plot").click()
    page.get_by_role("menuitem", name="Estimated attitude").click()
    button(region(page, "Estimated attitude"), "Channels").click()
    field(page, "Find a channel").fill("qz")
    page.get_by_role("checkbox", name="qz").click()
    assert_legible(page)
    page.keyboard.press("Escape")
    page.wait_for_url(re.compile("plots=.*qw,qx,qy(&|$)"))
    shown = page.get_by_role("region", name="Tracking error").inner_text()
    page.reload()
    expect(page.get_by_role("region", name="Estimated attitude")).to_be_visible()
    expect(page.get_by_role("region", name="Tracking error")).to_have_text(
        shown, use_inner_text=True
    )
    expect(page.locator(".plot .plot-marker")).to_have_count(3)
    cursor = float(page.get_by_role("slider").get_attribute("aria-valuenow"))
    assert cursor == pytest.approx(45, abs=0.3)


def check_replay_and_export(page):
    page.get_by_role("combobox", name="Replay speed").click()
    page.get_by_role("option", name="10×").click()
    button(page, "Play").click()
    wait_for(lambda: float(page.get_by_role("slider").get_attribute("aria-valuenow")) > 55, "play")
    page.get_by_role("link", name="All flights").click()
    page.get_by_role("link", name="survey").click()
    with export(page, "CSV").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 100 * RATE_HZ
    assert float(rows[0]["x"]) == pytest.approx(3.03)
    assert "<svg" in export(page, "SVG").read_text()


def check_labels_and_deletion(page, lab):
    page.get_by_role("tab", name="Notes and tags").click()
    page.get_by_label("Add a tag").fill("<i>gusty</i>")
    page.keyboard.press("Enter")
    page.get_by_role("textbox", name="Notes").fill("Loose propeller")
    page.get_by_role("link", name="All flights").click()
    page.get_by_role("searchbox").fill("propeller")
    expect(page.locator("tbody tr")).to_have_text([re.compile("survey.*<i>gusty</i>")])
    page.get_by_role("checkbox", name="Select survey").click()
    button(page, "Delete").click()
    expect(page.get_by_text("No flight matches")).to_be_visible()
    assert len(lab.get("/flights", deleted=True)) == 1
    button(page, "Undo").click()
    expect(page.get_by_role("row", name="survey")).to_be_visible()
    button(page, "Clear").click()


def check_comparison(page, flights):
    page.get_by_role("combobox", name="Mission").click()
    page.get_by_role("option", name="Hop").click()
    expect(page.get_by_role("region", name="Position RMSE over time")).to_be_visible()
    expect(page.locator("tbody tr")).to_have_count(2)
    button(page, "Started").click()
    expect(page.locator("tbody a").first).to_have_attribute("href", re.compile(flights[0]["id"]))
    page.get_by_role("checkbox", name="Select this page").click()
    button(page, "Compare").click()
    for letter, flight in zip("AB", flights, strict=True):
        rmse_cm = 100 * flight["summary"]["position_rmse_m"][0]
        expect(page.get_by_test_id(f"run-{letter}-x")).to_have_text(f"{rmse_cm:.2f}")
    expect(page.locator("[data-change='+']")).to_contain_text("[0.5, 0, 0.8]")
    with page.expect_response(re.compile("comparison.*align=takeoff")) as aligned:
        page.get_by_role("radio", name="At take-off").click()
    assert all(run["offset_s"] > 0 for run in aligned.value.json()["runs"])
    with page.expect_response(re.compile("series.*start=")):
        drag(page, "x error", 0.3, 0.6)
    page.get_by_role("radio", name="Envelope").click()
    expect(page.get_by_role("region", name="x error")).to_contain_text("mean")
    page.get_by_role("radio", name="Distribution").click()
    expect(page.get_by_role("region", name="x error")).to_contain_text("% of samples")
    assert_legible(page)
    assert "<svg" in export(page, "Distribution").read_text()
    check_report(page)


def check_exports(page, flight):
    assert pq.read_table(export(page, "Parquet")).num_rows == flight["samples"]
    assert export(page, "MCAP").read_bytes().startswith(b"\x89MCAP")
    estimate, reference = (
        np.loadtxt(export(page, f"TUM, {name}")) for name in ("estimate", "reference")
    )
    rmse_m = np.sqrt(np.mean((estimate - reference)[:, 1:4] ** 2, axis=0))
    assert rmse_m == pytest.approx(flight["summary"]["position_rmse_m"], abs=1e-4)
    check_report(page)


def check_a_flown_flight(page, flight):
    page.get_by_role("region", name="Runs").get_by_role("link").first.click()
    page.get_by_role("region", name="Time axis").get_by_role("button", name="2 Move").click()
    expect(page.get_by_role("region", name="Tracking error")).to_contain_text("2.00 to 4.00 s")
    check_exports(page, flight)
    of_span = page.get_by_test_id("rmse-x").inner_text()
    page.get_by_role("radio", name="Steps").click()
    expect(page.get_by_role("row", name="2 Move").get_by_role("cell").first).to_have_text(of_span)
    button(page, "Fly again").click()
    page.get_by_role("tab", name="Text").click()
    expect(page.locator(".cm-line")).to_have_text(flight["mission_text"].split("\n"))
    page.go_back()
    button(page, "Compare").click()
    page.get_by_role("menuitem", name="With a new rehearsal").click()
    expect(page.get_by_role("region", name="Runs")).to_contain_text("Rehearsal", timeout=120_000)


def check_a_viewer(page, lab, flight):
    page.context.clear_cookies()
    secret = make_token(lab, "viewer")["secret"]
    page.request.post(f"{lab.url}/api/session", data={"token": secret})
    page.goto(f"{lab.url}/?#/archive/{flight['id']}")
    page.get_by_role("tab", name="Notes and tags").click()
    expect(page.get_by_text("No notes.")).to_be_visible()
    expect(page.get_by_role("button", name=re.compile("Delete|Fly again"))).to_have_count(0)
    page.get_by_role("link", name="All flights").click()
    expect(page.get_by_role("row", name="walk")).to_be_visible()
    expect(button(page, "Import logs")).to_have_count(0)


def test_pipe_inspection_shows_live_the_rmse_that_is_archived(lab, page):
    page.goto(lab.link)
    button(page, "Library").click()
    button(page.get_by_role("listitem", name="Pipe inspection"), "Open").click()
    expect(page.get_by_role("heading", name="Pipe inspection")).to_be_visible()
    expect(page.get_by_role("region", name="Steps")).to_contain_text("Inspect pipe")
    assert lab.token not in page.url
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

    [flight] = lab.get("/flights", mission="Pipe inspection")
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
    assert_legible(page)
    page.get_by_role("tab", name="Mission").click()
    text = lab.get(f"/flights/{flight['id']}")["mission_text"]
    assert page.get_by_test_id("source").locator("li").all_text_contents() == text.splitlines()
    page.get_by_role("link", name="All flights").click()
    expect(page.get_by_role("row", name="Pipe inspection")).to_contain_text(f"{live[0]} cm")


def test_logs_and_flights_are_replayed_compared_and_exported(lab, page):
    flights = [lab.archived(lab.start(text)) for text in (HOP, HOP.replace("0.3", "0.5"))]
    open_view(page, lab, "/archive")
    expect(page.get_by_role("row", name="Hop")).to_have_count(2)

    check_imports(page)
    check_spans_and_links(page)
    check_replay_and_export(page)
    check_labels_and_deletion(page, lab)
    check_comparison(page, flights)
    check_a_flown_flight(page, flights[0])
    check_a_viewer(page, lab, flights[0])
