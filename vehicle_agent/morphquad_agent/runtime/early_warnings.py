"""Warnings that come before a failsafe would act, or where none does."""

import math
from collections.abc import Iterator

import numpy as np

from morphquad_agent import channels
from morphquad_agent.estimation.estimator import VIO_LOST_AFTER_S
from morphquad_agent.protocol.commands import Phase
from morphquad_agent.protocol.events import Notice
from morphquad_agent.recorder import Rows
from morphquad_agent.runtime.handover import Tick

BATTERY_MARGIN_PERCENT = 10.0
CABLE_MARGIN_DEG = 45.0
# A problem must stay away this long, in the flight's time, before it is announced again.
QUIET_S = 10.0


class EarlyWarnings:
    """Watches one flight."""

    def __init__(self, gimbal_range_deg: float) -> None:
        self._cable_warning = math.radians(gimbal_range_deg - CABLE_MARGIN_DEG)
        self._seen_at: dict[str, float] = {}

    def look(self, ticks: list[Tick], columns: dict[str, Rows]) -> Iterator[Notice]:
        t = float(columns["t"][-1])
        for code, message in self._problems(ticks, columns):
            if t - self._seen_at.get(code, -math.inf) > QUIET_S:
                yield Notice("warning", code, message, t)
            self._seen_at[code] = t

    def _problems(self, ticks: list[Tick], columns: dict[str, Rows]) -> Iterator[tuple[str, str]]:
        limits = ticks[-1].status.limits
        if (late_s := max(tick.late_s or 0.0 for tick in ticks)) > limits.overrun_s:
            yield "loop_late", f"A control tick began {late_s * 1000:.0f} ms late."
        if (columns["vio_age"] > VIO_LOST_AFTER_S).any():
            yield "vio_gap", "VIO is lost."
        percent = columns["battery"][-1] * 100
        if percent < limits.battery_percent + BATTERY_MARGIN_PERCENT:
            ours = ticks[-1].phase is not Phase.WATCHING
            landing = f" The vehicle lands at {limits.battery_percent:g}%." if ours else ""
            yield "battery_warning", f"The battery is at {percent:.0f}%.{landing}"
        for name in (*channels.ALPHA, *channels.BETA):
            if np.abs(columns[name]).max() > self._cable_warning:
                servo = f"Rotor {name[-1]}'s {name[:-1]} servo"
                yield "cable_warning", f"{servo} is within {CABLE_MARGIN_DEG:g}° of its limit."
                break
