import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from morphquad_agent.protocol.messages import Hello
from support.processes import HOP, receive, wait_for
from support.records import make_vehicle

pytestmark = pytest.mark.both_stores


def test_the_cookie_works_only_from_the_stations_own_page(server):
    with server.client() as browser:
        set_cookie = browser.post("/api/session", json={"token": server.token}).headers[
            "set-cookie"
        ]
        assert "HttpOnly" in set_cookie and "SameSite=strict" in set_cookie
        assert server.token not in set_cookie
        assert browser.get("/api/session").status_code == 200
        for origin, status in [(server.url, 200), ("http://127.0.0.1:1", 403), ("null", 403)]:
            response = browser.post("/api/plan", json={"text": HOP}, headers={"Origin": origin})
            assert response.status_code == status
    cookie = {"Cookie": set_cookie.split(";")[0]}
    with server.socket("/api/live", cookie | {"Origin": server.url}) as socket:
        assert socket.ping().wait(30)
    for path, origin in [("/api/live", "http://127.0.0.1:1"), ("/api/agent", server.url)]:
        with pytest.raises(InvalidStatus), server.socket(path, cookie | {"Origin": origin}):
            pass


def test_an_example_is_listed_and_planned(server):
    assert "pipe-inspection" in [mission["id"] for mission in server.get("/missions")]
    text = server.get("/missions/pipe-inspection")["text"]
    plan = server.http.post("/api/plan", json={"text": text}).json()
    assert plan["path"]["t"][-1] == plan["steps"][-1]["end"] == plan["duration_s"]
    assert "pipe" in {solid["object_type"] for solid in plan["scene"]}
    assert len(plan["vehicle"]["rotor_positions"]) == 4
    assert "steps" in server.get("/mission-schema")["properties"]


def test_a_bad_mission_is_refused_with_its_line(server):
    response = server.http.post("/api/plan", json={"text": HOP.replace("rpy", "rpi")})
    [problem] = response.json()["problems"]
    assert (response.status_code, problem["line"]) == (422, 5)
    assert "rpy" in problem["suggestion"]


@pytest.mark.parametrize(
    "body", [b"", b"{", b"[]", b'{"text": 1}', b'{"text": "\\ud800"}', b'{"\\ud800": 1}', b"\xff"]
)
def test_malformed_bodies_get_a_sentence(server, body):
    headers = {"Content-Type": "application/json"}
    response = server.http.post("/api/plan", content=body, headers=headers)
    assert response.status_code in (400, 422)
    assert isinstance(response.json()["detail"], str)


def test_an_oversize_body_is_refused_with_the_limit(server):
    declared = server.http.post("/api/plan", content=b" " * 24_000_000)
    streamed = server.http.post("/api/session", content=iter([b" " * 40_000] * 2))
    assert (declared.status_code, streamed.status_code) == (413, 413)
    assert "23,000,000 bytes" in declared.json()["detail"]
    assert "64,000 bytes" in streamed.json()["detail"]


@pytest.mark.parametrize(
    "path", ["missions/x", "flights/x", "flights/x/track", "vehicles/x/mission"]
)
def test_what_does_not_exist_is_404(server, path):
    response = server.http.get(f"/api/{path}")
    assert response.status_code == 404 and "'x'" in response.json()["detail"]


@pytest.mark.parametrize("first", ["nonsense", b"\0", '{"type": "loaded", "text": ""}'])
def test_an_agent_that_does_not_say_hello_is_told_why(server, first):
    with server.socket("/api/agent") as socket:
        socket.send(first)
        with pytest.raises(ConnectionClosed, match=r"hello|link version \d"):
            socket.recv(30)


def test_a_command_for_a_disconnected_vehicle_is_not_queued(server):
    with server.socket("/api/agent") as socket:
        socket.send(Hello(instance="1", vehicle=make_vehicle()).model_dump_json())
        assert receive(socket)["type"] == "welcome"
    wait_for(lambda: not server.get("/vehicles")[0]["connected"], "the disconnection")
    response = server.http.post("/api/vehicles/bench/commands", json={"command": "arm"})
    assert response.status_code == 409 and "nothing was sent" in response.json()["detail"]
