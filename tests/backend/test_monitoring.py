"""Health, metrics and logs, against known activity."""

import asyncio
import json
import logging
import os
from datetime import datetime
from urllib.parse import quote

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from morphquad_backend import log_output
from morphquad_backend.errors import StationError
from morphquad_backend.log_output import Redactor
from morphquad_backend.monitoring.readiness import Readiness
from morphquad_backend.settings import load_settings
from morphquad_backend.workers.kernel_cache import place_kernel_cache
from morphquad_backend.workers.worker import Worker
from support.accounts import make_token
from support.processes import TOKEN, morphquad, receive, station_in, wait_for

JSON = {"MORPHQUAD_LOG_FORMAT": "json"}
WRONG = {"Authorization": "Bearer wrong"}
COMMANDS = "/api/vehicles/{id}/commands"


@pytest.fixture(scope="module")
def observed(tmp_path_factory):
    """`up` with a JSON log, and a proxy at 127.0.0.2."""
    settings = JSON | {"MORPHQUAD_TRUSTED_PROXIES": "127.0.0.2, 10.0.0.0/8"}
    with station_in(tmp_path_factory.mktemp("observed"), settings) as station:
        station.server = station.spawn("up", "--no-browser", "--port", 0)
        station.url = station.server.wait_for_log(r'Listening at (\S+)"')[1]
        station.token, station.http = (
            TOKEN,
            station.client(headers={"Authorization": f"Bearer {TOKEN}"}),
        )
        station.server.wait_for_log("is connected")
        station.wait_until(lambda telemetry: "load" in telemetry["allowed"])
        yield station


def scrape(station):
    """Returns a function that sums the samples with a name and at least the given labels."""
    response = station.http.get("/api/metrics")
    assert response.headers["content-type"].startswith("text/plain; version=0.0.4")
    families = text_string_to_metric_families(response.text)
    samples = [sample for family in families for sample in family.samples]
    return lambda name, **labels: sum(
        sample.value
        for sample in samples
        if sample.name.removeprefix("morphquad_") == name
        and labels.items() <= sample.labels.items()
    )


def entries(station):
    return [json.loads(line) for line in station.server.log().splitlines()]


def requests_logged(station):
    station.http.get("/healthz")  # A request is logged just after its answer.
    return [entry["fields"] for entry in entries(station) if "status" in entry.get("fields", {})]


def test_probes_need_neither_credentials_nor_a_known_host(observed):
    with observed.client(headers={"Host": "10.1.2.3:8760"}) as probe:
        assert probe.get("/healthz").json() == {"status": "up"}
        ready = probe.get("/readyz")
        assert ready.json() == {"status": "up", "parts": {"database": "up", "files": "up"}}
        assert probe.head("/readyz").status_code == 200
        assert probe.post("/healthz").status_code == 405
        assert probe.get("/healthz/x").status_code == probe.get("/api/metrics").status_code == 400


def test_requests_are_counted_by_template(observed):
    before = scrape(observed)
    for name in "abc":
        assert observed.http.get(f"/api/flights/{name}").status_code == 404
        observed.http.request(f"MADEUP{name.upper()}", f"/api/made-up-{name}")
    observed.http.get("/api/flights/a", headers=WRONG)
    after = scrape(observed)

    def rise(name, **labels):
        return after(name, **labels) - before(name, **labels)

    flight = {"method": "GET", "route": "/api/flights/{id}"}
    assert rise("http_requests_total", **flight, status="404") == 3
    assert rise("http_requests_total", **flight, status="401") == 1
    assert rise("http_request_duration_seconds_count", **flight) == 4
    assert rise("http_request_duration_seconds_sum", **flight) > 0
    assert rise("http_requests_total", method="other", route="other") == 3
    assert "made" not in observed.http.get("/api/metrics").text.lower()


