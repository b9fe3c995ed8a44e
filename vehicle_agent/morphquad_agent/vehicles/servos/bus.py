"""The gimbal servos as the control loop sees them. Traffic and file work are on other threads."""

import logging
import math
import threading
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from morphquad_agent.flight.checklist import item
from morphquad_agent.protocol.telemetry import ChecklistItem
from morphquad_agent.vehicles.servos.chain import WATCHDOG_S, Chain, Restarted
from morphquad_agent.vehicles.servos.config import AXES, ServoConfig, ServoError
from morphquad_agent.vehicles.servos.turn_count import TurnCount
from morphquad_agent.vehicles.servos.winding import Winding, describe
from morphquad_agent.vehicles.servos.winding_keeper import WindingKeeper
from morphquad_agent.vehicles.servos.wire import Wire, require_sdk
from morphquad_missions.compiled import Array

log = logging.getLogger(__name__)

CONNECTING = "The servos have not answered yet."
ALREADY_CONFIRMED = "This count is already confirmed. To correct it, switch the servos off and on."

_SHORTEST_CYCLE_S = 0.003
_IDLE_CYCLE_S = 0.01
_RETRY_S = 0.25
_UNWINDING_RAD_S = 4.0
_UNWOUND_WITHIN_RAD = 0.05
_STUCK_RAD = 1.0
_AS_SEEN_WITHIN_DEG = 20.0


class _Reading(NamedTuple):
    turns: TurnCount
    counts: Array
    time: float


