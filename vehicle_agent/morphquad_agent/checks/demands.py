"""What a mission asks of the vehicle, every 10 ms. The limits judge it, and the editor plots it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from morphquad_agent.airframe import Airframe
from morphquad_agent.clearance.along_plan import Clearances, clearances_along
from morphquad_agent.control.preview import RATE_HZ
from morphquad_agent.flight.preparation import PreparedMission
from morphquad_agent.flight.winding import RESERVE_RAD, wound_angles
from morphquad_agent.protocol.findings import Code, Finding
from morphquad_missions.compiled import Array
from morphquad_missions.records import Records, column
from morphquad_missions.reference import Reference

Words = Callable[[int, bool], tuple[str, str]]


@dataclass(frozen=True, eq=False)
class MissionDemands:
    """What a mission asks of the vehicle. Each array has one row for each of `times`."""

    prepared: PreparedMission
    airframe: Airframe

    @property
    def times(self) -> Array:
        return self.prepared.preview.times

    @cached_property
    def references(self) -> Records[Reference]:
        return self.prepared.plan.references(self.times)

    @cached_property
    def steps(self) -> np.typing.NDArray[np.int_]:
        return np.asarray(self.references.each.intent.step, int)

    @property
    def thrust_n(self) -> Array:
        """The most that any rotor is asked for."""
        return column(self.prepared.preview.samples.each.demand)

    @cached_property
    def gimbals_rad(self) -> Array:
        """α1…α4 and β1…β4, as wound on the floor."""
        commands = self.prepared.preview.samples.each.command
        return np.hstack(wound_angles(commands, self.prepared.winding))

    @cached_property
    def cable_turns(self) -> Array:
        """The widest span that any gimbal has swept so far, the flight to the start included."""
        low, high = self.prepared.transit_span
        angles = self.prepared.preview.angles
        highest = np.maximum(np.maximum.accumulate(angles), high)
        lowest = np.minimum(np.minimum.accumulate(angles), low)
        return np.asarray((highest - lowest).max(axis=1) / math.tau)

    @property
    def cable_limit_turns(self) -> float:
        return (2 * math.radians(self.airframe.gimbal_range_deg) - RESERVE_RAD) / math.tau

    @cached_property
    def servo_rate_rad_s(self) -> Array:
        """Of the fastest servo."""
        moves = np.diff(self.gimbals_rad, axis=0, prepend=self.gimbals_rad[:1])
        return np.asarray(np.abs(moves).max(axis=1) * RATE_HZ)

    @property
    def battery_used(self) -> Array:
        return self.prepared.battery_used

    @cached_property
    def clearances(self) -> Clearances:
        prepared = self.prepared
        return clearances_along(prepared.plan, self.times, self.references, prepared.surroundings)

    def worst_in_each_step(
        self, code: Code, values: Array, warn_above: float, fail_above: Array | float, words: Words
    ) -> Iterator[Finding]:
        """`words(sample, is_error)` gives the message and the fix."""
        failing = values > fail_above
        flagged = np.flatnonzero(failing | (values > warn_above))
        for group in np.split(flagged, np.flatnonzero(np.diff(self.steps[flagged])) + 1):
            if len(group):
                candidates = group[failing[group]] if failing[group].any() else group
                worst = int(candidates[values[candidates].argmax()])
                yield self.finding(code, worst, bool(failing[worst]), words)

    def first_past(
        self, code: Code, values: Array, warn_above: float, fail_above: float, words: Words
    ) -> Iterator[Finding]:
        """One finding for a quantity that builds up, where it first passes its limit."""
        for is_error, limit in ((True, fail_above), (False, warn_above)):
            if values.max() > limit:
                yield self.finding(code, int(np.argmax(values > limit)), is_error, words)
                return

    def finding(self, code: Code, sample: int, is_error: bool, words: Words) -> Finding:
        message, fix = words(sample, is_error)
        return Finding(
            code=code,
            severity="error" if is_error else "warning",
            t=round(min(float(self.times[sample]), self.prepared.plan.duration), 3),
            step=int(self.steps[sample]),
            message=message,
            fix=fix,
        )
