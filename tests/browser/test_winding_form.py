"""Confirming a real vehicle's cable winding in the Fly view."""

from playwright.sync_api import expect

from support.legibility import assert_legible
from support.page import button, command, open_view, region, without_3d
from support.real_vehicle import onboard_vehicle


def test_the_commander_corrects_and_confirms_the_winding(server, page, tmp_path):
    with onboard_vehicle(server, tmp_path) as (world, operator):
        server.http.put(f"/api/vehicles/{operator.name}/commander", json={}).raise_for_status()
        without_3d(page)
        open_view(page, server, "/fly")
        form = region(page, "Cable winding")
        beta2 = form.get_by_role("row").filter(has_text="β2")
        expect(button(form, "Confirm winding")).to_be_disabled()
        button(page, "Take over").click()
        button(page, f"Take over {operator.name}").click()

        button(form, "Add a turn to β2").click()
        expect(beta2).to_contain_text("360°1.0")
        world.servos.power_cycle()
        expect(beta2).to_contain_text("0°0.0")

        button(form, "Take a turn from β2").click()
        expect(beta2).to_contain_text("−360°−1.0")
        assert_legible(page)
        command(page, "Confirm winding")
        expect(form).to_be_hidden()
        expect(page.get_by_label("Pre-arm checklist")).to_contain_text("Cable winding: Confirmed")
        [entry] = [each for each in server.get("/audit") if each["action"] == "confirm_winding"]
        assert entry["details"]["added_turns"] == [0, 0, 0, 0, 0, -1, 0, 0]
