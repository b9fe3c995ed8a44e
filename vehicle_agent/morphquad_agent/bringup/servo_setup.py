"""Finds which servo turns each gimbal axis, its zero and its direction, by hand."""

import math
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from morphquad_agent.bringup.dialogue import ROTORS, Operator, Stopped, agrees
from morphquad_agent.bringup.servo_search import listed
from morphquad_agent.bringup.winding_review import running_bus
from morphquad_agent.vehicles.servos import registers as reg
from morphquad_agent.vehicles.servos.chain import prepare
from morphquad_agent.vehicles.servos.config import AXES, Servo, ServoConfig
from morphquad_agent.vehicles.servos.wire import Wire

# Where a positive α, and a positive β, lean the thrust.
_LEANS = ("the nose", "the vehicle's right")
_TURNED_DEG, _STILL_DEG, _TOO_FAR_DEG = 20, 10, 120
_TRIAL_RAD = math.radians(20)
_REACHED_RAD = math.radians(3)
_REACH_S = 3.0


def measure_mounting(config: ServoConfig, operator: Operator) -> ServoConfig:
    with closing(Wire(config.port, config.baud)) as wire:
        prepare(wire, config)
        for servo_id in config.ids:
            wire.write(servo_id, reg.TORQUE, 0)
        operator.ask(
            "The gimbals are loose. Untwist every cable, and point all four rotors' thrust "
            "straight up from the body, with a square or a level. Then press Enter."
        )
        zeros = {each: wire.read(each, reg.POSITION) for each in config.ids}
        found: list[Servo] = []
        while len(found) < len(AXES):
            operator.ask(
                f"With the others upright, lean the thrust of rotor {ROTORS[len(found) % 4]} "
                f"about 45° toward {_LEANS[len(found) // 4]}. Then press Enter."
            )
            turned = {
                each: math.degrees((wire.read(each, reg.POSITION) - zero) * reg.RAD_PER_COUNT)
                for each, zero in zeros.items()
            }
            moved = max(turned, key=lambda each: abs(turned[each]))
            if doubt := _doubt(turned, moved, [servo.id for servo in found]):
                operator.say(f"{doubt} Try again.")
                continue
            zero = zeros[moved] % reg.COUNTS_PER_TURN
            servo = Servo(id=moved, zero=zero, direction=1 if turned[moved] > 0 else -1)
            operator.say(
                f"{AXES[len(found)]}: id {moved}, zero {zero}, direction {servo.direction}"
            )
            found.append(servo)
    return config.model_copy(update={"alpha": tuple(found[:4]), "beta": tuple(found[4:])})


def _doubt(turned: dict[int, float], moved: int, taken: list[int]) -> str | None:
    if abs(turned[moved]) < _TURNED_DEG:
        return f"No servo has turned by {_TURNED_DEG}°."
    if len(leaning := [each for each in turned if abs(turned[each]) > _STILL_DEG]) > 1:
        return f"More than one servo is away from upright: {listed(leaning)}."
    if moved in taken:
        return f"Servo {moved} turned, but it is {AXES[taken.index(moved)]}."
    if abs(turned[moved]) > _TOO_FAR_DEG:
        return f"Servo {moved} turned by {abs(turned[moved]):.0f}°, too far to tell which way."
    return None


def try_mounting(
    config: ServoConfig, gimbal_range: float, winding_file: Path, operator: Operator
) -> None:
    """Drives the gimbals as a flight would, from cables that have just been untwisted."""
    operator.ask("Hands clear: the gimbals will move. Press Enter.")
    with running_bus(config, gimbal_range, winding_file) as bus:
        turns = np.round(np.concatenate(bus.read()[:2]) / math.tau)
        bus.confirm_winding((-turns).astype(int).tolist())
        for alpha, beta, where in (
            (_TRIAL_RAD, 0.0, f"toward {_LEANS[0]}"),
            (0.0, _TRIAL_RAD, f"toward {_LEANS[1]}"),
            (0.0, 0.0, "straight up"),
        ):
            goal, deadline = np.repeat([alpha, beta], 4), time.monotonic() + _REACH_S
            bus.command(goal[:4], goal[4:])
            while (off := np.abs(np.concatenate(bus.read()[:2]) - goal)).max() > _REACHED_RAD:
                if time.monotonic() > deadline:
                    raise Stopped(bus.fault or f"{AXES[off.argmax()]} did not reach its goal.")
                time.sleep(0.02)
            if not agrees(operator, f"Does the thrust of all four rotors point {where}?"):
                raise Stopped("The vehicle file is unchanged. Run the procedure again.")
