"""The eight servos while they are powered and set up: goals out, positions and health in."""

import time
from itertools import cycle

import numpy as np

from morphquad_agent.vehicles.servos import registers as reg
from morphquad_agent.vehicles.servos.config import ServoConfig, ServoError
from morphquad_agent.vehicles.servos.wire import Condition, NoAnswer, Wire
from morphquad_missions.compiled import Array

WATCHDOG_S = 0.5
SILENT_S = 0.2

_WATCHDOG_UNITS = round(WATCHDOG_S / reg.WATCHDOG_UNIT_S)
_SILENT_READS = 5
_JUMP_COUNTS = reg.COUNTS_PER_TURN // 2


class Restarted(ServoError):
    """A servo has lost its settings, and with them its count of turns."""


def ask_for_answers(wire: Wire, ids: list[int]) -> None:
    """The authors' firmware tells the servos to answer no write until they next lose power."""
    wire.sync_write(reg.STATUS_RETURN, dict.fromkeys(ids, reg.ANSWERS_ALL))


def prepare(wire: Wire, config: ServoConfig) -> bool:
    """Puts each servo in extended position mode. True if all were still as a bus left them."""
    ask_for_answers(wire, config.ids)
    untouched = True
    for servo_id in config.ids:
        if (model := wire.read(servo_id, reg.MODEL)) not in reg.MODELS:
            known = " or ".join(reg.MODELS.values())
            raise ServoError(f"{config.label(servo_id)} is model {model}, not an {known}.")
        condition = wire.condition(servo_id)
        if condition.hardware_error:
            raise ServoError(hardware_fault(config, servo_id, condition))
        untouched &= condition.torque and condition.watchdog != 0
        for register, value in ((reg.OPERATING_MODE, reg.EXTENDED_POSITION), (reg.RETURN_DELAY, 0)):
            # These are in flash memory, which wears, and is locked while torque is on.
            if wire.read(servo_id, register) != value:
                wire.write(servo_id, reg.TORQUE, 0)
                wire.write(servo_id, register, value)
                untouched = False
    return untouched


def set_gains(wire: Wire, config: ServoConfig, servo_id: int) -> None:
    """A power-up, a reboot and a change of operating mode each reset them."""
    gains = config.gains(servo_id)
    for name, register, gain in zip("PID", reg.GAINS, (gains.p, gains.i, gains.d), strict=True):
        wire.write(servo_id, register, gain)
        if (kept := wire.read(servo_id, register)) != gain:
            label = config.label(servo_id)
            raise ServoError(f"{label} was given the {name} gain {gain}, but reads back {kept}.")


def hardware_fault(config: ServoConfig, servo_id: int, condition: Condition) -> str:
    cause = reg.describe_hardware_error(condition.hardware_error)
    return (
        f"{config.label(servo_id)} reports a hardware error: {cause}. "
        "Remove the cause, then switch the servos off and on."
    )


class Chain:
    def __init__(self, wire: Wire, config: ServoConfig) -> None:
        self._wire, self._config, self._ids = wire, config, config.ids
        self.stayed_powered = prepare(wire, config)
        self.counts = np.array([wire.read(each, reg.POSITION) for each in self._ids], float)
        self._heard = dict.fromkeys(self._ids, time.monotonic())
        self._misses = dict.fromkeys(self._ids, 0)
        self._errors: dict[int, str] = {}
        self._order = list(self._ids)
        self._rota = cycle(self._ids)

    @property
    def oldest_reading(self) -> float:
        return min(self._heard.values())

    @property
    def fault(self) -> str | None:
        now = time.monotonic()
        silent = [
            f"{self._config.label(each)} does not answer."
            for each in self._ids
            if self._misses[each] >= _SILENT_READS and now - self._heard[each] > SILENT_S
        ]
        return " ".join([*silent, *self._errors.values()]) or None

    def hold(self) -> None:
        """Sets the gains, and switches torque on without moving anything."""
        for servo_id, count in zip(self._ids, self.counts, strict=True):
            set_gains(self._wire, self._config, servo_id)
            self._wire.write(servo_id, reg.WATCHDOG, 0)
            self._wire.write(servo_id, reg.GOAL, int(count))
            self._wire.write(servo_id, reg.TORQUE, 1)
            self._wire.write(servo_id, reg.WATCHDOG, _WATCHDOG_UNITS)

    def send(self, goals: Array) -> None:
        self._wire.sync_write(reg.GOAL, dict(zip(self._ids, map(int, goals), strict=True)))

    def poll(self) -> None:
        """Reads every position, and the health of one servo in turn. May raise Restarted."""
        asked = time.monotonic()
        answers = self._wire.sync_read(reg.POSITION, self._order)
        due, counts = next(self._rota), self.counts.copy()
        for index, servo_id in enumerate(self._ids):
            if servo_id not in answers:
                continue
            # A restart looks like a silence or a jump, and its position must not be believed.
            doubted = (
                self._misses[servo_id] or abs(answers[servo_id] - counts[index]) > _JUMP_COUNTS
            )
            if (doubted or servo_id == due) and not self._examine(servo_id) and doubted:
                continue
            counts[index], self._heard[servo_id] = answers[servo_id], asked
            self._misses[servo_id] = 0
        self.counts = counts
        if silent := [each for each in self._order if each not in answers]:
            # Ask the silent servo last from now on, so that it does not delay the others.
            self._misses[silent[0]] += 1
            self._order.remove(silent[0])
            self._order.append(silent[0])

    def _examine(self, servo_id: int) -> bool:
        """False if it did not answer."""
        try:
            condition = self._wire.condition(servo_id, tries=1)
        except NoAnswer:
            return False
        if condition.hardware_error:
            self._errors[servo_id] = hardware_fault(self._config, servo_id, condition)
        elif not condition.torque or condition.watchdog == 0:
            label = self._config.label(servo_id)
            raise Restarted(f"{label} restarted, and lost its count of turns.")
        elif condition.watchdog == reg.WATCHDOG_TRIPPED:
            self._wire.write(servo_id, reg.WATCHDOG, 0)
            self._wire.write(servo_id, reg.WATCHDOG, _WATCHDOG_UNITS)
        return True
