"""Talks to a server over HTTP."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

import httpx

from morphquad_agent.protocol.telemetry import Setting, Telemetry
from morphquad_backend.errors import (
    Busy,
    Conflict,
    FailedCheck,
    NoAnswer,
    NotFound,
    StationError,
    Unavailable,
)
from morphquad_backend.models import base
from morphquad_backend.models.browsing import ArchivedTask
from morphquad_backend.models.flights import Flight, FlightListing
from morphquad_backend.models.imports import ImportJob, ImportLimits
from morphquad_backend.models.refusal import Refusal
from morphquad_backend.models.vehicles import CommandRequest, CommandResult, Vehicle, VehicleMission
from morphquad_backend.tls import client_context
from morphquad_missions.errors import MissionError, Problem

T = TypeVar("T")

POLL_S = 0.1
# Long enough for a server to start, or for a vehicle to move to another.
BRIEF_OUTAGE_S = 10.0
# Failures that are often brief, and so are worth a retry.
OUTAGES = (Unavailable, NoAnswer, Busy)
_KINDS = {404: NotFound, 409: Conflict, 429: Busy, 502: NoAnswer, 503: Unavailable, 504: NoAnswer}
_FROM_A_PROXY = (502, 503, 504)


class Unreachable(Unavailable):
    """No station answered."""

    def __init__(self, message: str, may_have_arrived: bool = True) -> None:
        super().__init__(message)
        self.may_have_arrived = may_have_arrived


def patiently(read: Callable[[], T]) -> T:
    """Makes the call, and repeats it through a brief outage."""
    deadline = time.monotonic() + BRIEF_OUTAGE_S
    while time.monotonic() < deadline:
        with suppress(*OUTAGES):
            return read()
        time.sleep(POLL_S)
    return read()


class Client:
    """A blocking HTTP client for one server. `ca` is a certificate to trust for HTTPS."""

    def __init__(self, server_url: str, token: str, ca: Path | None = None) -> None:
        self._url = server_url
        self._http = httpx.Client(
            base_url=f"{server_url}/api",
            headers={"Authorization": f"Bearer {token}"},
            timeout=httpx.Timeout(20, connect=5),
            # A station is on the local network, and a proxy would be shown the token.
            trust_env=False,
            verify=client_context(server_url, ca) or True,
        )

    def close(self) -> None:
        self._http.close()

    def take_over(self, vehicle_id: str) -> None:
        self._call("PUT", f"/vehicles/{vehicle_id}/commander", json={"takeover": True})

    def vehicles(self) -> list[Vehicle]:
        return [Vehicle.model_validate(each) for each in self._call("GET", "/vehicles")]

    def telemetry(self, vehicle_id: str) -> Telemetry | None:
        """None unless the vehicle is connected."""
        live = (each for each in self.vehicles() if each.id == vehicle_id and each.connected)
        return next((each.telemetry for each in live), None)

    def load(self, vehicle_id: str, text: str) -> VehicleMission:
        path = f"/vehicles/{vehicle_id}/mission"
        return VehicleMission(**self._call("PUT", path, json={"text": text}, timeout=180))

    def command(self, vehicle_id: str, request: CommandRequest) -> CommandResult:
        return self.request(vehicle_id, "commands", request.model_dump())

    def request(
        self, vehicle_id: str, route: str, body: dict[str, Any], method: str = "POST"
    ) -> CommandResult:
        """Sent once. Raises NoAnswer if the vehicle may have acted."""
        try:
            return CommandResult(**self._call(method, f"/vehicles/{vehicle_id}/{route}", json=body))
        except Unreachable as error:
            if error.may_have_arrived:
                raise NoAnswer(f"{error}; the request may have reached {vehicle_id}") from None
            raise

    def settings(self, vehicle_id: str) -> list[Setting]:
        return [Setting(**each) for each in self._call("GET", f"/vehicles/{vehicle_id}/settings")]

    @contextmanager
    def commanding(self, vehicle_id: str) -> Iterator[None]:
        """The first request in the block takes command of the vehicle. Its end releases it."""
        try:
            yield
        finally:
            with suppress(StationError):  # It lapses anyway.
                self._call("DELETE", f"/vehicles/{vehicle_id}/commander", raw=True, timeout=2)

    def flight(self, flight_id: str) -> Flight:
        return Flight(**self._call("GET", f"/flights/{flight_id}"))

    def flights(self, object_id: str | None = None) -> list[FlightListing]:
        wanted = {} if object_id is None else {"object": object_id}
        return [FlightListing(**each) for each in self._call("GET", "/flights", params=wanted)]

    def tasks(self, object_id: str) -> list[ArchivedTask]:
        found = self._call("GET", "/tasks", params={"object": object_id})
        return [ArchivedTask(**each) for each in found]

    def samples(self, flight_id: str) -> bytes:
        """The flight's Parquet file."""
        path = f"/flights/{quote(flight_id, safe='')}/samples.parquet"
        return bytes(self._call("GET", path, raw=True))

    def import_limit(self) -> int:
        return ImportLimits(**self._call("GET", "/imports/limits")).max_bytes

    def import_log(self, path: Path) -> ImportJob:
        """Waits until the log is in the archive."""
        name = path.name.encode(errors="replace").decode()
        with path.open("rb") as file:
            job = ImportJob(
                **self._call("POST", "/imports", params={"filename": name}, content=file)
            )
        while job.state in ("queued", "running"):
            time.sleep(POLL_S)
            job = ImportJob(**patiently(partial(self._call, "GET", f"/imports/{job.id}")))
        if job.state == "failed":
            raise StationError(job.error)
        return job

    def _call(self, method: str, path: str, raw: bool = False, **options: Any) -> Any:
        try:
            response = self._http.request(method, path, **options)
        except httpx.HTTPError as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise StationError(f"cannot trust {self._url}; check --ca ({error})") from None
            sent = not isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
            raise Unreachable(f"cannot reach the server at {self._url}: {error}", sent) from None
        status = response.status_code
        if status == 401:
            raise StationError(f"{self._url} refused the token; set MORPHQUAD_TOKEN to its own")
        try:
            if response.is_success:
                return response.content if raw else response.json()
            refusal = Refusal.model_validate_json(response.content)
        except ValueError:
            if status in _FROM_A_PROXY:
                raise Unreachable(f"the proxy at {self._url} got no answer ({status})") from None
            raise Unreachable(f"{self._url} is not answering as a station ({status})") from None
        if refusal.check:
            raise FailedCheck(refusal.detail, refusal.check)
        if refusal.problems:
            raise MissionError(map(as_problem, refusal.problems))
        raise _KINDS.get(status, StationError)(refusal.detail)


def as_problem(view: base.Problem) -> Problem:
    """Turns a problem from a response back into the mission reader's own type."""
    return Problem(view.message, tuple(view.path), view.line, view.column, view.suggestion)
