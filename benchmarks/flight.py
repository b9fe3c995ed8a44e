"""Times a control tick and a whole simulation against RotorPy. Run it with `make bench`."""

import platform
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from statistics import median

import rotorpy_baseline
from scipy.spatial.transform import Rotation

from morphquad_agent.airframe import load_airframe
from morphquad_agent.control.profiles import find_profile
from morphquad_agent.experiments.directions import published_poles
from morphquad_agent.experiments.trials import example
from morphquad_agent.flight.settings import Settings
from morphquad_agent.flight.tick import LoopState
from morphquad_agent.signals import State, Truth
from morphquad_agent.simulation import simulate
from morphquad_missions.compiled import Array
from morphquad_missions.mission import Mission
from morphquad_missions.planner import plan_mission
from morphquad_missions.rotations import Y_AXIS, Z_AXIS, quaternion_of

RATE_HZ = 400
TICK_TARGET, SIMULATION_TARGET = 20, 25
ROUNDS, CALLS = 7, 1000


def hovering_tick(up: Array, astray_m: float = 0.0) -> Callable[[], object]:
    """The default profile's tick, hovering with the body direction `up` vertical.

    The state is frozen, with the servos where the first second's commands led them.
    """
    airframe = load_airframe()
    attitude = quaternion_of(Rotation.align_vectors([Z_AXIS], [up])[0])
    start = {"position": [0, 0, 2], "quaternion": attitude.tolist()}
    mission = Mission.model_validate(
        {"format": 1, "start": start, "steps": [{"hold": {"duration": 600}}]}
    )
    state = State(position=(astray_m, 0, 2), quaternion=attitude, battery=1)
    loop = LoopState(airframe, find_profile("default"), RATE_HZ, state, Truth())
    loop.apply(Settings(airframe))
    loop.guidance.follow(plan_mission(mission, airframe.envelope))
    loop.controller.support = 1
    for _ in range(RATE_HZ):
        loop.tick(0.0)
        state.alpha, state.beta = loop.command.alpha, loop.command.beta
    return lambda: loop.tick(0.0)


def microseconds(calls: dict[str, Callable[[], object]]) -> dict[str, float]:
    """Rounds alternate, so that a change in the machine's load falls on all alike."""
    rounds: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(ROUNDS):
        for name, call in calls.items():
            start = time.process_time()
            for _ in range(CALLS):
                call()
            rounds[name].append(1e6 * (time.process_time() - start) / CALLS)
    return {name: median(times) for name, times in rounds.items()}


def times_real_time(fly: Callable[[], float]) -> float:
    """`fly` returns the seconds that it simulated. The median of three discards a cold start."""
    speeds = []
    for _ in range(3):
        start = time.process_time()
        speeds.append(fly() / (time.process_time() - start))
    return median(speeds)


def fly_example(name: str) -> float:
    summary = simulate(example(name), rate_hz=RATE_HZ).summary
    if summary.outcome != "completed":
        raise RuntimeError(f"{name} did not complete: {summary.warnings}")
    return summary.duration_s


def report_ticks() -> bool:
    poles = published_poles() | {"+y": Y_AXIS, "-y": -Y_AXIS}
    timed = microseconds(
        {
            "RotorPy": rotorpy_baseline.control_update(),
            "level": hovering_tick(Z_AXIS),
            "saturated": hovering_tick(Y_AXIS, astray_m=3.0),
            **{name: hovering_tick(up) for name, up in poles.items()},
        }
    )
    ours = {
        "level hover": timed["level"],
        "slowest hover at a pole": max(timed[name] for name in poles),
        "saturated, body y up": timed["saturated"],
    }
    print(f"{'RotorPy SE3Control.update':<40}{timed['RotorPy']:7.1f} µs")
    for name, cost in ours.items():
        print(f"{'Tick, ' + name:<40}{cost:7.1f} µs  {timed['RotorPy'] / cost:4.0f} times faster")
    return timed["RotorPy"] / max(ours.values()) >= TICK_TARGET


def report_simulations() -> bool:
    theirs = {
        f"RotorPy, circle at {rate} Hz": times_real_time(
            lambda rate=rate: rotorpy_baseline.fly_circle(400 / rate, rate)
        )
        for rate in (100, RATE_HZ)
    }
    ours = {
        f"Simulation, {name}": times_real_time(lambda name=name: fly_example(name))
        for name in ("pipe-inspection", "valve-turning", "push-board")
    }
    for name, speed in (theirs | ours).items():
        print(f"{name:<40}{speed:7.1f} times real time")
    return min(ours.values()) >= SIMULATION_TARGET


def main() -> None:
    print(f"{platform.machine()}, Python {platform.python_version()}, RotorPy {version('rotorpy')}")
    met = {
        f"A tick at least {TICK_TARGET} times faster than RotorPy's": report_ticks(),
        f"Simulation at least {SIMULATION_TARGET} times real time": report_simulations(),
    }
    for target, passed in met.items():
        print(f"{'pass' if passed else 'MISS'}  {target}")
    sys.exit(not all(met.values()))


if __name__ == "__main__":
    main()
