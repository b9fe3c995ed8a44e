"""`morphquad fly` and the scripting API, against a scripted station behind a failing proxy."""

import json
from collections import defaultdict
from itertools import repeat

import pytest
from typer.testing import CliRunner

import morphquad
from morphquad_agent.protocol.telemetry import Telemetry
from morphquad_backend import client, flying
from morphquad_backend.cli import app
from morphquad_backend.library.plan_view import plan_view
from support.flying import AIRFRAME
from support.records import SUMMARY
from support.scripted_http import HANG_UP, proxy_error, scripted_http

FLIGHT_ID = "f" * 32
FLIGHT = {
    "id": FLIGHT_ID,
    "vehicle_id": "sim-1",
    "started_at": "2026-01-01T00:00:00Z",
    "simulated": True,
    "summary": SUMMARY.model_dump(mode="json"),
    "samples": 400,
    "rate_hz": 400,
    "airframe": {},
    "channels": [],
    **dict.fromkeys(["mission_name", "mission_hash", "mission_text"], ""),
    **dict.fromkeys(["profile", "software_version"], ""),
    **dict.fromkeys(["seed", "plan"]),
}
MISSION = morphquad.Mission("Up").takeoff(1)
UNAVAILABLE = 503, {"detail": "the database cannot be reached"}
UNKNOWN = 404, {"detail": "no vehicle 'sim-1'"}
NOT_CONNECTED = 409, {"detail": "sim-1 is not connected"}
NOBODY = 200, []
BAD_GATEWAY = 502, {"detail": "Bad Gateway"}
OUTAGE = [*map(proxy_error, (502, 503, 504)), BAD_GATEWAY, UNAVAILABLE, HANG_UP]


def vehicles(phase, flight_id=None):
    telemetry = dict.fromkeys(Telemetry.model_fields) | {
        "clock": 0,
        "tasks": [],
        "phase": phase,
        "allowed": {"disarmed": ["load", "kill"], "holding": ["land", "kill"]}.get(phase, ["kill"]),
        "mission_complete": phase == "holding",
        "flight_id": flight_id,
        "recording": phase == "holding",
        "checklist": [],
        "settings_version": 1,
        "thrust_limit_n": 30,
        "gimbal_range": 18,
        "loop": {"period_s": 1, "busy_mean_s": 0, "busy_max_s": 0, "late_max_s": 0},
        "errors": {},
    }
    about = {"id": "sim-1", "simulated": True, "profile": "default", "software_version": "0"}
    live = {"connected": True, "age_s": 0, "alerts": [], "commander": None}
    return 200, [about | live | {"telemetry": telemetry}]


class ScriptedStation:
    """Its vehicle hovers once started. What is in the way is used up first, one for each request.

    `instead` is by command, or by the phase or `archive` for a read. With `lost`, the vehicle acts
    and its answer is replaced.
    """

    def __init__(self, loaded):
        self.instead, self.lost = defaultdict(tuple), defaultdict(tuple)
        self.ids = defaultdict(list)
        self.phase, self.flight_id = "disarmed", None
        self._loaded = loaded

    def __call__(self, method, path, body):
        if path.endswith("/commands"):
            return self._command(body["command"], body.get("id"))
        if path == "/api/vehicles":
            return self._next(self.instead, self.phase) or vehicles(self.phase, self.flight_id)
        if path == f"/api/flights/{FLIGHT_ID}":
            return self._next(self.instead, "archive") or self._archived()
        return 200, self._loaded if method == "PUT" else {}

    def _command(self, name, request_id):
        self.ids[name].append(request_id)
        if failure := self._next(self.instead, name):
            return failure
        before, after = {
            "arm": ("disarmed", "armed"),
            "disarm": ("armed", "disarmed"),
            "start": ("armed", "holding"),
            "land": ("holding", "disarmed"),
        }[name]
        if self.phase == before:
            self.phase, self.flight_id = after, FLIGHT_ID if name in ("start", "land") else None
        result = {"id": request_id or "made-up", "accepted": True, "flight_id": self.flight_id}
        return self._next(self.lost, name) or (200, result)

    def _archived(self):
        if self.phase != "disarmed":
            return 404, {"detail": "no such flight"}
        return 200, FLIGHT

    @staticmethod
    def _next(scripts, key):
        scripts[key] = iter(scripts[key])
        return next(scripts[key], None)


@pytest.fixture(scope="module")
def loaded():
    text = MISSION.to_yaml()
    return {"hash": "h", "text": text, "plan": plan_view(text, AIRFRAME).model_dump(mode="json")}


