"""A running server and its vehicles."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import pyarrow as pa
import pyarrow.parquet as pq

from morphquad._errors import public_errors
from morphquad._mission import Mission
from morphquad._results import Flight, TaskRecord, flight_of, record_of
from morphquad._vehicle import Vehicle
from morphquad_backend import client, flying
from morphquad_backend.accounts.token import client_token
from morphquad_backend.cli.options import server_url
from morphquad_backend.settings import load_settings


class Station:
    """Left out, the address and the token are found as `morphquad fly` finds them."""

    def __init__(self, url: str | None = None, token: str | None = None) -> None:
        with public_errors():
            settings = load_settings(token=token)
            self._url = server_url(url or settings.local_url)
            self._token = client_token(settings, self._url)
            self._ca = settings.ca

    def upload(self, mission: Mission, *, vehicle: str | None = None, wait: float = 60) -> None:
        """Loads the mission without arming. Waits up to `wait` seconds for a ready vehicle."""
        text = mission.to_yaml()
        with self._connected() as server:
            chosen = flying.wait_for_vehicle(server, vehicle, wait).id
            with server.commanding(chosen):
                server.load(chosen, text)

    def fly(self, mission: Mission, *, vehicle: str | None = None, wait: float = 60) -> Flight:
        """Uploads, arms, flies and lands. Interrupting it does not stop a vehicle in the air."""
        text = mission.to_yaml()
        with self._connected() as server:
            chosen = flying.wait_for_vehicle(server, vehicle, wait).id
            with server.commanding(chosen):
                loaded = server.load(chosen, text)
                return flight_of(flying.fly(server, chosen, loaded.hash))

    @contextmanager
    def control(self, vehicle: str | None = None, *, wait: float = 60) -> Iterator[Vehicle]:
        """A connected vehicle, flying or not. Leaving the block frees it, and does not land it."""
        with self._connected() as server:
            chosen = flying.wait_for_vehicle(server, vehicle, wait, "kill").id
            with server.commanding(chosen):
                yield Vehicle(server, chosen)

    def flights(self, *, object: str | None = None) -> list[Flight]:
        """The archive, newest first, without torque curves. `object` is an id in their scenes."""
        with self._connected() as server:
            return [flight_of(each) for each in client.patiently(lambda: server.flights(object))]

    def history(self, object: str) -> list[TaskRecord]:
        """Every archived task on the object with this id, newest first."""
        with self._connected() as server:
            return [record_of(each) for each in client.patiently(lambda: server.tasks(object))]

    def table(self, flight_id: str) -> pa.Table:
        """One row for each control tick, in the trace's columns."""
        with self._connected() as server:
            samples = client.patiently(lambda: server.samples(flight_id))
        return pq.read_table(pa.BufferReader(samples))

    @contextmanager
    def _connected(self) -> Iterator[client.Client]:
        with public_errors(), closing(client.Client(self._url, self._token, self._ca)) as server:
            yield server
