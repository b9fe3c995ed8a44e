"""The editor's routes, on a real server."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from ruamel.yaml import YAML

from morphquad_agent.airframe import load_airframe
from morphquad_agent.simulation import simulate
from morphquad_backend.library.shipped import templates
from morphquad_backend.rehearsals.queue import MAX_UNFINISHED
from morphquad_missions.reader import parse_mission
from support.processes import HOP, morphquad, wait_for

pytestmark = pytest.mark.both_stores

HASTY = HOP.replace("0.8], duration: 2", "0.8], duration: 0.3")
LONG = HOP.replace("land: {}", "hold: {duration: 800}")


def call(server, method, path, status=200, **body):
    response = server.http.request(method, f"/api{path}", json=body or None)
    assert response.status_code == status, response.text
    return response.json()


def rehearsed(server, text, **options):
    path = "/rehearsals/" + call(server, "POST", "/rehearsals", 202, text=text, **options)["id"]
    wait_for(lambda: server.get(path)["state"] not in ("queued", "running"), path, 240)
    return server.get(path)


@pytest.mark.embedded_only
@pytest.mark.parametrize("template", templates(), ids=lambda template: template.id)
def test_a_template_has_no_findings_and_completes(server, template):
    assert call(server, "POST", "/plan", text=template.text)["check"]["findings"] == []
    assert rehearsed(server, template.text)["summary"]["outcome"] == "completed"


@pytest.mark.embedded_only
def test_a_finding_has_its_line_shows_on_the_timeline_and_is_stretched_away(server, tmp_path):
    plan = call(server, "POST", "/plan", text=HASTY)
    thrust = next(f for f in plan["check"]["findings"] if f["code"] == "thrust")
    assert (plan["check"]["ok"], thrust["line"]) == (False, 4)
    assert f"{max(plan['timeline']['thrust_n']['values']):.1f} N" in thrust["message"]
    assert len(plan["timeline"]["alpha"]) == len(plan["path"]["t"])
    (tmp_path / "m.yaml").write_text(HASTY)
    result = morphquad("check", tmp_path / "m.yaml", "--json")
    assert result.returncode == 1
    assert thrust in [f | {"line": 4} for f in json.loads(result.stdout)["findings"]]
    mended = YAML(typ="safe").load(HASTY)
    for edit in call(server, "POST", "/stretch", text=HASTY)["edits"]:
        _, index, kind, field = edit["path"]
        mended["steps"][index][kind][field] = edit["value"]
    assert call(server, "POST", "/plan", text=json.dumps(mended))["check"]["ok"]


@pytest.mark.embedded_only
def test_a_plan_gives_the_reach_of_the_feet_and_of_a_mounted_fork(server):
    airframe = load_airframe()
    valve = next(each.text for each in templates() if each.id == "valve")
    for text, fork_m in ((HOP, None), (valve, airframe.fork.reach_m)):
        reach = call(server, "POST", "/plan", text=text)["reach"]
        assert reach == {"feet_m": airframe.leg_length_m, "fork_m": fork_m}


def test_only_one_of_several_simultaneous_saves_wins(server):
    path = "/missions/" + call(server, "POST", "/missions", 201, text=HOP)["id"]
    bodies = [{"text": f"{HOP}# {n}\n", "base_version": 1} for n in range(6)]
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda body: server.http.put(f"/api{path}", json=body), bodies))
    assert sorted(answer.status_code for answer in answers) == [200] + [409] * 5
    newest = server.get(path)
    assert all(a.json()["newer"] == newest for a in answers if a.status_code == 409)
    assert [each["version"] for each in server.get(f"{path}/versions")] == [2, 1]
    assert server.get(f"{path}/versions/1")["text"] == HOP


def test_search_duplicate_download_and_archive(server):
    text = HOP.replace("Hop", "Übung 100% # kept") + "unfinished: " + "x" * 70_000
    saved = call(server, "POST", "/missions", 201, text=text)
    copy = call(server, "POST", f"/missions/{saved['id']}/duplicate", 201)
    assert copy["text"] == text.replace("Übung 100%", '"Übung 100% (copy)"')
    assert server.http.get(f"/api/missions/{saved['id']}/download").text == text
    call(server, "PUT", f"/missions/{saved['id']}/archived", archived=True)
    for query in ("ÜBUNG", "%"):
        assert [m["id"] for m in server.get("/missions", q=query)] == [copy["id"]]
    assert [m["id"] for m in server.get("/missions", archived=True)] == [saved["id"]]
    call(server, "PUT", "/missions/wind", 409, text=HOP, base_version=1)


@pytest.mark.embedded_only
def test_a_rehearsal_is_the_simulation_and_is_found_by_its_hash(server):
    calm, windy = rehearsed(server, HOP), rehearsed(server, HOP, wind={"speed_m_s": 20})
    assert calm["summary"] == simulate(parse_mission(HOP)).summary.model_dump(mode="json")
    assert windy["summary"]["position_rmse_m"] != calm["summary"]["position_rmse_m"]
    assert server.get("/rehearsals", mission_hash=calm["mission_hash"]) == [windy, calm]
    for samples in ("track", "series"):
        end = server.get(f"/rehearsals/{calm['id']}/{samples}")["t"][-1]
        assert end == pytest.approx(calm["summary"]["duration_s"], abs=0.01)


@pytest.mark.embedded_only
def test_rehearsals_are_bounded_and_can_be_cancelled(server):
    call(server, "POST", "/rehearsals", 422, text=LONG.replace("800", "1000"))
    started = [call(server, "POST", "/rehearsals", 202, text=LONG) for _ in range(MAX_UNFINISHED)]
    call(server, "POST", "/rehearsals", 429, text=HOP)
    paths = [f"/rehearsals/{each['id']}" for each in started]
    wait_for(lambda: server.get(paths[0])["progress"] > 0, "progress", 240)
    assert {call(server, "DELETE", path)["state"] for path in reversed(paths)} == {"cancelled"}
    assert rehearsed(server, HOP)["state"] == "done"
    call(server, "GET", f"{paths[0]}/track", 409)


@pytest.mark.embedded_only
def test_our_own_file_is_decoded(server):
    response = server.http.post("/api/convert?filename=a.yaml", content=HOP.encode("utf-16"))
    assert response.json()["text"] == HOP
