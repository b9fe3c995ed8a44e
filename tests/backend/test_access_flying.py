"""Access with a real agent: over TLS, from the page and from `fly`."""

import ssl

import httpx
import pytest
import trustme

from support.accounts import bearer, make_token
from support.processes import HOP, TOKEN, morphquad, station_in


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    folder, ca = tmp_path_factory.mktemp("tls"), trustme.CA()
    ca.cert_pem.write_to_path(folder / "ca.pem")
    ca.issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(folder / "server.pem")
    (folder / "hop.yaml").write_text(HOP)
    with station_in(folder) as station:
        tls = ["--tls-cert", folder / "server.pem", "--allow-host", "localhost"]
        up = station.spawn("up", "--no-browser", "--port", 0, "--speed", 5, *tls)
        station.url = up.wait_for_log(r"(https://localhost:\d+)/#token")[1]
        station.trust = ssl.create_default_context(cafile=folder / "ca.pem")
        station.http = station.client(verify=station.trust, headers=bearer({"secret": TOKEN}))
        up.wait_for_log("is connected")
        station.wait_until(lambda telemetry: "load" in telemetry["allowed"])
        yield station


def fly(station, *options):
    return morphquad("fly", station.folder / "hop.yaml", "--server", station.url, *options)


def test_the_page_and_fly_follow_each_other_over_tls(secure):
    upload = ("/api/vehicles/sim-1/mission", {"text": HOP})
    with secure.client(verify=secure.trust, headers={"Origin": secure.url}) as page:
        assert "Secure" in page.post("/api/session", json={"token": TOKEN}).headers["set-cookie"]
        assert page.put(upload[0], json=upload[1]).status_code == 200
        flown = fly(secure, "--ca", secure.folder / "ca.pem")
        assert flown.returncode == 0, flown.stderr
        assert secure.get("/vehicles")[0]["commander"] is None
        secure.wait_until(lambda telemetry: "load" in telemetry["allowed"])
        assert page.put(upload[0], json=upload[1]).status_code == 200
        holder = page.get("/api/session").json()["holder"]
    assert secure.get("/vehicles")[0]["commander"]["holder"] == holder
    trail = [(e["who"], e["action"], e["result"]) for e in secure.get("/audit", vehicle="sim-1")]
    assert {("admin", "arm", "accepted"), ("admin", "start", "accepted")} <= set(trail)


def test_another_operator_must_take_over_and_refusals_are_audited(secure):
    def send(token, command):
        path, body = "/api/vehicles/sim-1/commands", {"command": command}
        return secure.http.post(path, json=body, headers=bearer(token)).status_code

    lease = "/api/vehicles/sim-1/commander"
    operator, viewer = make_token(secure, "operator", "op"), make_token(secure, "viewer", "eye")
    assert secure.http.put(lease, json={"takeover": True}).status_code == 200
    assert [send(operator, "arm"), send(viewer, "kill"), send(operator, "kill")] == [409, 403, 200]
    assert [(e["who"], e["action"], e["result"]) for e in secure.get("/audit", limit=3)] == [
        ("token:op", "kill", "accepted"),
        ("token:eye", "kill", "refused"),
        ("token:op", "arm", "refused"),
    ]
    for takeover, status in [(False, 409), (True, 200)]:
        asked = secure.http.put(lease, json={"takeover": takeover}, headers=bearer(operator))
        assert asked.status_code == status
    assert secure.http.delete(lease, headers=bearer(operator)).status_code == 204


def test_an_untrusted_server_is_refused(secure):
    refused = fly(secure)
    assert refused.returncode == 2 and "--ca" in refused.stderr
    with pytest.raises(httpx.TransportError):
        secure.http.get(secure.url.replace("https", "http"))


def test_a_certificate_without_its_key_is_refused(secure, tmp_path):
    refused = morphquad(
        "serve", "--port", 0, "--data", tmp_path, "--tls-cert", secure.folder / "ca.pem"
    )
    assert refused.returncode == 2 and "unencrypted key" in refused.stderr
