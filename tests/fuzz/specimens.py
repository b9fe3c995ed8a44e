"""Things that exist on a server, and requests that name them, which no schema could supply."""

from random import Random

from fuzz.erratic_agent import ErraticAgent
from morphquad_agent.protocol.messages import mission_hash
from support.processes import wait_for

BRIEF = """\
format: 1
name: Brief
start: {position: [0, 0, 1]}
steps:
  - hold: {duration: 0.2}
"""
LOG = b"t,x,y,z\n" + b"".join(b"%d,0,0,1\n" % second for second in range(9))
PASSWORD = "a password"


class Specimens:
    def __init__(self, station):
        self._station = station
        agent = ErraticAgent("ordinary", Random(0), boldness=0)
        assert agent.visit(station) == "archived"
        self._flight = agent.flight_id
        self._mission = self._post("/missions", json={"text": BRIEF})
        self._import = self._post("/imports?filename=log.csv", content=LOG)
        self._rehearsal = self._post("/rehearsals", json={"text": BRIEF})
        self._imported = self._done(f"/imports/{self._import}")["flight_id"]
        self._done(f"/rehearsals/{self._rehearsal}")

    def request(self, operation, random):
        """The `path_parameters`, `query` and `body` of one that should succeed."""
        name, path = operation.definition.raw["operationId"], operation.path
        values = self._parameters(name, path.split("/")[2], random)
        request = {
            "path_parameters": {each.name: values[each.name] for each in operation.path_parameters},
            "query": {
                each.name: values[each.name] for each in operation.query if each.name in values
            },
        }
        return request | ({"body": self._body(name, random)} if list(operation.body) else {})

    def _parameters(self, name, collection, random):
        flight = random.choice((self._flight, self._imported))
        ids = {
            "flights": self._imported if name == "get_original" else flight,
            "imports": self._import,
            "missions": self._mission,
            "rehearsals": self._rehearsal,
            "vehicles": "sim-1",
        }
        values = {
            "id": ids.get(collection),
            "version": 1,
            "filename": "log.csv",
            "mission_hash": mission_hash(BRIEF),
            "flights": f"{self._flight},{self._imported}",
            "rehearsals": self._rehearsal,
            "channels": random.choice(("x", "z,error_x_m")),
            "format": random.choice(("svg", "html")),
        }
        if name == "export_flight" and random.random() < 0.7:
            values["format"] = random.choice(("csv", "parquet", "tum", "tum-reference", "mcap"))
        if name == "revoke_token":
            values["id"] = self._post("/tokens", json=self._body("add_token", random))
        if name in ("change_user", "remove_user"):
            values["name"] = "someone"
            if not any(user["name"] == "someone" for user in self._station.get("/users")):
                user = self._body("add_user", random) | {"name": "someone"}
                self._station.http.post("/api/users", json=user)
        return values

    def _body(self, name, random):
        new_name, once = random.randbytes(8).hex(), {"id": random.randbytes(8).hex()}
        return {
            "sign_in": {"token": self._station.token},
            "add_user": {"name": new_name, "role": "viewer", "password": PASSWORD},
            "change_user": {"role": "operator"},
            "add_token": {"name": new_name, "role": "viewer"},
            "take_command": {"takeover": True},
            "save_mission": {"text": BRIEF, "base_version": 1},
            "archive_mission": {"archived": False},
            "convert": LOG,
            "start_import": LOG,
            "send_command": {"command": "disarm", "mission_hash": mission_hash(BRIEF), **once},
            "jog": {"linear": [0, 0, 1], "angular": [0, 0, 0], "seen_clock": 1},
            "point": {"quaternion": [1, 0, 0, 0]},
            "change_settings": {"values": {"gains.position_n_m": 30}, **once},
            "disturb": {"disturbance": {"impulse": {"impulse": [1, 0, 0], "start": 0}}, **once},
            "confirm_winding": {"count_id": "a", "angles_deg": [0] * 8, **once},
            "acknowledge_alerts": {"ids": ["a"]},
            "label_flight": {"tags": ["a"], "notes": "b"},
        }.get(name, {"text": BRIEF})

    def _post(self, path, **request):
        return self._station.http.post(f"/api{path}", **request).raise_for_status().json()["id"]

    def _done(self, path):
        wait_for(lambda: self._station.get(path)["state"] not in ("queued", "running"), path, 240)
        job = self._station.get(path)
        assert job["state"] == "done", job
        return job
