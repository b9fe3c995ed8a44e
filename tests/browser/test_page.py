"""The built page in Chromium with no vehicle: signing in, settings, help and outages."""

from playwright.sync_api import expect

from support.accounts import PASSWORD
from support.archives import add_flight, archive_in
from support.legibility import assert_legible
from support.page import (
    button,
    field,
    forgive,
    go,
    open_view,
    region,
    without_3d,
)
from support.processes import wait_for
from support.records import make_rows


def test_a_wrong_token_gets_a_form(server, page, console_errors):
    without_3d(page)
    page.goto(f"{server.url}/#token=wrong")
    expect(page.get_by_role("alert")).to_contain_text("token is wrong")
    assert "wrong" not in page.url
    assert_legible(page)
    page.get_by_label("Token").fill(server.token)
    button(page, "Sign in").click()
    go(page, "Fly")
    expect(page.get_by_text("Waiting for a vehicle")).to_be_visible()
    go(page, "Help")
    expect(region(page, "Terms")).to_contain_text("Root-mean-square error")
    assert_legible(page)
    forgive(console_errors, "status of 401")


def test_views_hand_their_webgl_contexts_back(server, page):
    page.goto(server.link)
    canvas = page.get_by_label("3D view").locator("canvas")
    context = canvas.evaluate_handle("canvas => canvas.getContext('webgl2')")
    assert not context.evaluate("gl => gl.isContextLost()")
    page.get_by_role("link", name="Archive").click()
    wait_for(lambda: context.evaluate("gl => gl.isContextLost()"), "the context's release")


def test_the_theme_follows_the_system_until_it_is_switched(server, page):
    open_view(page, server, "/help")
    app = page.locator(".app")
    expect(app).to_contain_class("light")
    page.emulate_media(color_scheme="dark")
    expect(app).to_contain_class("dark")
    button(page, "Use the light theme").click()
    page.reload()
    expect(app).to_contain_class("light")


def test_an_admin_adds_a_viewer_who_is_offered_only_what_works(server, page, console_errors):
    without_3d(page)
    open_view(page, server, "/settings")
    field(page, "New token's name").fill("plots")
    button(page, "Make token").click()
    secret = page.locator(".secret").inner_text()
    field(page, "New user's name").fill("guest")
    page.get_by_label("New password").fill(PASSWORD)
    button(page, "Add user").click()
    page.get_by_role("combobox", name="Role of guest").click()
    page.get_by_role("option", name="Viewer").click()
    expect(region(page, "Audit trail")).to_contain_text("role: viewer")
    button(page, "Explain: Roles").tap()
    expect(page.get_by_role("dialog")).to_contain_text("A viewer watches")
    assert_legible(page)
    page.keyboard.press("Escape")
    button(page, "Revoke: plots").click()
    assert_legible(page)
    button(page, "Revoke").click()
    expect(region(page, "Tokens")).to_contain_text("None yet")
    refused = server.http.get("/api/session", headers={"Authorization": f"Bearer {secret}"})
    assert refused.status_code == 401

    button(page, "Sign out").click()
    button(page, "Use a name and password").click()
    field(page, "Name").fill("guest")
    page.get_by_label("Password").fill(PASSWORD)
    button(page, "Sign in").click()
    expect(region(page, "Account")).to_contain_text("guest")
    expect(region(page, "Users")).to_have_count(0)
    go(page, "Plan")
    expect(region(page, "Pre-flight check")).to_contain_text("Passes")
    for name in ("Open file", "Save", "Rehearse", "Send to vehicle"):
        expect(button(page, name)).to_be_disabled()
    button(page, "Library").click()
    expect(page.get_by_role("dialog")).to_contain_text("Pipe inspection")
    expect(button(page, "Duplicate")).to_have_count(0)
    forgive(console_errors, "status of 401")


def test_an_outage_is_waited_out_and_a_growing_archive_is_paged(server, page, console_errors):
    def outage(pattern):
        answer = {"detail": "the database is unreachable"}
        page.route(pattern, lambda route: route.fulfill(status=503, json=answer))

    outage("**/api/session")
    outage("**/api/flights?*")
    open_view(page, server, "/archive")
    expect(page.get_by_text("The database is unreachable")).to_be_visible()
    page.unroute("**/api/session")
    expect(region(page, "Flights")).to_contain_text("The database is unreachable")
    page.unroute("**/api/flights?*")
    expect(page.get_by_text("No flights yet")).to_be_visible()
    forgive(console_errors, "status of 503")

    archive = archive_in(server.data)
    ids = {add_flight(archive, make_rows(3)) for _ in range(51)}
    page.reload()
    links = page.locator("tbody a")

    def listed(count):
        expect(links).to_have_count(count)
        return set(links.evaluate_all("links => links.map(({ hash }) => hash.split('/').pop())"))

    first = listed(50)
    button(page, "Next page").click()
    expect(page.get_by_text("51 – 51 of 51 flights")).to_be_visible()
    assert first | listed(1) == ids
    expect(button(page, "Next page")).to_be_disabled()
    button(page, "Previous page").click()
    assert listed(50) == first
