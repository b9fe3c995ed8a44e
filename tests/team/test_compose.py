"""docker-compose.yml, checked against its schema and run as plain processes."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from importlib.resources import files
from ipaddress import ip_address, ip_network

import httpx
import jsonschema
import pytest
from dotenv import dotenv_values

from support import processes
from support.compose import (
    ROOT,
    MissingVariable,
    active_services,
    compose_file,
    instruction,
    map_text,
)
from support.processes import HOP, Process, station_in, wait_for
from support.services import Nats, free_port

EXAMPLE = dotenv_values(ROOT / "deploy/example.env")
FULL = {"COMPOSE_PROFILES": "full"}


@pytest.fixture
def secrets(tmp_path):
    """Made by the line in the docs."""
    line = re.search(r"^\(umask.*", (ROOT / "docs/containers.md").read_text(), re.MULTILINE)[0]
    shutil.copytree(ROOT / "deploy", tmp_path / "deploy")
    subprocess.run(["sh", "-c", line], cwd=tmp_path, check=True)
    made = dotenv_values(tmp_path / ".env")
    again = subprocess.run(["sh", "-c", line], cwd=tmp_path, capture_output=True)
    assert again.returncode and dotenv_values(tmp_path / ".env") == made
    assert (tmp_path / ".env").stat().st_mode & 0o077 == 0
    return made


@pytest.mark.parametrize("profile", [{}, FULL], ids=["default", "full"])
def test_the_file_is_valid_and_closed_to_other_machines(secrets, profile):
    schema = files("check_jsonschema") / "builtin_schemas/vendor/compose-spec.json"
    document, services = compose_file(secrets | profile), active_services(secrets | profile)
    jsonschema.validate(document, json.loads(schema.read_text()))
    for service in services.values():
        assert service["healthcheck"]["test"]
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
        for source in (volume.split(":")[0] for volume in service["volumes"]):
            assert (ROOT / source).is_file() if "/" in source else source in document["volumes"]
        for name, need in service.get("depends_on", {}).items():
            assert name in services or need["required"] is False


def test_no_secret_has_a_default(secrets):
    assert set(EXAMPLE.values()) == {""}
    assert len(set(secrets.values())) == len(EXAMPLE)
    for name in EXAMPLE:
        with pytest.raises(MissingVariable, match=name):
            compose_file(secrets | {name: ""})


def test_the_image_does_not_run_as_root():
    assert int(instruction("USER").split(":")[0]) > 0


def test_the_sets_share_no_stored_flights_or_index(secrets):
    default, full = active_services(secrets), active_services(secrets | FULL)
    assert set(default) == {"server", "postgres", "vehicle"}
    volumes = [volume for service in full.values() for volume in service["volumes"]]
    volumes += default["server"]["volumes"] + default["postgres"]["volumes"]
    assert len(set(volumes)) == len(volumes)


def test_the_servers_are_identical_and_trust_only_the_proxy(secrets):
    services = active_services(secrets | FULL)
    proxy, settings = services["server-proxy"], services["server"]["environment"]
    assert services["server-2"]["environment"] == settings
    assert proxy["environment"]["SERVERS"].split() == ["server:8760", "server-2:8760"]
    address = ip_address(proxy["networks"]["default"]["ipv4_address"])
    (pool,) = compose_file(secrets | FULL)["networks"]["default"]["ipam"]["config"]
    assert address in ip_network(pool["subnet"]) and address not in ip_network(pool["ip_range"])
    assert settings["MORPHQUAD_TRUSTED_PROXIES"] == str(address)


def test_the_profile_without_its_variable_is_refused(secrets):
    check = compose_file(secrets)["services"]["s3"]["command"][0].splitlines()[0]
    refusal = subprocess.run(["sh", "-c", check], capture_output=True, text=True)
    assert refusal.returncode and "COMPOSE_PROFILES=full" in refusal.stdout


class ConfiguredNats(Nats):
    """Runs on the service's own file and password."""

    def __init__(self, folder, service):
        super().__init__(folder)
        self.monitor = f"127.0.0.1:{free_port()}"
        source, target, _ = service["volumes"][0].split(":")
        text = (ROOT / source).read_text().replace("127.0.0.1:8222", self.monitor)
        local = self.folder / "nats.conf"
        local.write_text(text.replace("port: 4222", f'listen: "127.0.0.1:{self.port}"'))
        self._arguments = [local if word == target else word for word in service["command"]]
        self._options = {"env": service["environment"]}

    def _command(self):
        return [super()._command()[0], *self._arguments]


def moved(services, places):
    pattern = re.compile("|".join(map(re.escape, places)))
    return map_text(services, lambda text: pattern.sub(lambda found: places[found[0]], text))


def database_places(postgres):
    return {
        "postgres:5432/morphquad": postgres.new_database().split("@")[1],
        "--port=5432": f"--port={postgres.port}",
        "pg_isready": str(postgres._program("pg_isready")),
    }


def is_healthy(service):
    kind, program, *arguments = service["healthcheck"]["test"]
    assert kind == "CMD"
    if program == "wget":
        return httpx.get(arguments[-1], trust_env=False).is_success
    if program == "python":
        assert arguments[0] == instruction("COPY").split()[-1]
        program, arguments[0] = sys.executable, ROOT / instruction("COPY").split()[-2]
    checked = subprocess.run(
        [program, *arguments], env=os.environ | service["environment"], capture_output=True
    )
    return checked.returncode == 0


