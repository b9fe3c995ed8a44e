"""Every cell of the supervision table, on a vehicle that is really in that state."""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from morphquad_agent.flight.autopilot import Autopilot
from morphquad_agent.flight.failsafes import Cause
from morphquad_agent.flight.supervision import LEADS_TO, STATES, TABLE, Action, Trigger
from morphquad_agent.flight.supervision import FlightState as S
from morphquad_agent.flight.vehicle import Vehicle
from morphquad_agent.protocol.commands import COMMANDS, Phase, Refused
from support.flying import AIRFRAME, mission

ROOT = Path(__file__).parents[3]
UP, STILL = (0.0, 0.0, 1.0), (0.0, 0.0, 0.0)
FLOWN = mission(
    {"track": {"source": "api", "duration": 30}},
    start={"position": [0, 0, 1]},
    scene=[{"id": "ball", "type": "box", "center": [9, 0, 1], "size": [0.2, 0.2, 0.2]}],
)


class Obedient(Vehicle):
    """It is always where its reference is, and does what it is asked unless it is `slow`."""

    controls_itself = True
    slow = False

    def __init__(self):
        super().__init__(10)
        self.state.fill(0)
        self.state.position[2], self.state.quaternion[0], self.state.battery = 0.15, 1, 1

    def advance(self, command, reference, mission_time):
        if reference.position[2] >= 0.15:
            state = self.state
            state.position, state.quaternion = reference.position, reference.quaternion
            state.velocity, state.angular_velocity = reference.velocity, reference.angular_velocity

    def stage(self, prepared):
        pass

    def cut(self):
        self.watched = False

    def engage(self):
        yield
        while self.slow:
            yield

    release = take_over = engage


@pytest.fixture(scope="module")
def prepared():
    return Autopilot(Obedient(), AIRFRAME).prepare(FLOWN)


def give(autopilot, trigger):
    arguments = {"jog": (UP, STILL), "point": ((1.0, 0, 0, 0),), "load": (autopilot._prepared,)}
    if trigger in COMMANDS:
        getattr(autopilot, trigger)(*arguments.get(trigger, ()))
    else:
        autopilot.respond(Cause(trigger, "the test says so"))


def wait(autopilot, done, seconds=400):
    for _ in range(10 * seconds):
        if done():
            return
        autopilot.tick()
    raise AssertionError(f"still {autopilot.state}")


def nothing(*_):
    """A search that finds no way."""
    yield 1.0


def in_state(state, prepared):
    autopilot = Autopilot(vehicle := Obedient(), AIRFRAME)
    autopilot.load(prepared)
    flying = ["arm", S.ARMED, "start", S.FLYING]
    jogged = [*flying, "pause", 2, "jog", 1]
    ways = {
        S.DISARMED: [],
        S.ARMING: ["arm"],
        S.ARMED: ["arm"],
        S.DISARMING: ["arm", S.ARMED, "disarm"],
        S.WATCHING: [],
        S.TAKING_OVER: [S.WATCHING, "abandoned"],
        S.TRANSIT: flying[:3],
        S.FLYING: [*flying, 1],
        S.PAUSED: [*flying, "pause", 2],
        S.JOGGED: jogged,
        S.RETURNING: [*jogged, "resume"],
        S.HOLDING: [*flying, "hold", 2],
        S.BLIND_LANDING: [*flying, "vio_lost"],
    }
    if state in (S.WATCHING, S.TAKING_OVER):
        vehicle.watched, vehicle.can_take_over, vehicle.state.position[2] = True, True, 1
    for step in [*ways.get(state, [*flying, "land"]), state]:
        if isinstance(step, S):
            if step is S.STRANDED:
                autopilot._flight.planner.search = nothing
            wait(autopilot, lambda step=step: autopilot.state is step)
        elif isinstance(step, int):
            ticks = iter(range(10 * step))
            wait(autopilot, lambda ticks=ticks: next(ticks, None) is None)
        else:
            give(autopilot, Trigger(step))
    return autopilot


@pytest.mark.parametrize("state", list(S))
def test_each_cell_does_what_it_says_and_the_vehicle_then_ends_disarmed(state, prepared):
    for trigger, row in TABLE.items():
        autopilot, action = in_state(state, prepared), row[state]
        autopilot.notices.clear()
        if trigger in COMMANDS and trigger is not Trigger.RESET:
            assert (trigger in autopilot.allowed()) == (action is not Action.REFUSE), trigger
        if action is Action.REFUSE or trigger is Trigger.RESET:
            with pytest.raises(Refused):
                give(autopilot, trigger)
        else:
            give(autopilot, trigger)
        assert autopilot.state in LEADS_TO.get(action, [state]), trigger
        if action in (Action.IGNORE, Action.REFUSE, Action.WARN):
            assert bool(autopilot.notices) == (action is Action.WARN), trigger
            continue
        autopilot.vehicle.watched = False
        for _ in range(30):
            with suppress(Refused):
                autopilot.disarm() if autopilot.phase is Phase.ARMED else autopilot.land()
            ticks = iter(range(20))
            wait(autopilot, lambda ticks=ticks: next(ticks, None) is None)
            if autopilot.state in (S.DISARMED, S.STRANDED):
                break
        assert autopilot.state is S.DISARMED or state is S.STRANDED, trigger


@pytest.mark.parametrize("state", [state for state, rule in STATES.items() if rule.deadline_s])
def test_a_state_that_waits_in_vain_ends_at_its_deadline(state, prepared):
    autopilot = in_state(state, prepared)
    autopilot._task, autopilot.vehicle.slow, ticks = iter(()), True, iter(range(10**6))
    wait(autopilot, lambda: next(ticks) < 0 or autopilot.state is not state, 2000)
    seconds = STATES[state].deadline_s if STATES[state].deadline_s > 0 else AIRFRAME.battery_hover_s
    assert next(ticks) / 10 == pytest.approx(seconds, abs=2.5)
    assert autopilot.state in LEADS_TO[TABLE[Trigger.DEADLINE][state]]


def test_only_states_that_do_not_wait_lack_a_deadline():
    timeless = {state for state, rule in STATES.items() if rule.deadline_s is None}
    assert timeless == {S.DISARMED, S.WATCHING, S.TRANSIT, S.FLYING}
    assert set(TABLE) == set(Trigger) and set(STATES) == set(S)


def test_the_manual_shows_this_table():
    printed = subprocess.check_output([sys.executable, ROOT / "scripts/supervision_page.py"])
    assert printed.decode() == (ROOT / "docs/supervision.md").read_text(), "run `make schema`"
