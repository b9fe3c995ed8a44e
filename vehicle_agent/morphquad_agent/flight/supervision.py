"""What the vehicle does about each command and failsafe, in each state.

This table is the whole of that policy. `supervisor.py` carries its actions out, the commands that
the vehicle allows follow from it, and so do the tables and the diagram in the manual.
"""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from morphquad_agent.protocol.commands import Phase


class FlightState(StrEnum):
    """Finer than the Phase that operators and scripts see."""

    DISARMED = auto()
    ARMING = auto()
    ARMED = auto()
    DISARMING = auto()
    WATCHING = auto()
    TAKING_OVER = auto()
    TRANSIT = auto()
    FLYING = auto()
    PAUSED = auto()
    JOGGED = auto()
    RETURNING = auto()
    HOLDING = auto()
    STRANDED = auto()
    LANDING = auto()
    BLIND_LANDING = auto()
    TOUCHDOWN = auto()
    UNWINDING = auto()


class Trigger(StrEnum):
    """A command, by its name, or something that the vehicle notices."""

    LOAD = auto()
    RESET = auto()
    ARM = auto()
    START = auto()
    PAUSE = auto()
    RESUME = auto()
    HOLD = auto()
    JOG = auto()
    POINT = auto()
    LAND = auto()
    ABORT = auto()
    DISARM = auto()
    KILL = auto()

    # The rest are in order of urgency, and are raised again on each tick for as long as they last.
    CRASHED = auto()
    OUT_OF_CONTROL = auto()
    TAKEN_OVER = auto()
    ARMED_BY_OTHERS = auto()
    ABANDONED = auto()
    VIO_LOST = auto()
    VEHICLE_FAULT = auto()
    LAND_SWITCH = auto()
    TRACKING = auto()
    GEOFENCE = auto()
    BATTERY = auto()
    CABLE = auto()
    TASK_FAILED = auto()
    OVERRUN = auto()
    LINK_LOST_FINISH = auto()
    LINK_LOST_HOLD = auto()
    LINK_LOST_LAND = auto()
    LAST_RESERVE = auto()
    DEADLINE = auto()


class Action(Enum):
    """Each is a method of the supervisor. Its value says what it does, for the manual."""

    REFUSE = "is refused"
    IGNORE = "changes nothing"
    ACCEPT = "is carried out"
    WARN = "raises an alert"
    ARM = "arms"
    START = "starts the flight"
    PAUSE = "pauses"
    RESUME = "goes on"
    JOG_OFF_PATH = "leaves the path"
    RETURN = "returns to the path"
    HOLD = "leaves the mission and hovers"
    LAND = "lands"
    GIVE_UP = "gives up and lands"
    LAND_BLIND = "lands without VIO"
    SINK = "sinks straight down"
    DISARM = "disarms"
    CUT = "stops the motors"
    GIVE_WAY = "leaves the vehicle to them"
    WATCH = "records the flight"
    TAKE_OVER = "takes over and hovers"
    TAKE_OVER_AND_LAND = "takes over and lands"


@dataclass(frozen=True)
class StateRule:
    """What a state is called outside, how long it may last, and where it leads by itself."""

    phase: Phase
    meaning: str
    deadline_s: float | None = None
    """None if the state waits for nothing, or lasts as long as a plan or someone else's flight."""
    then: tuple[FlightState, ...] = ()


ENDURANCE = -1.0
"""As a deadline: the airframe's `battery_hover_s`, which holds even if no charge is reported."""

S, T, A = FlightState, Trigger, Action

