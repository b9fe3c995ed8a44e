"""No request and no agent gets a 500, a hang or a traceback out of a real server.

With FUZZ_TEAM=1 the server keeps its data in PostgreSQL and S3.
"""

import os
from random import Random

import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from fuzz.caller import Caller
from fuzz.campaign import EFFORT, SEED, Campaign
from fuzz.erratic_agent import ErraticAgent
from fuzz.extremes import Extremes
from fuzz.mutations import VALUES, damaged, spoiled
from fuzz.specimens import Specimens
from support.processes import HOVERING, station_in

FLIGHT_QUERIES = ("get_flight", "get_series", "get_track", "get_marks", "get_stats")
STEERING = {
    "jog": "JogRequest",
    "point": "PointRequest",
    "disturb": "DisturbanceRequest",
    "change_settings": "SettingsRequest",
}
LISTS = ("list_vehicles", "list_flights", "get_facets", "get_history")


@pytest.fixture(scope="module")
def fuzzed(request, tmp_path_factory):
    env = {}
    if os.environ.get("FUZZ_TEAM"):
        env = request.getfixturevalue("s3").new_bucket()
        env["MORPHQUAD_DATABASE_URL"] = request.getfixturevalue("postgres").new_database()
    with station_in(tmp_path_factory.mktemp("fuzzed"), env) as station:
        yield station.serve()


def generated(operation, mode, count):
    cases = []

    @seed(SEED)
    @settings(
        max_examples=count,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(mode))
    def collect(case):
        cases.append(case)

    try:
        collect()
    except (Unsatisfiable, pytest.skip.Exception):
        assert mode is GenerationMode.NEGATIVE  # Nothing in the request can be wrong.
    return cases


def with_one_fault(operation, request, random):
    places = [("path_parameters", each.name) for each in operation.path_parameters]
    places += [("query", each.name) for each in operation.query]
    if "body" in request and (not places or random.random() < 0.7):
        spoil = damaged if isinstance(request["body"], bytes) else spoiled
        request["body"] = spoil(request["body"], random)
    elif places:
        part, name = random.choice(places)
        request[part][name] = random.choice(VALUES)
    return request


def case_of(operation, request):
    return operation.Case(**request, media_type=next((b.media_type for b in operation.body), None))


def cases_for(operation, specimens, random):
    """One that should succeed, some like it with one fault, and Schemathesis's of both modes."""
    yield case_of(operation, specimens.request(operation, random))
    if not (operation.path_parameters or operation.query or list(operation.body)):
        return
    for _ in range(2 * EFFORT):
        request = with_one_fault(operation, specimens.request(operation, random), random)
        yield case_of(operation, request)
    for mode in GenerationMode:
        for case in generated(operation, mode, 2 * EFFORT):
            if random.random() < 0.6 and (case.query or list(operation.body)):
                real = specimens.request(operation, random)
                case.path_parameters = real["path_parameters"]
                case.query = (case.query or {}) | real["query"]
            yield case


def test_every_operation(fuzzed):
    caller, specimens, vehicle = Caller(fuzzed), Specimens(fuzzed), None
    # The vehicles' come last, so that the simulator runs only while it is needed.
    operations = sorted(caller.operations.values(), key=lambda each: "/vehicles" in each.path)
    with Campaign("requests") as campaign:
        for operation in operations:
            if "/vehicles" in operation.path and not vehicle:
                vehicle = fuzzed.add_agent()
            for case in cases_for(operation, specimens, Random(f"{SEED} {operation.label}")):
                caller.call(campaign, case)
    assert caller.succeeded == caller.operations.keys()
    assert fuzzed.vehicle()["connected"]
    vehicle.stop()


@pytest.mark.skipif(EFFORT == 1, reason="it flies in real time; run `make fuzz`")
def test_steering_a_flying_vehicle(fuzzed):
    vehicle, caller = fuzzed.add_agent("flying"), Caller(fuzzed)
    flight_id = fuzzed.start(HOVERING, "flying")
    fuzzed.wait_until(lambda telemetry: (telemetry["t"] or 0) > 2, "flying")
    assert fuzzed.command("hold", "flying")["accepted"]
    schema = {"$defs": fuzzed.get("/openapi.json")["components"]["schemas"]}
    tunable = fuzzed.get("/vehicles/flying/settings")
    with Campaign("requests in flight") as campaign:
        for random in campaign.randoms(25):
            name, extremes = random.choice(list(STEERING)), Extremes(schema, random, 0.3)
            body = extremes.new(STEERING[name])
            if name == "disturb":
                kind = random.choice(("Wind", "Impulse", "Pull"))
                body = {"disturbance": {kind.lower(): extremes.new(kind)}}
            elif name == "change_settings":
                setting = random.choice(tunable)
                ends = (setting["low"], setting["high"], random.choice(VALUES))
                body = {"values": {setting["name"]: random.choice(ends)}}
            request = {"path_parameters": {"id": "flying"}, "body": body}
            caller.call(campaign, case_of(caller.operations[name], request))
    assert caller.succeeded == STEERING.keys()
    fuzzed.command("kill", "flying")
    assert fuzzed.archived(flight_id)["samples"]
    vehicle.stop()


def test_erratic_agents(fuzzed):
    caller = Caller(fuzzed)
    with Campaign("erratic agents") as campaign, Campaign("requests after them") as queries:
        for random in campaign.randoms(10):
            agent = ErraticAgent(f"erratic-{random.randrange(9)}", random, boldness=0.12)
            campaign.outcomes[agent.visit(fuzzed)] += 1
            caller.read_log(campaign, "\n".join(f"{each!a:.150}" for each in agent.sent))
            for name in LISTS:
                caller.get(queries, name, {"vehicle": agent.name, "limit": 3})
            for name in ("get_vehicle_mission", "list_settings"):
                caller.get(queries, name, id=agent.name)
            for name in (*FLIGHT_QUERIES, "get_span_stats"):
                caller.get(queries, name, id=agent.flight_id)
            caller.get(queries, "get_comparison", {"flights": agent.flight_id})
            export = random.choice(("csv", "parquet", "tum", "mcap") * 2 + ("svg", "html"))
            caller.get(queries, "export_flight", id=agent.flight_id, format=export)
    assert campaign.outcomes["archived"] and campaign.outcomes["not archived"]
