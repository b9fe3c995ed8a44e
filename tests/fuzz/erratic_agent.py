"""An agent whose messages are well formed, but extreme, untrue or out of order."""

import json
import time
from contextlib import suppress

import numpy as np
from websockets.exceptions import ConnectionClosed

from fuzz.campaign import PATIENCE_S
from fuzz.extremes import Extremes
from fuzz.mutations import NUMBERS, TEXTS
from morphquad_agent.protocol.events import FlightEvent
from morphquad_agent.protocol.messages import FROM_AGENT, LINK_PATH, Batch, FlightClosed, Hello
from support.records import SUMMARY, make_header, make_rows, make_vehicle

_SCHEMA = FROM_AGENT.json_schema()
_OTHERS = {
    "state": "StateMessage",
    "loaded": "Loaded",
    "tuned": "Tuned",
    "alerts": "Alerts",
    "ack": "Ack",
}
_VEHICLE = make_vehicle()
_EVENT = FlightEvent(t=0, kind="command", code="start", message="Started.")
_CLOSED = FlightClosed(flight_id="0" * 32, rows=0, summary=SUMMARY, events=[_EVENT])


class ErraticAgent:
    """With a `boldness` of 0 it uploads one ordinary flight."""

    def __init__(self, name, random, boldness):
        self.name, self.flight_id, self.sent = name, random.randbytes(16).hex(), []
        self._random, self._boldness = random, boldness
        self._extremes = Extremes(_SCHEMA, random, boldness / 2)

    def visit(self, station):
        """Returns how it ended."""
        archived = False
        with station.socket(LINK_PATH) as socket, suppress(ConnectionClosed):
            for message in self._messages():
                is_batch = isinstance(message, Batch)
                self.sent.append(message)
                socket.send(message.encode() if is_batch else json.dumps(message))
                if is_batch or message["type"].startswith("flight"):
                    archived |= _next_held(socket)["archived"]
            return "archived" if archived else "not archived"
        return "archived, then turned away" if archived else "turned away"

    def _bold(self):
        return self._random.random() < self._boldness

    def _varied(self, message):
        return self._extremes.like(message.model_dump(mode="json"), type(message).__name__)

    def _messages(self):
        vehicle = _VEHICLE.model_copy(update={"name": self.name})
        hello = Hello(instance="a", vehicle=vehicle).model_dump(mode="json")
        hello["vehicle"] = self._vehicle(vehicle)
        header = self._varied(make_header(vehicle=vehicle))
        header |= {"id": self.flight_id, "vehicle": self._vehicle(vehicle)}
        header["columns"], rows = self._table(list(make_header().columns))
        closed = self._varied(_CLOSED)
        closed |= {"flight_id": self.flight_id} | ({} if self._bold() else {"rows": len(rows)})
        messages = [{"type": "flight_opened", "header": header}, *self._batches(rows), closed]
        while self._bold():
            again = self._random.choice(messages)
            messages.insert(self._random.randint(0, len(messages)), again)
        for tag in self._random.choices(("state", *_OTHERS), k=4 if self._boldness else 0):
            place = self._random.randint(0, len(messages)) if self._bold() else len(messages)
            messages.insert(place, self._extremes.new(_OTHERS[tag]) | {"type": tag})
        # Its answer shows that the server has read everything before it.
        return [hello, *messages, Batch("0" * 32, 0, b"")]

    def _vehicle(self, vehicle):
        airframe = {} if self._bold() and self._bold() else {"airframe": vehicle.airframe}
        return self._varied(vehicle) | {"name": self.name} | airframe

    def _table(self, columns):
        random = self._random
        rows = make_rows(random.choice((0, 1, 2, 9000)) if self._bold() else 50)
        while len(rows) and random.random() < 4 * self._boldness:
            name = random.choice(("t", "x", "z", "qw", "ref_x", "ref_qw", "step", *columns[::9]))
            first, value = random.randrange(len(rows)), random.choice(NUMBERS)
            part = random.choice((first, slice(first, None), slice(None), slice(None, None, 2)))
            rows[part, columns.index(name)] = value
        if self._bold():
            rows = rows[::-1]
        if self._bold():
            rows = np.frombuffer(random.randbytes(rows.nbytes)).reshape(rows.shape).copy()
            rows[:, columns.index("t")] = np.arange(len(rows)) * abs(random.choice(NUMBERS[:9]))
        while self._bold():
            place = random.choice((-1, -3, random.randrange(len(columns))))
            columns[place] = random.choice((random.choice(TEXTS), "x", "error_x_m", "other"))
        return columns, rows

    def _batches(self, rows):
        cut = self._random.randint(0, len(rows))
        yield Batch(self.flight_id, 0, rows[:cut].tobytes())
        if self._bold():
            first_row = self._random.choice((0, cut, 2**64 - 1))
            yield Batch(self.flight_id, first_row, bytes(self._random.choice((0, 1, 8))))
        yield Batch(self.flight_id, cut, rows[cut:].tobytes())


def _next_held(socket):
    deadline = time.monotonic() + PATIENCE_S
    while (answer := json.loads(socket.recv(deadline - time.monotonic())))["type"] != "held":
        continue
    return answer
