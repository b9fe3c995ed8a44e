"""Flies a mission through a server, riding out an outage of the server, its proxy or the link."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from morphquad_agent.protocol.telemetry import Telemetry
from morphquad_backend.client import BRIEF_OUTAGE_S, OUTAGES, POLL_S, Client
from morphquad_backend.errors import Conflict, NoAnswer, NotFound, StationError
from morphquad_backend.models.flights import Flight
from morphquad_backend.models.vehicles import CommandRequest, CommandResult, Vehicle

PATIENCE_S = 60.0
# With several servers, the one that is asked may not have heard of a command's effect yet.
TELEMETRY_LAG_S = 2.0
# A vehicle that is moving to another server is not known there, or not connected.
_VEHICLE_AWAY = (NotFound, Conflict)


class FlightFailed(StationError):
    """The vehicle refused, or was lost, after the mission had been accepted."""


def wait_for_vehicle(
    client: Client, name: str | None, wait_s: float, action: str = "load"
) -> Vehicle:
    """The named vehicle, or the only one, once it would accept the action."""
    began = answered_at = time.monotonic()
    while True:
        now = time.monotonic()
        try:
            found = [v for v in client.vehicles() if v.connected and name in (None, v.id)]
            answered_at = now
        except OUTAGES:
            if now - began >= wait_s or now - answered_at >= BRIEF_OUTAGE_S:
                raise
            found = []
        if len(found) > 1:
            names = ", ".join(vehicle.id for vehicle in found)
            raise StationError(f"several vehicles are connected ({names}); pick one with --vehicle")
        telemetry = found[0].telemetry if found else None
        if telemetry and action in telemetry.allowed:
            return found[0]
        if now - began >= wait_s:
            why = f"{found[0].id} is {telemetry.phase}" if telemetry else "none is connected"
            which = f"vehicle named {name}" if name else "vehicle"
            raise StationError(f"no {which} was ready within {wait_s:g} s: {why}")
        time.sleep(POLL_S)


def fly(
    client: Client,
    vehicle_id: str,
    mission_hash: str,
    report: Callable[[str], None] = lambda _: None,
) -> Flight:
    """Flies the loaded mission, lands if it ends in the air, and returns the archived flight."""
    return follow(client, vehicle_id, take_off(client, vehicle_id, mission_hash), report)


def take_off(client: Client, vehicle_id: str, mission_hash: str) -> str:
    """Arms, starts the loaded mission, and returns the flight's id."""
    try:
        armed = _deliver(client, vehicle_id, CommandRequest(command="arm"))
        if armed.accepted:
            return _start(client, vehicle_id, mission_hash)
    except BaseException:
        # Do not leave the rotors turning. A vehicle that did take off refuses this.
        with suppress(StationError):
            client.command(vehicle_id, CommandRequest(command="disarm"))
        raise
    raise FlightFailed(f"{vehicle_id} refused to arm: {armed.reason}")


def follow(
    client: Client, vehicle_id: str, flight_id: str, report: Callable[[str], None] = lambda _: None
) -> Flight:
    """Waits for the flight to end, and calls `report` with each new phase."""
    phase = None
    for telemetry in _watch(client, vehicle_id, lambda each: each.flight_id == flight_id):
        if telemetry.flight_id != flight_id or not telemetry.recording:
            break
        if telemetry.phase != phase:
            report(phase := telemetry.phase)
        if telemetry.mission_complete and phase == "holding" and "land" in telemetry.allowed:
            # The next poll sends it again with a new id, since this one may expire on its way.
            with suppress(*OUTAGES, *_VEHICLE_AWAY):
                client.command(vehicle_id, CommandRequest(command="land"))
    return _archived(client, flight_id)


def _start(client: Client, vehicle_id: str, mission_hash: str) -> str:
    deadline = time.monotonic() + PATIENCE_S
    for telemetry in _watch(client, vehicle_id, lambda each: each.phase != "disarmed"):
        if telemetry.phase != "arming" or time.monotonic() > deadline:
            break
    start = CommandRequest(command="start", mission_hash=mission_hash)
    started = _deliver(client, vehicle_id, start)
    if not started.accepted or started.flight_id is None:
        raise FlightFailed(f"{vehicle_id} refused to start: {started.reason}")
    return started.flight_id


def _deliver(client: Client, vehicle_id: str, request: CommandRequest) -> CommandResult:
    """Repeats it through a brief outage. The id stays the same, so the vehicle acts once."""
    deadline, may_have_acted = time.monotonic() + BRIEF_OUTAGE_S, False
    while True:
        try:
            return client.command(vehicle_id, request)
        except StationError as error:
            may_have_acted |= isinstance(error, NoAnswer)
            if time.monotonic() < deadline and _may_pass(client, vehicle_id, error):
                time.sleep(POLL_S)
            elif may_have_acted:
                doubt = f"{vehicle_id} did not confirm `{request.command}`, and may have acted"
                raise FlightFailed(f"{doubt}: {error}") from None
            else:
                raise


def _may_pass(client: Client, vehicle_id: str, error: StationError) -> bool:
    """A conflict with another commander is final, or the vehicle would start once they let go."""
    if not isinstance(error, Conflict):
        return isinstance(error, (*OUTAGES, NotFound))
    with suppress(*OUTAGES):
        return client.telemetry(vehicle_id) is None
    return True


def _watch(
    client: Client, vehicle_id: str, shows_command: Callable[[Telemetry], bool]
) -> Iterator[Telemetry]:
    """Live telemetry, leaving out what may be older than the command that was just answered."""
    began = heard_at = time.monotonic()
    trouble = ""
    while (asked_at := time.monotonic()) - heard_at < PATIENCE_S:
        try:
            telemetry, trouble = client.telemetry(vehicle_id), "it is not connected"
        except OUTAGES as error:
            telemetry, trouble = None, str(error)
        if telemetry and (shows_command(telemetry) or asked_at - began > TELEMETRY_LAG_S):
            yield telemetry
        if telemetry:
            heard_at = time.monotonic()
        time.sleep(POLL_S)
    raise FlightFailed(
        f"nothing heard of {vehicle_id} for {PATIENCE_S:g} s, and it may be flying: {trouble}"
    )


def _archived(client: Client, flight_id: str) -> Flight:
    deadline = time.monotonic() + PATIENCE_S
    while True:
        try:
            return client.flight(flight_id)
        except _VEHICLE_AWAY:
            trouble = "not archived; see the agent's log"
        except OUTAGES as error:
            trouble = f"the archive cannot be read: {error}"
        if time.monotonic() >= deadline:
            raise FlightFailed(f"flight {flight_id} is over, but {trouble}")
        time.sleep(POLL_S)
