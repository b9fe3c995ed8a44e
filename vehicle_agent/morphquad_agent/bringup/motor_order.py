"""Spins each rotor pair in turn, and asks which one it was.

PX4's actuator test works only while disarmed, and ends by itself even if this program dies.
"""

import time

from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.bringup.bench_link import BenchLink, bench_link
from morphquad_agent.bringup.dialogue import ROTORS, Operator, Stopped, choice
from morphquad_agent.vehicles.px4.outputs import ACTUATOR_SETS
from morphquad_agent.vehicles.real.config import VehicleConfig

_THROTTLE = 0.15
_SPIN_S = 1.5
_ANSWER_S = 1.0
# PX4 takes its own output functions in this command once they are raised by 1000.
_PX4_FUNCTIONS = 1000


def check_motor_order(config: VehicleConfig, operator: Operator) -> None:
    """Raises Stopped, with the outputs to change, unless the order is right."""
    wrong = []
    with bench_link(config) as link:
        operator.say(f"The rotors are {', '.join(ROTORS)}.")
        for rotor, function in enumerate(ACTUATOR_SETS, 1):
            operator.ask(f"Hands clear: output {function} will spin its motors. Press Enter.")
            seen = "again"
            while seen == "again":
                _spin(link, function)
                question = "Both motors of which rotor, and no others, turned?"
                seen = choice(operator, question, ("1", "2", "3", "4", "none", "again"))
            if seen == "none":
                wrong.append(f"Give both ESC pins of rotor {rotor}, and no others, {function}.")
            elif int(seen) != rotor:
                right = ACTUATOR_SETS[int(seen) - 1]
                wrong.append(f"Give the pins that now have {function} the function {right}.")
    if wrong:
        raise Stopped(f"The motor order is wrong. In PX4's outputs: {' '.join(wrong)}")
    operator.say("The motor order is right.")


def _spin(link: BenchLink, function: int) -> None:
    if not link.hears_px4():
        raise Stopped("There is no heartbeat from PX4. Run `morphquad doctor`.")
    if link.session.armed:
        raise Stopped("PX4 is armed. Disarm it first.")
    # This output's range is −1 to 1, so 0 would be half throttle.
    result = _test(link, function, 2 * _THROTTLE - 1, _SPIN_S)
    if result not in (None, mavlink.MAV_RESULT_ACCEPTED):
        raise Stopped("PX4 refused the test. Press its safety switch, and check COM_MOT_TEST_EN.")
    link.wait(_SPIN_S)


def _test(link: BenchLink, function: int, value: float, seconds: float) -> int | None:
    """PX4's answer, if one came. A lost command shows as nothing turning, and is asked again."""
    wire, command = link.session.wire, mavlink.MAV_CMD_ACTUATOR_TEST
    wire.command(command, value, seconds, 0, 0, _PX4_FUNCTIONS + function)
    deadline = time.monotonic() + _ANSWER_S
    while (now := time.monotonic()) < deadline:
        for message in wire.receive(now):
            if message.msgname == "COMMAND_ACK" and message.command == command:
                return message.result
        time.sleep(0.005)
    return None
