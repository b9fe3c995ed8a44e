"""Real servers and agents, each in its own process, on loopback."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import psutil
from websockets.sync.client import connect

TOKEN = "token-for-tests"
COMMAND = [sys.executable, "-m", "morphquad_backend"]
# The first start compiles the flight code.
START_TIMEOUT_S = 240

HOP = """\
format: 1
name: Hop
steps:
  - move: {position: [0, 0, 0.8], duration: 2}
  - move: {position: [0.3, 0, 0.8], rpy: [0, 0, 20], duration: 2}
  - land: {}
"""
HOVERING = """\
format: 1
name: Hovering
steps:
  - move: {position: [0, 0, 0.8], duration: 2}
  - hold: {duration: 200}
"""


def environment(token=TOKEN, env=None):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("MORPHQUAD_")}
    return inherited | ({"MORPHQUAD_TOKEN": token} if token else {}) | (env or {})


def launch_fresh(arguments, environment, output, errors):
    with output.open("a") as out, errors.open("a") as err:
        return subprocess.Popen([*COMMAND, *arguments], env=environment, stdout=out, stderr=err)


# The tests replace it with `forking.Forked`. The benchmarks keep it.
launch = launch_fresh


def morphquad(*arguments, token=TOKEN, env=None):
    """Runs the command to its end."""
    with tempfile.TemporaryDirectory() as folder:
        printed = [Path(folder) / name for name in ("output", "errors")]
        for path in printed:
            path.touch()
        process = launch(list(map(str, arguments)), environment(token, env), *printed)
        try:
            status = process.wait(START_TIMEOUT_S)
        finally:
            process.kill()
        return subprocess.CompletedProcess(arguments, status, *map(Path.read_text, printed))


def wait_for(probe, what, timeout=60):
    """The first true value of `probe()`."""
    deadline = time.monotonic() + timeout
    while not (value := probe()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.05)
    return value


class Process:
    def __init__(self, log_path, *arguments, token=TOKEN, env=None):
        self._log_path = log_path
        log_path.write_text("")
        self.popen = launch(list(map(str, arguments)), environment(token, env), log_path, log_path)

    def log(self):
        return self._log_path.read_text()

    def wait_for_log(self, pattern):
        def found():
            running = self.popen.poll() is None
            match = re.search(pattern, self.log())
            assert match or running, f"the process ended:\n{self.log()}"
            return match

        return wait_for(found, pattern, START_TIMEOUT_S)

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    def stop(self):
        self.popen.terminate()
        self.popen.send_signal(signal.SIGCONT)
        try:
            return self.popen.wait(15)
        except subprocess.TimeoutExpired:
            self.kill()
            raise


@contextmanager
def frozen(process):
    """Silences a process without closing its sockets."""
    process.popen.send_signal(signal.SIGSTOP)
    try:
        # On a busy machine its threads run on for a moment after the signal.
        status = psutil.Process(process.popen.pid).status
        wait_for(lambda: status() == psutil.STATUS_STOPPED, "the process to stop")
        yield
    finally:
        process.popen.send_signal(signal.SIGCONT)


class Station:
    """A server and its agents. `link` signs a browser in, and `http` carries the token.

    Every process that it starts gets the variables in `env`.
    """

    def __init__(self, folder, env=None):
        self.env = dict(env or {})
        self.folder = folder
        self.data = folder / "data"
        self.port = 0
        self.http = None
        self.processes = []

    def spawn(self, *arguments, token=TOKEN):
        log_path = self.folder / f"{len(self.processes)}-{arguments[0]}.log"
        arguments = (*arguments, "--data", self.data)
        self.processes.append(Process(log_path, *arguments, token=token, env=self.env))
        return self.processes[-1]

    def serve(self, command="serve", *arguments, token=TOKEN):
        """Called again, it starts a server on the same port and data."""
        self.server = self.spawn(command, "--port", self.port, *arguments, token=token)
        found = self.server.wait_for_log(r"(http://127\.0\.0\.1:(\d+))/#token=(\S+)\n")
        self.link, self.url, self.port, self.token = found[0].strip(), *found.groups()
        if self.http:
            self.http.close()
        self.http = self.client(headers={"Authorization": f"Bearer {self.token}"})
        return self

    def up(self, speed=1, token=TOKEN):
        self.serve("up", "--no-browser", "--speed", speed, token=token)
        self.server.wait_for_log("is connected")
        self.wait_until(lambda telemetry: "load" in telemetry["allowed"])
        return self

    def add_agent(self, name="sim-1", speed=1, server=None):
        agent = self.spawn(
            "agent", "--server", server or self.url, "--name", name, "--speed", speed
        )
        agent.wait_for_log("is connected")
        self.wait_until(lambda telemetry: "load" in telemetry["allowed"], name)
        return agent

    def client(self, **options):
        return httpx.Client(base_url=self.url, timeout=120, trust_env=False, **options)

    def socket(self, path, headers=None):
        headers = {"Authorization": f"Bearer {self.token}"} if headers is None else headers
        address = self.url.replace("http", "ws") + path
        return connect(address, additional_headers=headers, proxy=None, max_queue=None)

    def get(self, path, **params):
        response = self.http.get(f"/api{path}", params=params)
        assert response.status_code == 200, response.text
        return response.json()

    def vehicle(self, name="sim-1"):
        return next(vehicle for vehicle in self.get("/vehicles") if vehicle["id"] == name)

    def wait_until(self, condition, name="sim-1"):
        """The connected vehicle's telemetry, once it meets the condition."""

        def met():
            found = [v for v in self.get("/vehicles") if v["id"] == name and v["connected"]]
            telemetry = found and found[0]["telemetry"]
            return telemetry and condition(telemetry) and telemetry

        return wait_for(met, f"{name}'s telemetry")

    def load(self, text, name="sim-1"):
        return self.http.put(f"/api/vehicles/{name}/mission", json={"text": text})

    def command(self, command, name="sim-1", **fields):
        body = {"command": command, **fields}
        response = self.http.post(f"/api/vehicles/{name}/commands", json=body)
        assert response.status_code == 200, response.text
        return response.json()

    def start(self, text, name="sim-1"):
        """Loads, arms and starts a mission. Returns the flight's id."""
        self.wait_until(lambda telemetry: "load" in telemetry["allowed"], name)
        loaded = self.load(text, name)
        assert loaded.status_code == 200, loaded.text
        assert self.command("arm", name)["reason"] is None
        self.wait_until(lambda telemetry: "start" in telemetry["allowed"], name)
        started = self.command("start", name, mission_hash=loaded.json()["hash"])
        assert started["accepted"], started
        return started["flight_id"]

    def archived(self, flight_id):
        path = f"/api/flights/{flight_id}"
        wait_for(lambda: self.http.get(path).status_code == 200, "the archived flight")
        return self.http.get(path).json()

    def close(self):
        if self.http:
            self.http.close()
        for process in reversed(self.processes):
            process.stop()


@contextmanager
def station_in(folder, env=None):
    """Stops every process afterwards, and fails if any printed a traceback."""
    station = Station(folder, env)
    try:
        yield station
    finally:
        station.close()
    for process in station.processes:
        assert "Traceback" not in process.log(), process.log()


def receive(socket):
    return json.loads(socket.recv(timeout=60))
