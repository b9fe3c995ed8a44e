"""The phases of a flight, and the table of commands that the agent, server and page all follow."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Literal


class Phase(StrEnum):
    """The states of the flight's state machine."""

    DISARMED = "disarmed"
    ARMING = "arming"
    ARMED = "armed"
    TRANSIT = "transit"
    FLYING = "flying"
    PAUSED = "paused"
    HOLDING = "holding"
    LANDING = "landing"
    UNWINDING = "unwinding"
    WATCHING = "watching"

    @property
    def spoken(self) -> str:
        words = {Phase.TRANSIT: "flying to the start", Phase.WATCHING: "flown by someone else"}
        return words.get(self, self.value)


class Refused(Exception):
    """A command that makes no sense, or is unsafe, at this moment."""


_MOVING = (Phase.TRANSIT, Phase.FLYING)
ALOFT = (*_MOVING, Phase.PAUSED, Phase.HOLDING)


@dataclass(frozen=True)
class CommandRule:
    """What a command does, when it is accepted, and who may give it."""

    description: str
    phases: tuple[Phase, ...] = ()
    """Those in which the autopilot accepts it. Empty if the autopilot is not the one to decide."""
    plain: bool = True
    """It has no arguments, and is sent by its name."""
    button: bool = False
    """The page's command bar has a button for it."""
    begins: bool = False
    """It sets the vehicle going, so the page offers it only on fresh telemetry."""
    any_operator: bool = False
    """Any operator may send it, whoever is in command, and no rate limit applies."""
    streamed: bool = False
    """It is repeated many times a second, and only the newest counts."""


COMMANDS: dict[str, CommandRule] = {
    "load": CommandRule("Take a mission on board", (Phase.DISARMED,), plain=False),
    "arm": CommandRule(
        "Run the checklist and get ready. A real vehicle's rotors may start",
        (Phase.DISARMED,),
        button=True,
        begins=True,
    ),
    "start": CommandRule("Fly the mission", (Phase.ARMED,), button=True, begins=True),
    "pause": CommandRule("Slow to a stop along the path", _MOVING, button=True),
    "resume": CommandRule("Go on from the pause", (Phase.PAUSED,), button=True, begins=True),
    "hold": CommandRule(
        "Leave the mission for good, and hover",
        (*_MOVING, Phase.PAUSED, Phase.LANDING),
        button=True,
    ),
    "land": CommandRule("Get clear, level out and descend", ALOFT, button=True, any_operator=True),
    "abort": CommandRule(
        "Land, and mark the flight as aborted", ALOFT, button=True, any_operator=True
    ),
    "disarm": CommandRule("Stand down before the start", (Phase.ARMING, Phase.ARMED), button=True),
    "kill": CommandRule("Stop the motors at once", tuple(Phase), any_operator=True),
    "jog": CommandRule("Move by hand", (Phase.HOLDING,), plain=False, streamed=True),
    "point": CommandRule("Turn toward a target", (Phase.FLYING,), plain=False, streamed=True),
    "reset": CommandRule("Put a simulated vehicle back at its start", (Phase.DISARMED,)),
    "tune": CommandRule("Change gains or failsafe limits", plain=False),
    "disturb": CommandRule("Disturb a simulated vehicle", plain=False),
    "calm": CommandRule("End a simulated vehicle's disturbances"),
    "confirm_winding": CommandRule("Confirm how the cables are wound", plain=False),
}

ACCEPTED_IN = {name: rule.phases for name, rule in COMMANDS.items() if rule.phases}
ANY_OPERATOR = frozenset(name for name, rule in COMMANDS.items() if rule.any_operator)
STREAMS = tuple(name for name, rule in COMMANDS.items() if rule.streamed)

if TYPE_CHECKING:
    CommandName = str
else:
    CommandName = Literal[tuple(name for name, rule in COMMANDS.items() if rule.plain)]
