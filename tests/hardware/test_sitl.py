"""`morphquad sitl`, with the test in the place of PX4."""

import json
import socket
import time

import numpy as np
import pytest
from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.sitl.bridge import throttles_of
from morphquad_agent.vehicles.real.config import load_vehicle_config
from support.processes import Process, morphquad

OFF, TURNING = [0.0] * 4, [0.4] * 4
ELSEWHERE = "format: 1\nstart: {position: [1, 2, 1]}\nsteps:\n  - hold: {duration: 1}\n"


def outputs(rotors, spare=0.5):
    return [*rotors, 0, 0, 0, 0, spare, *[0] * 7]


@pytest.mark.parametrize(
    ("controls", "armed", "last", "expected"),
    [
        (outputs([-1, 0, 0.5, 1]), True, OFF, [0, 0.5, 0.75, 1]),
        (outputs([0, 0, 0, 0]), True, TURNING, [0.5] * 4),
        pytest.param(outputs([0, 0, 0, 0]), True, OFF, OFF, id="never set"),
        pytest.param(outputs([0, 0, 0, 0], spare=0), True, TURNING, OFF, id="killed"),
        pytest.param(outputs([1, 1, 1, 1]), False, TURNING, OFF, id="disarmed"),
    ],
)
def test_an_output_that_is_off_is_not_half_throttle(controls, armed, last, expected):
    assert list(throttles_of(controls, armed, last)) == expected


def exchange(px4, steps, rotors=None):
    """The next HIL_SENSORs, each answered with these outputs if there are any."""
    codec, samples = mavlink.MAVLink(None), []
    while len(samples) < steps:
        for sample in codec.parse_buffer(px4.recv(65536)) or ():
            samples.append(sample)
            if rotors:
                px4.sendall(
                    codec.hil_actuator_controls_encode(0, outputs(rotors), 129, 1).pack(codec)
                )
    return samples


def test_it_feeds_px4_and_obeys_it(tmp_path):
    (tmp_path / "mission.yaml").write_text(ELSEWHERE)
    with socket.socket(type=socket.SOCK_DGRAM) as camera:
        camera.bind(("127.0.0.1", 0))
        camera.settimeout(60)
        vio_port, out = camera.getsockname()[1], tmp_path / "vehicle.yaml"
        arguments = [tmp_path / "mission.yaml", "--out", out, "--port", 0, "--vio-port", vio_port]
        sitl = Process(tmp_path / "sitl.log", "sitl", *arguments)
        try:
            address = "127.0.0.1", int(sitl.wait_for_log(r"Waiting for PX4 on \S+:(\d+)\n")[1])
            began = time.monotonic()
            with socket.create_connection(address, timeout=60) as px4:
                unanswered = exchange(px4, 100)
                assert time.monotonic() - began >= 99 * 0.004
            pose = json.loads(camera.recv(4096))
            with socket.create_connection(address, timeout=60) as px4:
                # Rotors 1 and 2 are in front, and 1 and 4 on the left.
                tipping = exchange(px4, 50, rotors=[1, 0.6, 0.2, 0.6])[-1]
        finally:
            assert sitl.stop() == 0
    assert "Traceback" not in sitl.log() and "PX4_PARAM_PWM_MAIN_FUNC1=301" in sitl.log()

    assert set(np.diff([sample.time_usec for sample in unanswered])) == {4000}
    resting = np.mean([(each.xacc, each.yacc, each.zacc) for each in unanswered[50:]], axis=0)
    assert resting == pytest.approx([0, 0, -9.81], abs=0.25)
    # Forward-right-down: it climbs, its right side drops and its nose rises.
    assert tipping.zacc < -15 and tipping.xgyro > 1 and tipping.ygyro > 1
    assert pose["position"] == pytest.approx([1, 2, 0.15], abs=0.03)
    assert 0.03 <= pose["age_s"] < 0.035
    config = load_vehicle_config(out)
    assert (config.mode, config.vio) == ("onboard", f"udp:127.0.0.1:{vio_port}")


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = morphquad("sitl", "--port", port)
    assert result.returncode == 2 and f"cannot listen on port {port}" in result.stderr