STATES = {
    S.DISARMED: StateRule(Phase.DISARMED, "The motors are safe"),
    S.ARMING: StateRule(
        Phase.ARMING, "It winds the gimbals and waits for the autopilot", 60, (S.ARMED, S.DISARMING)
    ),
    S.ARMED: StateRule(Phase.ARMED, "It waits for `start`", 1800),
    S.DISARMING: StateRule(Phase.UNWINDING, "It stands down without flying", 60, (S.DISARMED,)),
    S.WATCHING: StateRule(Phase.WATCHING, "Someone else has armed it", None, (S.DISARMED,)),
    S.TAKING_OVER: StateRule(
        Phase.WATCHING, "It asks a hovering autopilot for control", 10, (S.HOLDING, S.LANDING)
    ),
    S.TRANSIT: StateRule(Phase.TRANSIT, "It flies to the mission's start", None, (S.FLYING,)),
    S.FLYING: StateRule(Phase.FLYING, "It flies the mission", None, (S.HOLDING, S.TOUCHDOWN)),
    S.PAUSED: StateRule(Phase.PAUSED, "It has stopped on its path", ENDURANCE),
    S.JOGGED: StateRule(Phase.PAUSED, "It was paused, and jogged off its path", ENDURANCE),
    S.RETURNING: StateRule(
        Phase.FLYING, "It flies back to where it was paused", ENDURANCE, (S.TRANSIT, S.FLYING)
    ),
    S.HOLDING: StateRule(Phase.HOLDING, "It hovers, with the mission over", ENDURANCE),
    S.STRANDED: StateRule(
        Phase.HOLDING, "It should land, and looks for a way", ENDURANCE, (S.LANDING,)
    ),
    S.LANDING: StateRule(
        Phase.LANDING, "It takes the way down", ENDURANCE, (S.TOUCHDOWN, S.STRANDED)
    ),
    S.BLIND_LANDING: StateRule(
        Phase.LANDING, "It sinks until it feels the floor", ENDURANCE, (S.TOUCHDOWN,)
    ),
    S.TOUCHDOWN: StateRule(Phase.LANDING, "The rotors spin down", 10, (S.UNWINDING,)),
    S.UNWINDING: StateRule(Phase.UNWINDING, "It disarms and unwinds", 60, (S.DISARMED,)),
}

LEADS_TO = {
    A.ARM: (S.ARMING,),
    A.START: (S.TRANSIT, S.FLYING),
    A.PAUSE: (S.PAUSED, S.JOGGED),
    A.RESUME: (S.TRANSIT, S.FLYING),
    A.JOG_OFF_PATH: (S.JOGGED,),
    A.RETURN: (S.RETURNING,),
    A.HOLD: (S.HOLDING,),
    A.LAND: (S.LANDING,),
    A.GIVE_UP: (S.LANDING,),
    A.LAND_BLIND: (S.BLIND_LANDING,),
    A.SINK: (S.BLIND_LANDING,),
    A.DISARM: (S.DISARMING,),
    A.CUT: (S.DISARMED,),
    A.GIVE_WAY: (S.DISARMED,),
    A.WATCH: (S.WATCHING,),
    A.TAKE_OVER: (S.TAKING_OVER,),
    A.TAKE_OVER_AND_LAND: (S.TAKING_OVER,),
}
"""The other actions stay in their state."""

_ANY = frozenset(FlightState)
_MOVING = frozenset({S.TRANSIT, S.FLYING, S.RETURNING})
_WAITING = frozenset({S.PAUSED, S.JOGGED, S.HOLDING})
_UNDER_WAY = _MOVING | _WAITING
_DESCENDING = frozenset({S.LANDING, S.BLIND_LANDING})
_AIRBORNE = _UNDER_WAY | _DESCENDING | {S.STRANDED}
_STANDING_BY = frozenset({S.ARMING, S.ARMED})

_Cells = dict[Action, frozenset[FlightState] | set[FlightState]]


def _row(cells: _Cells, otherwise: Action) -> dict[FlightState, Action]:
    named = [state for states in cells.values() for state in states]
    assert len(named) == len(set(named)), "a state has two actions"
    return dict.fromkeys(FlightState, otherwise) | {
        s: a for a, states in cells.items() for s in states
    }


def _command(cells: _Cells) -> dict[FlightState, Action]:
    return _row(cells, otherwise=A.REFUSE)


def _failsafe(cells: _Cells) -> dict[FlightState, Action]:
    return _row(cells, otherwise=A.IGNORE)


