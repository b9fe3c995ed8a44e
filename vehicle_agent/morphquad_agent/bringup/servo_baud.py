"""Moves the servos between the vehicle file's baud rate and that of the authors' firmware."""

from contextlib import closing, suppress

from morphquad_agent.bringup.dialogue import Operator, Stopped, agrees
from morphquad_agent.bringup.servo_search import find_bauds, listed, models_of
from morphquad_agent.vehicles.servos import registers as reg
from morphquad_agent.vehicles.servos.chain import ask_for_answers, prepare
from morphquad_agent.vehicles.servos.config import ServoConfig
from morphquad_agent.vehicles.servos.wire import NoAnswer, Wire

_AUTHORS_IDS = list(range(1, 9))


def match_baud(config: ServoConfig, operator: Operator) -> None:
    """Puts every servo at the vehicle file's rate, if the operator agrees."""
    if not (wrong := _not_at(config.baud, config)):
        return
    if not agrees(operator, f"Change servo {listed(list(wrong))} to {config.baud} baud?"):
        raise Stopped("The servos must run at the baud rate in the vehicle file.")
    if config.baud != reg.AUTHORS_BAUD:
        operator.say(
            f"The authors' firmware needs {reg.AUTHORS_BAUD} baud. At any other rate it arms with "
            "limp gimbals. To go back to it, run `morphquad setup --vehicle FILE --restore-baud`."
        )
    _change(config.port, wrong, config.baud)


def restore_baud(config: ServoConfig, operator: Operator) -> None:
    """Leaves the servos loose, and as the authors' firmware expects to find them."""
    _change(config.port, _not_at(reg.AUTHORS_BAUD, config), reg.AUTHORS_BAUD)
    with closing(Wire(config.port, reg.AUTHORS_BAUD)) as wire:
        # That firmware relies on extended position mode, and never sets it.
        prepare(wire, config)
        for servo_id in config.ids:
            wire.write(servo_id, reg.TORQUE, 0)
            wire.write(servo_id, reg.WATCHDOG, 0)
            if wire.read(servo_id, reg.OPERATING_MODE) != reg.EXTENDED_POSITION:
                raise Stopped(f"{config.label(servo_id)} did not keep extended position mode.")
    operator.say(
        f"All eight servos answer at {reg.AUTHORS_BAUD} baud, in extended position mode. "
        "The gimbals are loose. Untwist every cable before the authors' firmware starts, "
        "since it forgets their whole turns."
    )
    if config.ids != _AUTHORS_IDS:
        operator.say(
            f"That firmware also needs the ids {listed(_AUTHORS_IDS)} for alpha1 to beta4, but the "
            f"vehicle file has {listed(config.ids)}. Change them with DYNAMIXEL Wizard."
        )


def _not_at(baud: int, config: ServoConfig) -> dict[int, int]:
    """The present rate of each servo that runs at another, by id."""
    bauds = find_bauds(config)
    if missing := [each for each in config.ids if each not in bauds]:
        raise Stopped(
            f"No answer from servo {listed(missing)} at any baud rate, so nothing was changed. "
            "Check their power, cables and ids."
        )
    return {each: bauds[each] for each in config.ids if bauds[each] != baud}


def _change(port: str, present: dict[int, int], baud: int) -> None:
    for servo_id, old_baud in present.items():
        with closing(Wire(port, old_baud)) as wire:
            ask_for_answers(wire, [servo_id])
            wire.write(servo_id, reg.TORQUE, 0)
            # If this answer is lost, the servo no longer hears the repeats. The check below tells.
            with suppress(NoAnswer):
                wire.write(servo_id, reg.BAUD, reg.BAUD_CODES[baud])
    with closing(Wire(port, baud)) as wire:
        answering = models_of(wire, list(present))
    if stuck := [each for each in present if each not in answering]:
        raise Stopped(f"Servo {listed(stuck)} did not change to {baud} baud. Run this again.")
