"""From a search for a valve to its history, and on to the flight in which it was stiff."""

from contextlib import closing
from datetime import UTC, datetime

from playwright.sync_api import expect

from support.archives import add_flight, archive_on, rows_with, stores_in
from support.legibility import assert_legible
from support.page import open_view, region, without_3d
from support.records import make_vehicle
from support.tasks import ODD_ID, summary_with, turned


def test_a_valves_history_is_found_by_its_id(station, page):
    real = make_vehicle("quad").model_copy(update={"simulated": False})
    flights = [
        (make_vehicle(), turned(ODD_ID, truth={"valve_angle_deg": 89.6})),
        (real, turned(ODD_ID, 3, result="failed", message="It needs more than 3 N·m.")),
    ]
    with closing(stores_in(station.data)) as stores:
        for month, (vehicle, task) in enumerate(flights, 1):
            header = {"vehicle": vehicle, "started_at": datetime(2020, month, 9, tzinfo=UTC)}
            add_flight(archive_on(stores), rows_with(9), summary_with(task), **header)
    without_3d(page)
    open_view(page, station.serve(), "/archive")
    expect(page.get_by_text("Completed, 1 task failed")).to_be_visible()
    page.get_by_label("Search").fill("hv/1")
    region(page, "Objects found").get_by_role("link").click()

    expect(page.get_by_role("heading", name=ODD_ID)).to_be_visible()
    rows = region(page, "History").locator("tbody tr")
    expect(rows).to_contain_text(["Real aircraft", "Simulated"])
    expect(region(page, "Measured torque against angle")).to_contain_text("2020-01-09")
    assert_legible(page)

    rows.first.get_by_role("link").click()
    expect(page.get_by_role("list", name="Tasks")).to_contain_text("It needs more than 3 N·m.")
    expect(region(page, "Measured torque against angle")).to_contain_text(ODD_ID)