class ServoBus:
    """Angles are radians, unwrapped. The gimbals hold still until the winding is confirmed."""

    def __init__(self, config: ServoConfig, gimbal_range_rad: float, winding_file: Path) -> None:
        self._config, self._range = config, gimbal_range_rad
        self._keeper = WindingKeeper(winding_file, self.winding, self._confirm)
        self._thread = threading.Thread(target=self._run, name="servo bus", daemon=True)
        self._commanded, self._stopping = threading.Event(), threading.Event()
        # Never held during traffic or file work, since the control loop takes it to confirm.
        self._counting = threading.Lock()
        self._goal: Array | None = None
        self._reading: _Reading | None = None
        self._fault: str | None = CONNECTING
        self._restart: str | None = None

    def start(self) -> None:
        """Keeps trying until the servos answer. Raises ServoError if the SDK is not installed."""
        require_sdk()
        if unset := [servo.id for servo in self._config.servos if servo.zero is None]:
            self._fault = f"{self._config.label(unset[0])} has no zero. Run `morphquad setup`."
            return
        self._keeper.start()
        self._thread.start()

    def stop(self, unwind: bool = True) -> None:
        """Unwinding the cables may take 5 s. The servos are left holding still."""
        if self._thread.is_alive():
            if unwind:
                self._unwind()
            self._stopping.set()
            self._thread.join()
            self._keeper.stop()
            self._fault = "The servo bus is stopped."

    def command(self, alpha: Array, beta: Array) -> None:
        """Never blocks. A command that is not finite is dropped."""
        goal = np.concatenate([alpha, beta])
        if np.isfinite(goal).all() and self.winding_confirmed:
            # The servos' own position limits do not apply in extended mode.
            self._goal = goal.clip(-self._range, self._range)
            self._commanded.set()

    def read(self) -> tuple[Array, Array, float]:
        """α, β, and the age of the oldest of them. A silent servo keeps its last angle."""
        if (reading := self._reading) is None:
            return np.full(4, math.nan), np.full(4, math.nan), math.nan
        angles = reading.turns.angles(reading.counts)
        return angles[:4], angles[4:], time.monotonic() - reading.time

    @property
    def fault(self) -> str | None:
        """Why the gimbals cannot be flown on now."""
        if fault := self._restart or self._fault:
            return fault
        reading = self._reading
        stalled = reading is None or time.monotonic() - reading.time > 2 * WATCHDOG_S
        return "The servo bus has stalled." if stalled else None

    @property
    def winding_confirmed(self) -> bool:
        reading = self._reading
        return reading is not None and reading.turns.confirmed

    def confirm_winding(self, added_turns: Sequence[int] = (0,) * 8) -> None:
        """The operator's word that the cables are wound as shown, plus these whole turns."""
        self._confirm(None, added_turns)

    def confirm_seen(
        self, count_id: str, angles_deg: Sequence[float], added_turns: Sequence[int]
    ) -> None:
        """Confirms for an operator who saw that count and those angles, or raises ServoError."""
        if (now := self.winding()) is None or now.count_id != count_id:
            raise ServoError("The count of turns has changed since you saw it. Look again.")
        for axis, seen, angle in zip(AXES, angles_deg, now.angles_deg, strict=True):
            if abs(angle - seen) > _AS_SEEN_WITHIN_DEG:
                raise ServoError(
                    f"{axis} has turned to {angle:+.0f}° since you saw it. Look again."
                )
        if not now.confirmed:
            self._confirm(count_id, added_turns)
        elif any(added_turns):
            raise ServoError(ALREADY_CONFIRMED)

    def checklist(self) -> list[ChecklistItem]:
        fault = self.fault
        items = [item("Servos", fault is None, "All eight answer.", fault or "")]
        if now := self.winding():
            state, problem = describe(now.angles_deg), self._keeper.problem
            doubt = (
                f"The count of turns may have been lost. Presumed: {state}. "
                "Look at the cables, then confirm or correct it in the Fly view "
                "or with `morphquad winding`."
            )
            passes = now.confirmed and not problem
            items.append(item("Cable winding", passes, f"Confirmed: {state}.", problem or doubt))
        return items

    def winding(self) -> Winding | None:
        """None until the servos have answered."""
        reading = self._reading
        return reading.turns.winding(reading.counts) if reading else None

    def _confirm(self, count_id: str | None, added_turns: Sequence[int]) -> None:
        with self._counting:
            if (reading := self._reading) is None or self._fault:
                raise ServoError(self._fault)
            if count_id not in (None, reading.turns.id):
                raise ServoError("The confirmation is for an earlier count of turns.")
            count = reading.turns.confirm(added_turns, reading.counts, self._range)
            self._goal = self._restart = None
            self._reading = reading._replace(turns=count)

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                with closing(Wire(self._config.port, self._config.baud)) as wire:
                    self._drive(Chain(wire, self._config))
            except ServoError as error:
                if str(error) != self._fault:
                    log.warning("%s", error)
                self._fault = str(error)
                if isinstance(error, Restarted):
                    self._restart = self._fault
                else:
                    self._stopping.wait(_RETRY_S)

    def _drive(self, chain: Chain) -> None:
        on_disk = None if self._reading else self._keeper.recall()
        with self._counting:
            last = self.winding() or on_disk
            count = TurnCount.recover(self._config, chain.counts, last, chain.stayed_powered)
            self._goal, self._reading = None, _Reading(count, chain.counts, chain.oldest_reading)
        # Torque is the sign that the count on disk is good, so the disk must come first.
        self._keeper.save()
        if self._keeper.problem:
            raise ServoError(self._keeper.problem)
        chain.hold()
        while not self._stopping.is_set():
            began = time.monotonic()
            self._commanded.clear()
            if (goal := self._goal) is not None and self._reading.turns.confirmed:
                chain.send(self._reading.turns.counts(goal))
            chain.poll()
            with self._counting:
                self._reading = _Reading(self._reading.turns, chain.counts, chain.oldest_reading)
                self._fault = chain.fault
            time.sleep(max(0.0, began + _SHORTEST_CYCLE_S - time.monotonic()))
            self._commanded.wait(_IDLE_CYCLE_S)
        with suppress(ServoError):
            chain.send(chain.counts)

    def _unwind(self) -> None:
        goal = np.concatenate(self.read()[:2])
        if not np.abs(goal).max() > math.pi:
            return
        step = _UNWINDING_RAD_S * _IDLE_CYCLE_S
        for _ in range(round((self._range + math.pi) / step)):
            angles = np.concatenate(self.read()[:2])
            stuck = np.abs(angles - goal).max() > _STUCK_RAD
            if stuck or self.fault or not self.winding_confirmed:
                log.warning("The cables were not unwound; their winding is remembered")
                return
            if np.abs(angles).max() < _UNWOUND_WITHIN_RAD:
                return
            goal -= goal.clip(-step, step)
            self.command(goal[:4], goal[4:])
            time.sleep(_IDLE_CYCLE_S)
