"""The agent of a real vehicle, started and flown as its operator would."""

import time
from contextlib import contextmanager
from importlib.resources import files
from itertools import count

import numpy as np
from typer.testing import CliRunner

from morphquad_backend.cli import app
from support.emulated_world import EmulatedWorld
from support.onboard import archived_table
from support.processes import wait_for

_numbers = count(1)
_CHECKLIST_LAG_S = 0.5
# A test machine is busier than a flight computer.
_FORGIVING = "failsafes: {overrun_s: 0.2, vio_lost_s: 1.0, link_lost_s: 60, error_held_s: 1.0}\n"


def forgiving_airframe(folder):
    path, built_in = folder / "airframe.yaml", files("morphquad_agent") / "morphquad.airframe.yaml"
    path.write_text(built_in.read_text(encoding="utf-8") + _FORGIVING, encoding="utf-8")
    return path


class Operator:
    def __init__(self, station, vehicle_file):
        self.station, self._vehicle_file = station, vehicle_file
        self.name = f"real-{next(_numbers)}"
        self.start_agent()
        self.wait_until(lambda telemetry: "load" in telemetry["allowed"])

    def start_agent(self):
        place = "--server", self.station.url, "--name", self.name
        self.agent = self.station.spawn("agent", *place, "--vehicle", self._vehicle_file)
        self.agent.wait_for_log("is connected")

    def wait_until(self, condition):
        return self.station.wait_until(condition, self.name)

    def checklist(self):
        return self.station.vehicle(self.name)["telemetry"]["checklist"]

    def blocking(self):
        return " ".join(each["detail"] for each in self.checklist() if each["grade"] == "blocked")

    def load(self, text):
        loaded = self.station.load(text, self.name)
        assert loaded.status_code == 200, loaded.text
        return loaded.json()["hash"]

    def wait_until_ready(self):
        """Confirms the winding of the cables, when asked to."""

        def ready():
            if "`morphquad winding`" in (blocking := self.blocking()):
                place = "--name", self.name, "--data", self.station.data
                arguments = "winding", "--vehicle", self._vehicle_file, "--yes", *place
                CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
                time.sleep(_CHECKLIST_LAG_S)
            return not blocking

        try:
            wait_for(ready, "the checklist")
        except AssertionError as error:
            raise AssertionError(f"still blocked: {self.blocking()}") from error

    def arm(self):
        """Why it was refused, if it was."""
        return self.station.command("arm", self.name)["reason"]

    def start(self, text):
        """Returns the flight's id."""
        mission_hash = self.load(text)
        self.wait_until_ready()
        assert self.arm() is None
        phase = self.wait_until(lambda now: now["phase"] in ("armed", "disarmed"))["phase"]
        assert phase == "armed", self.agent.log()
        started = self.station.command("start", self.name, mission_hash=mission_hash)
        assert started["accepted"], started
        return started["flight_id"]

    def finish(self, flight_id):
        """The archived flight, and its columns."""
        path = f"/api/flights/{flight_id}"
        wait_for(lambda: self.station.http.get(path).status_code == 200, "the flight's end", 400)
        table = archived_table(self.station, flight_id)
        columns = {name: np.asarray(table[name], float) for name in table.column_names}
        return self.station.archived(flight_id), columns


@contextmanager
def onboard_vehicle(station, folder):
    """An emulated world in onboard mode, and the operator of the agent that is wired to it."""
    with EmulatedWorld() as world:
        path = folder / "vehicle.yaml"
        path.write_text(world.vehicle_file(forgiving_airframe(folder)))
        operator = Operator(station, path)
        try:
            yield world, operator
        finally:
            operator.agent.stop()
