"""A vehicle under a script's command."""

from collections.abc import Mapping, Sequence
from typing import Any

from morphquad._errors import StationError, public_errors
from morphquad._mission import Mission, _plain
from morphquad._results import Flight, Winding, flight_of
from morphquad_agent.protocol.commands import CommandName
from morphquad_agent.vehicles.servos.config import AXES
from morphquad_backend import client, flying
from morphquad_backend.models.vehicles import CommandResult


class Vehicle:
    """From `Station.control`. A call that the vehicle refuses raises StationError."""

    def __init__(self, server: client.Client, name: str) -> None:
        self.name = name
        self._server = server
        self._flight_id: str | None = None

    def start(self, mission: Mission) -> None:
        """Uploads, arms and starts the mission, and returns as it begins."""
        with public_errors():
            loaded = self._server.load(self.name, mission.to_yaml())
            self._flight_id = flying.take_off(self._server, self.name, loaded.hash)

    def finish(self) -> Flight:
        """Waits for the started flight, landing it if the mission ends in the air."""
        if self._flight_id is None:
            raise StationError("no flight has been started")
        with public_errors():
            return flight_of(flying.follow(self._server, self.name, self._flight_id))

    def can(self, action: str) -> bool:
        """Whether a command, `jog`, `point`, `disturb` or `confirm_winding` is accepted now."""
        with public_errors():
            telemetry = client.patiently(lambda: self._server.telemetry(self.name))
        return telemetry is not None and action in telemetry.allowed

    def command(self, name: CommandName) -> None:
        """Sends a command that has no arguments, such as `pause`, `land` or `kill`."""
        self._send("commands", {"command": name})

    def point(self, quaternion: Sequence[float]) -> None:
        """The target of a `track` step whose source is `api`. It lapses after 0.5 s."""
        self._send("point", {"quaternion": quaternion})

    def jog(
        self, linear: Sequence[float] = (0, 0, 0), angular: Sequence[float] = (0, 0, 0)
    ) -> None:
        """Shares of full speed, from −1 to 1. They lapse after 0.2 s."""
        self._send("jog", {"linear": linear, "angular": angular})

    def disturb(self, kind: str, **fields: object) -> None:
        """Only for a simulated vehicle in flight."""
        self._send("disturbances", {"disturbance": {kind: fields}})

    def settings(self) -> dict[str, float | str]:
        with public_errors():
            listed = client.patiently(lambda: self._server.settings(self.name))
        return {each.name: each.value for each in listed}

    def tune(self, values: Mapping[str, float | str]) -> None:
        """Changes all of them, or none."""
        self._send("settings", {"values": values}, "PATCH")

    def winding(self) -> Winding | None:
        """None unless the vehicle is connected and disarmed, and its agent has the servos."""
        with public_errors():
            telemetry = client.patiently(lambda: self._server.telemetry(self.name))
        if telemetry is None or (now := telemetry.winding) is None:
            return None
        angles_deg = dict(zip(AXES, now.angles_deg, strict=True))
        return Winding(count_id=now.count_id, confirmed=now.confirmed, angles_deg=angles_deg)

    def confirm_winding(self, seen: Winding, add: Mapping[str, int] | None = None) -> None:
        """Vouches that the cables are wound as `seen`, plus the whole turns in `add`, by axis.

        Arming turns the gimbals by this count. It is refused if the winding has changed since.
        """
        add = add or {}
        if unknown := [axis for axis in add if axis not in AXES]:
            raise StationError(f"add: {unknown[0]!r} is not an axis; use {', '.join(AXES)}")
        body = {
            "count_id": seen.count_id,
            "angles_deg": [seen.angles_deg[axis] for axis in AXES],
            "added_turns": [add.get(axis, 0) for axis in AXES],
        }
        self._send("winding", body)

    def _send(self, route: str, body: dict[str, Any], method: str = "POST") -> None:
        with public_errors():
            result: CommandResult = self._server.request(self.name, route, _plain(body), method)
        if not result.accepted:
            raise StationError(f"{self.name} refused: {result.reason}")
