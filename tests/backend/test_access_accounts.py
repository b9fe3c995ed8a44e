import socket as sockets
import subprocess
import unicodedata

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from morphquad_agent.protocol.messages import Hello
from support.accounts import PASSWORD, bearer, make_token, make_user, page_headers, signed_in
from support.archives import table_rows
from support.processes import COMMAND, environment, morphquad, receive, wait_for
from support.records import make_vehicle

pytestmark = pytest.mark.both_stores


def status(server, headers, path="/api/session"):
    with server.client(headers=headers) as client:
        return client.get(path).status_code


def assert_closes(socket, reason):
    with pytest.raises(ConnectionClosed, match=reason):
        while True:
            socket.recv(30)


def test_a_password_signs_in_however_it_was_typed_and_no_secret_is_stored(server, opened):
    name, token = make_user(server, "operator"), make_token(server, "viewer")
    page = page_headers(server, name=name.upper(), password=unicodedata.normalize("NFD", PASSWORD))
    with server.client(headers=page) as browser:
        session = browser.get("/api/session").json()
    assert (session["user"], session["role"]) == (name, "operator")
    assert server.get("/audit")[0]["action"] == "sign_in"
    stored = str(table_rows(opened(server.data, server.env)))
    assert "$argon2id$" in stored
    for secret in (PASSWORD[-6:], token["secret"], page["Cookie"].split("=")[1], server.token):
        assert secret not in stored


def test_guessing_is_throttled_and_locks_no_one_else_out(server):
    name = make_user(server, "viewer")
    with server.client() as guesser:
        guesses = [{"name": name, "password": guess} for guess in [*"abcde", PASSWORD]]
        answers = [guesser.post("/api/session", json=guess) for guess in guesses]
    assert [each.status_code for each in answers] == [401] * 5 + [429]
    assert "try again in" in answers[-1].json()["detail"]
    assert {(e["who"], e["result"]) for e in server.get("/audit", limit=6)} == {(name, "refused")}
    assert status(server, signed_in(server, "viewer")) == 200


def test_revoking_a_token_ends_its_sockets_and_sessions(server):
    token = make_token(server, "operator")
    page = page_headers(server, token=token["secret"])
    with (
        server.socket("/api/live", bearer(token)) as script,
        server.socket("/api/live", page) as tab,
    ):
        assert server.http.delete(f"/api/tokens/{token['id']}").status_code == 204
        assert status(server, bearer(token)) == status(server, page) == 401
        for socket in (script, tab):
            assert_closes(socket, "1008")


@pytest.mark.parametrize(
    "method, body, after",
    [
        ("DELETE", None, 401),
        ("PATCH", {"password": "another one"}, 401),
        ("PATCH", {"role": "viewer"}, 403),
    ],
)
def test_a_change_to_a_user_takes_effect_at_once(server, method, body, after):
    name = make_user(server, "admin")
    page = page_headers(server, name=name, password=PASSWORD)
    with server.socket("/api/live", page) as socket:
        assert server.http.request(method, f"/api/users/{name}", json=body).is_success
        assert status(server, page, "/api/users") == after
        assert_closes(socket, "1008")


def test_signing_out_ends_that_session_only(server):
    first, second = (page_headers(server, token=server.token) for _ in range(2))
    with server.client(headers=first) as browser:
        holder = browser.get("/api/session").json()["holder"]
        assert browser.post("/api/session", json={"token": server.token}).json()["holder"] == holder
        assert browser.delete("/api/session").status_code == 204
    assert (status(server, first), status(server, second)) == (401, 200)


def test_a_vehicles_token_is_good_only_for_that_vehicle(server):
    hello = Hello(instance="1", vehicle=make_vehicle()).model_dump_json()
    own, other = (make_token(server, "vehicle", name) for name in ("bench", "other"))
    with server.socket("/api/agent", bearer(other)) as socket:
        socket.send(hello)
        assert_closes(socket, "another vehicle")
    assert server.get("/vehicles") == []
    with server.client() as browser:
        assert browser.post("/api/session", json={"token": own["secret"]}).status_code == 403
    with server.socket("/api/agent", bearer(own)) as socket:
        socket.send(hello)
        assert receive(socket)["type"] == "welcome"
        server.http.delete(f"/api/tokens/{own['id']}")
        assert_closes(socket, "1008")
    wait_for(lambda: not server.get("/vehicles")[0]["connected"], "the disconnection")


@pytest.mark.embedded_only
def test_an_unknown_host_name_is_refused(server):
    for path in ("/", "/api/flights"):
        response = server.http.get(path, headers={"Host": "rebound.example"})
        assert response.status_code == 400 and "--allow-host" in response.json()["detail"]
    assert server.http.get("/api/flights", headers={"Host": "LOCALHOST:1"}).status_code == 200
    headers = {"Authorization": f"Bearer {server.token}"}
    # The name goes only into the header: the connection is to the test's own server.
    with sockets.create_connection(("127.0.0.1", server.port)) as own, pytest.raises(InvalidStatus):
        connect("ws://rebound.example/api/live", sock=own, additional_headers=headers, proxy=None)


@pytest.mark.embedded_only
def test_an_oversize_message_closes_a_viewers_socket(server):
    with server.socket("/api/live") as socket:
        socket.send("x" * 64_001)
        assert_closes(socket, "64,000")


def add_user(server, password):
    command = [*COMMAND, "user", "add", "pilot", "--role", "operator", "--data", server.data]
    env = environment(env=server.env)
    return subprocess.run(command, input=password, env=env, capture_output=True)


@pytest.mark.embedded_only
def test_a_short_password_is_refused_without_being_repeated(server):
    short = add_user(server, b"s3cr3t\n")
    assert short.returncode == 2 and b"at least 8" in short.stderr and b"s3cr3t" not in short.stderr


def test_the_command_line_adds_a_user_to_a_running_server(server):
    assert add_user(server, f"{PASSWORD}\r\n".encode("utf-8-sig")).returncode == 0
    assert status(server, page_headers(server, name="pilot", password=PASSWORD)) == 200


@pytest.mark.embedded_only
def test_the_command_line_adds_and_revokes_a_token_of_a_running_server(server):
    made = morphquad("token", "add", "nightly", "--data", server.data)
    with server.socket("/api/live", bearer({"secret": made.stdout.strip()})) as socket:
        assert morphquad("token", "revoke", "nightly", "--data", server.data).returncode == 0
        assert_closes(socket, "1008")
    [entry] = server.get("/audit", limit=1)
    assert (entry["who"], entry["action"]) == ("command line", "revoke_token")
