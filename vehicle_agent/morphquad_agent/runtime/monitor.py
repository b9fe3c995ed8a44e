"""Turns the control loop's ticks into the record, the live RMSE, alerts and telemetry frames."""

import math
from collections import deque
from collections.abc import Collection, Sequence
from itertools import groupby

import numpy as np

from morphquad_agent import channels
from morphquad_agent.airframe import Airframe
from morphquad_agent.estimation.estimator import VIO_LOST_AFTER_S
from morphquad_agent.logbook import Logbook, with_warning
from morphquad_agent.metrics import Summary, TaskResult, tracking_errors
from morphquad_agent.protocol.commands import Phase
from morphquad_agent.protocol.events import Alert, FlightEvent, Notice
from morphquad_agent.protocol.telemetry import (
    ErrorChannel,
    ErrorRange,
    Pose,
    Progress,
    Setting,
    Telemetry,
    live_values,
)
from morphquad_agent.recorder import FlightHeader, VehicleInfo, by_name
from morphquad_agent.runtime.early_warnings import EarlyWarnings
from morphquad_agent.runtime.event_log import EventLog
from morphquad_agent.runtime.figures import FlightErrors, Timing
from morphquad_agent.runtime.handover import Event, FlightEnded, Tick
from morphquad_agent.trace import COLUMNS