# A landing is never begun afresh, and a stranded vehicle lands as soon as it can whatever happens.
_GIVES_UP = _failsafe({A.GIVE_UP: _UNDER_WAY})
_LANDS = _command({A.LAND: _UNDER_WAY | {S.STRANDED}, A.TAKE_OVER_AND_LAND: {S.WATCHING}})

TABLE: dict[Trigger, dict[FlightState, Action]] = {
    T.LOAD: _command({A.ACCEPT: {S.DISARMED}}),
    T.RESET: _command({A.ACCEPT: {S.DISARMED}}),
    T.ARM: _command({A.ARM: {S.DISARMED}}),
    T.START: _command({A.START: {S.ARMED}}),
    T.PAUSE: _command({A.PAUSE: _MOVING}),
    T.RESUME: _command({A.RESUME: {S.PAUSED}, A.RETURN: {S.JOGGED}}),
    T.HOLD: _command({A.HOLD: _MOVING | _DESCENDING | {S.PAUSED, S.JOGGED}}),
    T.JOG: _command({A.JOG_OFF_PATH: {S.PAUSED}, A.ACCEPT: {S.JOGGED, S.HOLDING, S.STRANDED}}),
    T.POINT: _command({A.ACCEPT: {S.FLYING}}),
    T.LAND: _LANDS,
    T.ABORT: _LANDS,
    T.DISARM: _command({A.DISARM: _STANDING_BY}),
    T.KILL: _command({A.CUT: _ANY}),
    T.CRASHED: _failsafe({A.CUT: _ANY - {S.DISARMED}}),
    T.OUT_OF_CONTROL: _failsafe({A.CUT: _AIRBORNE}),
    T.TAKEN_OVER: _failsafe({A.GIVE_WAY: _ANY - {S.DISARMED, S.WATCHING, S.TAKING_OVER}}),
    T.ARMED_BY_OTHERS: _failsafe({A.WATCH: {S.DISARMED}}),
    T.ABANDONED: _failsafe({A.TAKE_OVER: {S.WATCHING}}),
    T.VIO_LOST: _failsafe({A.LAND_BLIND: _AIRBORNE - {S.BLIND_LANDING}}),
    T.VEHICLE_FAULT: _GIVES_UP,
    T.LAND_SWITCH: _failsafe(
        {A.GIVE_UP: _UNDER_WAY, A.DISARM: {S.ARMED}, A.TAKE_OVER_AND_LAND: {S.WATCHING}}
    ),
    T.TRACKING: _GIVES_UP,
    T.GEOFENCE: _GIVES_UP,
    T.BATTERY: _GIVES_UP,
    T.CABLE: _GIVES_UP,
    T.TASK_FAILED: _GIVES_UP,
    T.OVERRUN: _GIVES_UP,
    # Nobody can resume a mission that was paused or left, so it cannot be finished.
    T.LINK_LOST_FINISH: _failsafe({A.WARN: _MOVING | {S.STRANDED}, A.GIVE_UP: _WAITING}),
    T.LINK_LOST_HOLD: _failsafe({A.PAUSE: _MOVING, A.WARN: _WAITING | {S.STRANDED}}),
    T.LINK_LOST_LAND: _failsafe({A.GIVE_UP: _UNDER_WAY, A.WARN: {S.STRANDED}}),
    # Coming down on whatever is below is better than falling on it.
    T.LAST_RESERVE: _failsafe({A.SINK: {S.STRANDED}}),
    T.DEADLINE: _failsafe(
        {
            A.DISARM: _STANDING_BY,
            A.WATCH: {S.TAKING_OVER},
            A.GIVE_UP: _WAITING | {S.RETURNING},
            A.SINK: {S.STRANDED, S.LANDING},
            A.CUT: {S.DISARMING, S.BLIND_LANDING, S.TOUCHDOWN, S.UNWINDING},
        }
    ),
}

_COMMANDS = tuple(trigger for trigger in Trigger if A.IGNORE not in TABLE[trigger].values())
ACCEPTED = {
    state: tuple(trigger for trigger in _COMMANDS if TABLE[trigger][state] is not A.REFUSE)
    for state in FlightState
}
"""The commands that each state accepts. An action may still refuse one for a reason of its own."""
