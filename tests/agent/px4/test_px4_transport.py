import os
import socket
import time
from contextlib import closing

import pytest

from morphquad_agent.vehicles.px4.transport import LinkError, open_transport
from morphquad_agent.vehicles.real.address import parse_address
from morphquad_agent.vehicles.real.config import EXAMPLE, load_vehicle_config
from morphquad_missions.errors import MissionError


def opened(text):
    return closing(open_transport(parse_address(text)))


def received(transport, now=0.0):
    for _ in range(200):
        if data := b"".join(transport.receive(now)):
            return data
        time.sleep(0.01)
    raise AssertionError("nothing came")


def bound(kind):
    peer = socket.socket(type=kind)
    peer.bind(("127.0.0.1", 0))
    peer.settimeout(2)
    return peer


def test_udp_answers_the_autopilot_and_can_bind_its_port_again():
    with bound(socket.SOCK_DGRAM) as free:
        local = free.getsockname()
    with bound(socket.SOCK_DGRAM) as px4:
        for _ in range(2):
            with opened(f"udp:{local[1]}") as link:
                px4.sendto(b"beat", local)
                assert received(link) == b"beat"
                link.answer_last_sender()
                link.write(b"reply")
                assert px4.recvfrom(99) == (b"reply", local)
                with pytest.raises(LinkError, match="in use"):
                    opened(f"udp:{local[1]}")


def test_tcp_connects_late_and_again():
    with bound(socket.SOCK_STREAM) as server, opened(f"tcp:{server.getsockname()[1]}") as link:
        assert not list(link.receive(0.0)) + list(link.receive(0.1))
        assert "refused" in link.problem
        server.listen()
        for now in (1.0, 2.0):
            assert not list(link.receive(now))
            with server.accept()[0] as px4:
                px4.sendall(b"beat")
                assert received(link, now) == b"beat"
                link.write(b"reply")
                assert px4.recv(99) == b"reply"
            assert not list(link.receive(now))
            assert "closed" in link.problem


def test_serial_waits_for_its_device_and_never_blocks(tmp_path):
    px4, ours = os.openpty()
    with opened(f"serial:{tmp_path / 'port'}:921600") as link:
        assert not list(link.receive(0.0)) and "No such file" in link.problem
        (tmp_path / "port").symlink_to(os.ttyname(ours))
        assert not list(link.receive(1.0))
        os.write(px4, b"\xfd\r\n\x03")
        assert received(link, 1.0) == b"\xfd\r\n\x03"
        for _ in range(5000):
            link.write(b"0123456789" * 4 + b"end")
        assert os.read(px4, 86) == (b"0123456789" * 4 + b"end") * 2
        os.close(px4)
        link.write(b"more")
        assert link.problem
    os.close(ours)


def test_the_shipped_vehicle_file_is_valid_and_on_loopback():
    config = load_vehicle_config(EXAMPLE)
    assert (config.link, config.loop_rate_hz) == ("udp:127.0.0.1:14540", 100)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("link: udpin://14540", "line 3, link: .* is not an address"),
        ("link: udp:99999", "not an address"),
        ("rate_hz: 400", "line 3, rate_hz"),
        ("vio: tcp:14600", "UDP"),
        ("vio: udp:14540", "share a port"),
        ("lnik: udp:1", "link"),
    ],
)
def test_a_bad_vehicle_file_names_its_line(tmp_path, line, words):
    (path := tmp_path / "v.yaml").write_text(f"format: 1\nmode: position\n{line}\n")
    with pytest.raises(MissionError, match=words):
        load_vehicle_config(path)


def test_the_airframe_is_found_beside_the_vehicle_file(tmp_path):
    (path := tmp_path / "v.yaml").write_text("format: 1\nmode: position\nairframe: a.yaml\n")
    assert load_vehicle_config(path).airframe == str(tmp_path / "a.yaml")