class Monitor:
    """Runs off the control thread, with or without a link."""

    def __init__(self, events: deque[Event], logbook: Logbook, vehicle: VehicleInfo) -> None:
        self.event_log = EventLog(logbook)
        self._vehicle = vehicle
        self._airframe = Airframe.model_validate(vehicle.airframe)
        self._events = events
        self._logbook = logbook
        self._latest: Tick | None = None
        self._flight: FlightHeader | None = None
        self._recording = False
        self._tasks: Sequence[TaskResult] = ()
        self._figures = FlightErrors(vehicle.rate_hz)
        self._timing = Timing(vehicle.rate_hz)
        self._warnings = EarlyWarnings(self._airframe.gimbal_range_deg)
        self._errors = np.full(len(channels.ERROR_CHANNELS), np.nan)
        self._low = self._high = self._errors

    @property
    def mission_text(self) -> str | None:
        return self._latest.mission.text if self._latest and self._latest.mission else None

    @property
    def arming(self) -> int:
        return self._latest.arming if self._latest else 0

    @property
    def alerts(self) -> list[Alert]:
        return self.event_log.alerts

    def acknowledge(self, ids: Collection[str]) -> None:
        self.event_log.acknowledge(ids)

    @property
    def settings(self) -> tuple[Setting, ...]:
        return self._latest.status.settings if self._latest else ()

    def drain(self) -> None:
        events = [self._events.popleft() for _ in range(len(self._events))]
        for _, group in groupby(events, type):
            ticks = []
            for event in group:
                if isinstance(event, Tick):
                    ticks.append(event)
                elif isinstance(event, FlightHeader):
                    self._begin(event)
                elif isinstance(event, FlightEvent):
                    self.event_log.note(event)
                elif isinstance(event, Notice):
                    self.event_log.tell(event)
                else:
                    self._end(event)
            if ticks:
                self._add(ticks)
        while self._logbook.notices and (self.event_log.t is not None or not self._recording):
            self.event_log.tell(self._logbook.notices.popleft())

    def take_frame(self, link_round_trip_s: float | None = None) -> Telemetry | None:
        """The newest state, with the errors' extremes since the last call."""
        self.drain()
        if (tick := self._latest) is None:
            return None
        row = dict(zip(COLUMNS, tick.row.tolist(), strict=True))
        allowed = list(tick.allowed)
        winding = tick.status.winding if tick.phase is Phase.DISARMED else None
        if self._vehicle.simulated and self._recording:
            allowed += ["disturb", "calm"]
        if winding and not winding.confirmed:
            allowed.append("confirm_winding")
        return Telemetry(
            clock=tick.clock,
            phase=tick.phase.value,
            allowed=allowed,
            mission_hash=tick.mission.hash if tick.mission else None,
            mission_complete=tick.mission_complete,
            flight_id=self._flight.id if self._flight else None,
            recording=self._recording,
            t=row["t"] if self._recording and math.isfinite(row["t"]) else None,
            step=int(row["step"]) if self._recording and row["step"] >= 0 else None,
            progress=_progress(tick),
            checklist=list(tick.status.checklist),
            winding=winding,
            settings_version=tick.status.settings_version,
            pose=_pose(row, channels.POSE),
            reference=_pose(row, channels.REFERENCE_POSE),
            thrust_limit_n=self._airframe.max_thrust_n,
            gimbal_range=math.radians(self._airframe.gimbal_range_deg),
            vio_lost=row["vio_age"] > VIO_LOST_AFTER_S if math.isfinite(row["vio_age"]) else None,
            link_round_trip_s=link_round_trip_s,
            loop=self._timing.view(),
            errors=self._take_errors(),
            rmse=self._figures.of_flight() if self._flight else None,
            rmse_step=self._figures.of_step() if self._recording else None,
            rmse_recent=self._figures.of_recent() if self._recording else None,
            tasks=[task.without_curve() for task in self._tasks] if self._flight else [],
            **live_values(row),
        )

    def _begin(self, header: FlightHeader) -> None:
        self._flight, self._recording = header, True
        self._tasks = ()
        self._figures = FlightErrors(self._vehicle.rate_hz)
        self._warnings = EarlyWarnings(self._airframe.gimbal_range_deg)
        self.event_log.begin_flight()
        self._logbook.begin(header)

    def _add(self, ticks: list[Tick]) -> None:
        rows = np.stack([tick.row for tick in ticks])
        columns = by_name(rows, COLUMNS)
        errors = tracking_errors(columns)
        self._timing.add(ticks)
        if self._recording:
            self._logbook.add(rows)
            self._figures.add(errors, columns["step"])
            if ticks[-1].tasks != self._tasks:
                self._tasks = ticks[-1].tasks
                self._logbook.keep_tasks(self._tasks)
            self.event_log.t = float(columns["t"][-1])
            for notice in self._warnings.look(ticks, columns):
                self.event_log.tell(notice)
        elif self._latest and _starts_afresh(self._latest, ticks[-1]):
            self._flight = None
        self._latest = ticks[-1]
        shown = channels.error_channels(errors)
        self._errors = shown[-1]
        self._low = np.fmin(self._low, np.fmin.reduce(shown))
        self._high = np.fmax(self._high, np.fmax.reduce(shown))

    def _end(self, ended: FlightEnded) -> None:
        assert self._flight is not None
        stats = self._figures.whole
        duration_s = (stats.count + ended.lost_ticks) / self._flight.vehicle.rate_hz
        summary = Summary.build(stats, duration_s, ended.report)
        if ended.lost_ticks:
            summary = with_warning(summary, f"An overload lost {ended.lost_ticks} samples.")
        if self.event_log.skipped:
            summary = with_warning(summary, f"{self.event_log.skipped} events were not kept.")
        self._logbook.end(summary)
        self._tasks = summary.tasks
        self._recording, self.event_log.t = False, None

    def _take_errors(self) -> dict[ErrorChannel, ErrorRange]:
        value = self._errors
        table = np.column_stack([value, np.fmin(self._low, value), np.fmax(self._high, value)])
        self._low = self._high = np.full_like(value, np.nan)
        return {
            name: ErrorRange(value=now, min=low, max=high)
            for name, (now, low, high) in zip(channels.ERROR_CHANNELS, table.tolist(), strict=True)
            if math.isfinite(now + low + high)
        }


def _progress(tick: Tick) -> Progress | None:
    if tick.mission is None or tick.mission_time is None:
        return None
    duration_s = tick.mission.duration_s
    return Progress(played_s=min(tick.mission_time, duration_s), duration_s=duration_s)


def _starts_afresh(before: Tick, after: Tick) -> bool:
    """The last flight's figures must not be shown beside another mission or a new attempt."""
    armed = before.phase is Phase.DISARMED and after.phase is not Phase.DISARMED
    return armed or before.mission is not after.mission


def _pose(row: dict[str, float], names: tuple[str, ...]) -> Pose | None:
    x, y, z, qw, qx, qy, qz = values = [row[name] for name in names]
    known = all(map(math.isfinite, values))
    return Pose(position=(x, y, z), quaternion=(qw, qx, qy, qz)) if known else None