@pytest.fixture
def scripted(loaded, monkeypatch):
    for module in (client, flying):
        monkeypatch.setattr(module, "POLL_S", 0.001)
    station = ScriptedStation(loaded)
    with scripted_http(station) as station.url:
        station.api = morphquad.Station(station.url, "token")
        yield station


@pytest.fixture
def impatient(monkeypatch):
    """For an outage that never ends. Each limit is shortened alone, so that no other runs out."""
    return lambda limit: monkeypatch.setattr(flying, limit, 0.3)


def test_fly_rides_out_an_outage_at_every_stage(scripted, tmp_path):
    for stage in ("disarmed", "armed", "holding"):
        scripted.instead[stage] = [*OUTAGE, NOBODY]
    for stage in ("land", "archive"):
        scripted.instead[stage] = [*OUTAGE, UNKNOWN, NOT_CONNECTED]
    MISSION.save(path := tmp_path / "up.yaml")
    arguments = ["fly", str(path), "--server", scripted.url, "--json", "--data", str(tmp_path)]
    result = CliRunner().invoke(app, arguments, env={"MORPHQUAD_TOKEN": "token"})
    assert result.exit_code == 0, result.output
    assert json.loads(result.stdout) == FLIGHT["summary"]
    assert {name: len(set(ids)) for name, ids in scripted.ids.items()} == {
        "arm": 1,
        "start": 1,
        "land": len(OUTAGE) + 3,
    }


def test_a_command_whose_answer_is_lost_is_repeated_under_its_own_id(scripted):
    scripted.lost["arm"] = scripted.lost["start"] = OUTAGE
    assert scripted.api.fly(MISSION).id == FLIGHT_ID
    for name in ("arm", "start"):
        assert scripted.ids[name] == scripted.ids[name][:1] * (len(OUTAGE) + 1)


def test_the_start_waits_for_a_vehicle_that_is_moving_to_another_server(scripted):
    scripted.instead["start"] = [NOT_CONNECTED, UNKNOWN]
    scripted.instead["armed"] = [vehicles("armed"), NOBODY]
    assert scripted.api.fly(MISSION).id == FLIGHT_ID
    assert scripted.ids["start"] == scripted.ids["start"][:1] * 3


def test_the_start_does_not_wait_for_another_commander_to_let_go(scripted):
    scripted.instead["start"] = [(409, {"detail": "ana commands sim-1; take over first"})]
    with pytest.raises(morphquad.StationError, match="ana commands"):
        scripted.api.fly(MISSION)
    assert len(scripted.ids["start"]) == 1


def test_telemetry_from_before_a_command_is_not_taken_for_its_effect(scripted, monkeypatch):
    monkeypatch.setattr(flying, "TELEMETRY_LAG_S", 60)
    scripted.instead["armed"] = arming = iter([vehicles("disarmed"), vehicles("arming")])
    scripted.instead["holding"] = [vehicles("armed"), vehicles("holding", FLIGHT_ID)] * 2
    assert scripted.api.fly(MISSION).id == FLIGHT_ID
    assert not list(arming) and scripted.phase == "disarmed"


def test_a_start_that_is_never_confirmed_says_so_and_disarms(scripted, impatient):
    impatient("BRIEF_OUTAGE_S")
    scripted.instead["start"] = repeat(proxy_error(504))
    with pytest.raises(morphquad.StationError, match=r"confirm `start`, and may have acted.*504"):
        scripted.api.fly(MISSION)
    assert len(set(scripted.ids["start"])) == 1 and scripted.phase == "disarmed"


@pytest.mark.parametrize(
    ("stage", "answer", "words"),
    [
        ("holding", proxy_error(502), r"may be flying: the proxy at \S+ got no answer \(502\)"),
        ("holding", NOBODY, "may be flying: it is not connected"),
        ("archive", UNAVAILABLE, f"{FLIGHT_ID} is over, but .* the database cannot be reached"),
        ("archive", (404, {"detail": "no such flight"}), "is over, but not archived"),
    ],
    ids=["proxy", "link", "database", "upload"],
)
def test_an_outage_that_lasts_is_named(scripted, impatient, stage, answer, words):
    impatient("PATIENCE_S")
    scripted.instead[stage] = repeat(answer)
    with pytest.raises(morphquad.StationError, match=words):
        scripted.api.fly(MISSION)


def test_a_scripts_own_command_is_sent_once_and_its_doubt_is_told(scripted):
    with scripted.api.control() as vehicle:
        scripted.instead["disarmed"] = OUTAGE
        assert vehicle.can("load")
        for failure in (proxy_error(502), HANG_UP):
            scripted.instead["resume"] = [failure]
            with pytest.raises(morphquad.StationError, match="may have reached sim-1"):
                vehicle.command("resume")
    assert len(scripted.ids["resume"]) == 2