@contextmanager
def running(folder, services, ports):
    """Starts our image's services as their `depends_on` asks, and yields the first server."""
    with station_in(folder) as station:
        for names in (ports, ["vehicle"]):
            for name in names:
                service, settings = services[name], services[name]["environment"]
                assert service["entrypoint"] == ["morphquad"]
                assert service["volumes"][0].endswith(f":{settings['MORPHQUAD_DATA']}")
                del settings["PATH"], settings["NUMBA_CACHE_DIR"]
                settings["MORPHQUAD_DATA"] = str(folder / name)
                settings["MORPHQUAD_HOST"] = "127.0.0.1"
                settings["MORPHQUAD_PORT"] = str(ports.get(name, 0))
                assert not is_healthy(service)
                log = folder / f"{name}.log"
                station.processes.append(Process(log, *service["command"], env=settings))
            for name, process in zip(names, station.processes[-len(names) :], strict=True):
                process.wait_for_log("Listening at|is connected to http")
                wait_for(lambda name=name: is_healthy(services[name]), f"{name}'s health")
        token = services["server"]["environment"]["MORPHQUAD_TOKEN"]
        station.url = f"http://127.0.0.1:{ports['server']}"
        station.http = station.client(headers={"Authorization": f"Bearer {token}"})
        yield station


def fly_a_hop(station, secrets):
    flight = station.archived(station.start(HOP))
    assert flight["summary"]["outcome"] == "completed"
    assert station.http.get(f"/api/flights/{flight['id']}/samples.parquet").content[:4] == b"PAR1"
    for process in station.processes:
        assert all(json.loads(line)["message"] for line in process.log().splitlines())
        assert not [name for name in EXAMPLE if secrets[name] in process.log()]
    return flight["id"]


def test_the_default_set_flies(tmp_path, secrets, postgres, monkeypatch):
    monkeypatch.setattr(processes, "launch", processes.launch_fresh)
    secrets["POSTGRES_PASSWORD"] = postgres.password
    ports = {"server": free_port()}
    places = database_places(postgres) | {"server:8760": f"127.0.0.1:{ports['server']}"}
    services = moved(active_services(secrets), places)
    assert is_healthy(services["postgres"])
    with running(tmp_path, services, ports) as station:
        assert station.http.get("/api/vehicles", headers={"Host": "server:8760"}).is_success
        assert station.http.get("/readyz").json()["parts"] == {"database": "up", "files": "up"}
        flight_id = fly_a_hop(station, secrets)

        postgres.stop()
        try:
            wait_for(lambda: station.http.get("/readyz").status_code == 503, "the database's loss")
            assert station.http.get("/readyz").json() == {
                "status": "down",
                "parts": {"database": "down", "files": "up"},
                "detail": "cannot reach: database",
            }
            assert 'dependency_up{part="database"} 0.0' in station.http.get("/api/metrics").text
            assert is_healthy(services["server"]) and not is_healthy(services["postgres"])
        finally:
            postgres.start()
        wait_for(lambda: station.http.get("/readyz").is_success, "the database's return")
    assert list((tmp_path / "server").rglob(f"flights/{flight_id}.parquet"))
    assert not list(tmp_path.rglob("*.sqlite"))


def test_the_full_set_flies_a_vehicle_from_another_server(tmp_path, secrets, postgres, s3):
    bucket = s3.new_bucket()
    secrets |= FULL | {"POSTGRES_PASSWORD": postgres.password, "S3_SECRET_KEY": s3.password}
    # NATS would take this one for a number, were it not quoted.
    secrets["NATS_PASSWORD"] = "1234567890123e45"
    services = active_services(secrets | {"S3_ACCESS_KEY": bucket["MORPHQUAD_S3_ACCESS_KEY"]})
    ports = {"server": free_port(), "server-2": free_port()}
    with ConfiguredNats(tmp_path / "nats", services["nats"]) as nats:
        places = database_places(postgres) | {
            "nats:4222": f"127.0.0.1:{nats.port}",
            "127.0.0.1:8222": nats.monitor,
            "http://s3:7070/morphquad": bucket["MORPHQUAD_S3_URL"],
            "server-proxy:8760": f"127.0.0.1:{ports['server-2']}",
        }
        services = moved(services, places)
        assert is_healthy(services["nats"])
        with running(tmp_path, services, ports) as station:
            assert station.http.get("/api/vehicles", headers={"Host": "server-proxy"}).is_success
            fly_a_hop(station, secrets)
            metrics = station.http.get("/api/metrics").text
            assert "morphquad_peers 1.0" in metrics and "morphquad_vehicles_linked 0.0" in metrics
            assert station.http.get("/readyz").status_code == 200

            nats.stop()
            wait_for(lambda: station.http.get("/readyz").status_code == 503, "the bus's loss")
            parts = station.http.get("/readyz").json()["parts"]
            assert parts == {"database": "up", "files": "up", "bus": "down"}
            assert is_healthy(services["server"])
