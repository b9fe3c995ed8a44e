"""A whole flight in the simulator, as fast as it will run."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from morphquad_agent.airframe import Airframe, load_airframe
from morphquad_agent.control.controller import control
from morphquad_agent.control.state import new_controller
from morphquad_agent.flight.autopilot import Autopilot
from morphquad_agent.metrics import ErrorStats, Summary, tracking_errors
from morphquad_agent.protocol.commands import Phase
from morphquad_agent.recorder import by_name
from morphquad_agent.signals import ActuatorCommand, State
from morphquad_agent.trace import COLUMNS
from morphquad_agent.vehicles.sim.truth_file import TruthFile
from morphquad_agent.vehicles.sim.vehicle import SimVehicle
from morphquad_missions.compiled import Array
from morphquad_missions.mission import Mission
from morphquad_missions.route import Route

_SETTLE_S = 2.0
_BLOCK_ROWS = 1024


@dataclass(frozen=True, eq=False)
class SimulatedFlight:
    """The result of `simulate`."""

    summary: Summary
    trace: Array
    """One row a tick, over `trace.COLUMNS`."""

    @property
    def columns(self) -> dict[str, Array]:
        return by_name(self.trace, COLUMNS)


def simulate(
    mission: Mission,
    airframe: Airframe | None = None,
    profile: str = "default",
    seed: int = 0,
    rate_hz: float = 400,
    on_progress: Callable[[float], None] = lambda _: None,
    truth: TruthFile | None = None,
) -> SimulatedFlight:
    """`on_progress` hears the share flown every few simulated seconds. Raising in it cancels."""
    airframe = airframe or load_airframe()
    vehicle = SimVehicle(airframe, rate_hz, seed, truth)
    autopilot = Autopilot(vehicle, airframe, profile)
    prepared = autopilot.prepare(mission)
    autopilot.load(prepared)
    if prepared.plan.starts_on_floor:
        autopilot.arm_unchecked()
        while autopilot.phase is Phase.ARMING:
            autopilot.tick()
        autopilot.start()
    else:
        start_in_the_air(autopilot)

    trace = _record(autopilot, prepared.plan.duration, on_progress)
    # The settling before t = 0 is kept only when the flight got no further.
    if trace[-1, 0] >= 0:
        trace = trace[np.searchsorted(trace[:, 0], 0.0) :]
    stats = ErrorStats()
    stats.add(tracking_errors(by_name(trace, COLUMNS)))
    assert autopilot.report is not None
    duration = float(trace[-1, 0] - trace[0, 0])
    return SimulatedFlight(Summary.build(stats, duration, autopilot.report), trace)


def start_in_the_air(autopilot: Autopilot) -> None:
    """Put a simulated vehicle at its loaded mission's start, in trim, and start the flight."""
    vehicle, prepared = autopilot.vehicle, autopilot.loaded
    assert isinstance(vehicle, SimVehicle)
    start = prepared.plan.references([0.0])[0]
    position, attitude = np.array(start.position), np.array(start.quaternion)
    route = Route(autopilot.airframe.envelope, position, attitude)
    route.stay(_SETTLE_S)

    trim = prepared.hovering
    if autopilot.profile.published:
        trim = ActuatorCommand()
        controller = new_controller(autopilot.airframe, autopilot.profile, vehicle.rate_hz)
        controller.support = 1
        still = State(position=position, quaternion=attitude)
        control(controller, still, route.end, trim)
    vehicle.place(position, attitude, trim)
    autopilot.start_hovering(route.plan(), trim)


def _record(autopilot: Autopilot, duration: float, on_progress: Callable[[float], None]) -> Array:
    blocks: list[Array] = []
    while True:
        block = np.empty((_BLOCK_ROWS, len(COLUMNS)))
        for index in range(_BLOCK_ROWS):
            autopilot.tick()
            block[index] = autopilot.row
            if autopilot.phase is Phase.HOLDING:
                autopilot.finish_hovering()
            if autopilot.report is not None:
                return np.concatenate([*blocks, block[: index + 1]])
        blocks.append(block)
        on_progress(min(1.0, max(0.0, float(block[-1, 0]) / duration)))
