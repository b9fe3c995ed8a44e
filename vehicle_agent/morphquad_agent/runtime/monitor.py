"""Turns the control loop's ticks into the record, the live RMSE and telemetry frames."""

import math
from collections import deque
from itertools import groupby
from typing import Any

import numpy as np

from morphquad_agent.estimation.estimator import VIO_LOST_AFTER_S
from morphquad_agent.flight.phases import Phase
from morphquad_agent.link import channels
from morphquad_agent.link.telemetry import ErrorChannel, ErrorRange, Pose, Rmse, Telemetry
from morphquad_agent.metrics import ErrorStats, Summary, tracking_errors
from morphquad_agent.recorder import FlightHeader, by_name
from morphquad_agent.runtime.logbook import Logbook, with_warning
from morphquad_agent.runtime.loop import Event, FlightEnded, LoadedMission, Tick
from morphquad_agent.trace import COLUMNS


class Monitor:
    """Runs off the control thread, with or without a link."""

    def __init__(self, events: deque[Event], logbook: Logbook) -> None:
        self._events = events
        self._logbook = logbook
        self._latest: Tick | None = None
        self._flight: FlightHeader | None = None
        self._recording = False
        self._rows = 0
        self._stats = ErrorStats()
        self._errors = np.full(len(channels.ERROR_CHANNELS), np.nan)
        self._low = self._high = self._errors

    @property
    def mission(self) -> LoadedMission | None:
        return self._latest.mission if self._latest else None

    def drain(self) -> None:
        events = [self._events.popleft() for _ in range(len(self._events))]
        for _, group in groupby(events, type):
            ticks = []
            for event in group:
                if isinstance(event, Tick):
                    ticks.append(event)
                elif isinstance(event, FlightHeader):
                    self._begin(event)
                else:
                    self._end(event)
            if ticks:
                self._add(ticks)

    def take_frame(self) -> Telemetry | None:
        """The newest state, with the errors' extremes since the last call."""
        self.drain()
        if (tick := self._latest) is None:
            return None
        row = dict(zip(COLUMNS, tick.row.tolist(), strict=True))
        return Telemetry(
            phase=tick.phase.value,
            allowed=list(tick.allowed),
            mission_hash=tick.mission.hash if tick.mission else None,
            mission_complete=tick.mission_complete,
            flight_id=self._flight.id if self._flight else None,
            recording=self._recording,
            t=row["t"] if self._recording and math.isfinite(row["t"]) else None,
            step=int(row["step"]) if self._recording and row["step"] >= 0 else None,
            pose=_pose(row, channels.POSE),
            reference=_pose(row, channels.REFERENCE_POSE),
            alpha=_values(row, channels.ALPHA),
            beta=_values(row, channels.BETA),
            thrust_n=_values(row, channels.THRUST),
            outside_force_n=_values(row, channels.OUTSIDE_FORCE),
            outside_torque_nm=_values(row, channels.OUTSIDE_TORQUE),
            vio_lost=row["vio_age"] > VIO_LOST_AFTER_S if math.isfinite(row["vio_age"]) else None,
            battery=row["battery"] if math.isfinite(row["battery"]) else None,
            errors=self._take_errors(),
            rmse=self._rmse() if self._flight else None,
        )

    def _begin(self, header: FlightHeader) -> None:
        self._flight, self._recording, self._rows, self._stats = header, True, 0, ErrorStats()
        self._logbook.begin(header)

    def _add(self, ticks: list[Tick]) -> None:
        rows = np.stack([tick.row for tick in ticks])
        errors = tracking_errors(by_name(rows, COLUMNS))
        if self._recording:
            self._logbook.add(rows)
            self._stats.add(errors)
            self._rows += len(rows)
        elif self._latest and _starts_afresh(self._latest, ticks[-1]):
            self._flight = None
        self._latest = ticks[-1]
        shown = channels.error_channels(errors)
        self._errors = shown[-1]
        self._low = np.fmin(self._low, np.fmin.reduce(shown))
        self._high = np.fmax(self._high, np.fmax.reduce(shown))

    def _end(self, ended: FlightEnded) -> None:
        assert self._flight is not None
        duration_s = (self._rows + ended.lost_ticks) / self._flight.vehicle.rate_hz
        summary = Summary.build(self._stats, duration_s, ended.report)
        if ended.lost_ticks:
            summary = with_warning(summary, f"An overload lost {ended.lost_ticks} samples.")
        self._logbook.end(summary)
        self._recording = False

    def _take_errors(self) -> dict[ErrorChannel, ErrorRange]:
        value = self._errors
        table = np.column_stack([value, np.fmin(self._low, value), np.fmax(self._high, value)])
        self._low = self._high = np.full_like(value, np.nan)
        return {
            name: ErrorRange(value=now, min=low, max=high)
            for name, (now, low, high) in zip(channels.ERROR_CHANNELS, table.tolist(), strict=True)
            if math.isfinite(now + low + high)
        }

    def _rmse(self) -> Rmse:
        return Rmse.model_validate(
            {
                "samples": self._rows,
                "position_m": self._stats.position_rmse_m,
                "attitude_deg": self._stats.attitude_rmse_deg,
                "attitude_axes_deg": self._stats.attitude_axes_rmse_deg,
            }
        )


def _starts_afresh(before: Tick, after: Tick) -> bool:
    """The last flight's figures must not be shown beside another mission or a new attempt."""
    armed = before.phase is Phase.DISARMED and after.phase is not Phase.DISARMED
    return armed or before.mission is not after.mission


def _values(row: dict[str, float], names: tuple[str, ...]) -> Any:
    values = tuple(row[name] for name in names)
    return values if all(map(math.isfinite, values)) else None


def _pose(row: dict[str, float], names: tuple[str, ...]) -> Pose | None:
    values = _values(row, names)
    return Pose(position=values[:3], quaternion=values[3:]) if values else None