def test_commands_are_counted_by_result(observed):
    before = scrape(observed)
    assert observed.command("calm")["accepted"]
    assert not observed.command("start", mission_hash="0")["accepted"]
    observed.http.post("/api/vehicles/absent/commands", json={"command": "land"})
    for body in (b'{"command": "made-up"}', b'{"command": []}', b"[" * 50_000, b"\xff"):
        headers = {"Content-Type": "application/json"}
        sent = observed.http.post("/api/vehicles/sim-1/commands", content=body, headers=headers)
        assert sent.is_client_error
    after = scrape(observed)
    assert after("commands_total") - before("commands_total") == 3
    for action, result in [("calm", "accepted"), ("start", "refused"), ("land", "refused")]:
        labels = {"action": action, "result": result}
        assert after("commands_total", **labels) - before("commands_total", **labels) == 1


def test_the_fleet_and_the_process_are_measured(observed):
    before = scrape(observed)
    with observed.socket("/api/live") as socket:
        for _ in range(10):
            receive(socket)
        during = scrape(observed)
    assert (before("viewers"), during("viewers"), during("vehicles_linked")) == (0, 1, 1)
    assert during("frames_sent_total") - before("frames_sent_total") >= 10
    assert (during("dependency_up"), during("peers")) == (2, 0)
    assert during("event_loop_lag_seconds_count") > 0
    assert during("process_resident_memory_bytes") > 10e6

    with observed.socket("/api/live?window=1"):  # It never answers, so it gets no second frame.
        skipped = scrape(observed)("frames_skipped_total")
        wait_for(lambda: scrape(observed)("frames_skipped_total") > skipped, "skipped frames")


def test_only_changes_and_failures_are_logged(observed):
    earlier = len(requests_logged(observed))
    observed.get("/vehicles")
    observed.http.get("/readyz")
    observed.http.get("/api/metrics", headers=WRONG)
    observed.http.post("/api/vehicles/sim-1/jog", json={})
    observed.command("calm")
    observed.http.get("/api/flights/absent")
    command, failure = requests_logged(observed)[earlier:]
    assert command.pop("duration_ms") > 0
    assert command == {
        "method": "POST",
        "route": COMMANDS,
        "status": 200,
        "who": "admin",
        "address": "127.0.0.1",
        "action": "calm",
        "result": "accepted",
    }
    assert (failure["route"], failure["status"]) == ("/api/flights/{id}", 404)


def test_every_line_is_json_and_holds_no_secret(observed):
    token, password = make_token(observed, "viewer")["secret"], "a wrong pass phrase"
    with observed.client() as browser:
        (cookie,) = browser.post("/api/session", json={"token": token}).cookies.values()
        browser.post("/api/session", json={"name": "x\nforged", "password": password})
        browser.get(f"/api/{token}?token={token}")
    # uvicorn complains of this itself.
    observed.http.get("/healthz", headers={"Connection": "upgrade", "Upgrade": "unknown"})
    observed.server.wait_for_log('"logger": "uvicorn')
    for entry in entries(observed):
        assert datetime.fromisoformat(entry["time"]).tzinfo and entry["level"] and entry["message"]
    assert any(entry["logger"].startswith("morphquad_agent") for entry in entries(observed))
    for secret in (TOKEN, token, cookie, password, "forged", "***"):
        assert secret not in observed.server.log()


@pytest.mark.parametrize("source, believed", [("127.0.0.2", True), ("127.0.0.1", False)])
def test_only_a_trusted_proxy_is_believed(observed, source, believed):
    forwarded = {"X-Forwarded-For": "192.0.2.7", "X-Forwarded-Proto": "https"}
    with observed.client(transport=httpx.HTTPTransport(local_address=source)) as proxy:
        answer = proxy.post("/api/session", json={"token": TOKEN}, headers=forwarded)
    assert ("Secure" in answer.headers["set-cookie"]) == believed
    assert requests_logged(observed)[-1]["address"] == ("192.0.2.7" if believed else source)


@pytest.mark.parametrize("given", ["proxy", "10.0.0.5/24", "*, ::1", "http://me:hunter22@proxy"])
def test_a_proxy_that_is_no_address_is_refused(given):
    with pytest.raises(StationError, match="MORPHQUAD_TRUSTED_PROXIES: entry 1 is not") as refusal:
        load_settings(trusted_proxies=given)
    assert given not in str(refusal.value)


def test_an_error_at_the_start_is_json_too(tmp_path):
    address = "mysql://me:hunter%2F22@127.0.0.1/lab"
    settings = JSON | {"MORPHQUAD_DATABASE_URL": address}
    ended = morphquad("serve", "--port", 0, "--data", tmp_path, env=settings)
    assert (ended.returncode, ended.stdout) == (2, "") and "hunter" not in ended.stderr
    assert [json.loads(line)["level"] for line in ended.stderr.splitlines()][-1] == "error"


def test_a_worker_logs_as_its_server_does(monkeypatch, capfd):
    for name, value in (JSON | {"MORPHQUAD_S3_SECRET_KEY": "hunter22"}).items():
        monkeypatch.setenv(name, value)
    worker = Worker(int, niceness=0)
    with pytest.raises(StationError):
        worker.run(float, "hunter22")
    worker.close()
    entry = json.loads(capfd.readouterr().err)
    assert entry["exception"].endswith("could not convert string to float: '***'")


@pytest.mark.parametrize("formatter", [log_output.TextFormatter, log_output.JsonFormatter])
def test_an_entry_hides_secrets_and_cannot_be_forged(formatter, monkeypatch):
    password, key = "p@ss/w:rd é", "k3y+with/slash"
    monkeypatch.setattr(log_output, "redact", Redactor())
    log_output.redact.hide_settings(
        {
            "MORPHQUAD_DATABASE_URL": f"postgresql://me:{quote(password, '')}@db/lab",
            "MORPHQUAD_NATS_URL": "nats://me:first-one@a:4222, nats://second-one@b:4222",
            "morphquad_s3_secret_key": key,
        }
    )
    known = [password, quote(password, ""), key, quote(key, ""), "first-one", "second-one"]
    shapes = ["x://u:{}@h", "Bearer {}", "/#token={}", "password={}", "morphquad_0123abcd={}"]
    text = " ".join([*known, *(shape.format("unheard-of") for shape in shapes), "mq_" + "A" * 43])
    text += " kept\n12:00:00 forged\r\x1b[2K\u2028"
    error = ValueError(text)
    record = logging.LogRecord("a", logging.ERROR, "", 0, "%s", (text,), (ValueError, error, None))
    record.fields = {"who": text}
    written = formatter().format(record)
    for secret in (*known, "w:rd", "unheard-of", "AAAA"):
        assert secret not in written
    assert written.count("kept") >= 2
    assert all(line.isprintable() for line in written.split("\n"))
    assert all(line.startswith("  ") for line in written.splitlines()[1:])


def test_many_probes_reach_the_stores_once_a_second():
    now, probes = [0.0], []

    def problems():
        probes.append(now[0])
        return {"database": None, "files": "away" if now[0] else None}

    async def ask():
        ready = Readiness(problems, lambda: True, clock=lambda: now[0])
        for now[0] in (0.0, 0.9, 1.1):
            answers = await asyncio.gather(*(ready.parts() for _ in range(50)))
            assert answers == [{"database": True, "files": now[0] < 1, "bus": True}] * 50

    asyncio.run(ask())
    assert probes == [0.0, 1.1]


def test_kernels_go_to_the_data_folder_only_if_their_place_is_unwritable(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "usual"))
    place_kernel_cache(tmp_path / "data")
    assert os.environ["NUMBA_CACHE_DIR"] == str(tmp_path / "usual")
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "usual"))
    place_kernel_cache(tmp_path / "data")
    assert os.environ["NUMBA_CACHE_DIR"].startswith(str(tmp_path / "data" / "kernels"))
