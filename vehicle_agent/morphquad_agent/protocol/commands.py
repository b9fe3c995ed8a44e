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


@dataclass(frozen=True)
class CommandRule:
    """What a command does and who may give it. The supervision table says when."""

    description: str
    plain: bool = True
    """It has no arguments, and is sent by its name."""
    button: bool = False
    """The page's command bar has a button for it."""
    begins: bool = False
    """It sets the vehicle going, so the page offers it only on fresh telemetry."""
    stops: bool = False
    """It only ever stops something, so it is better late than never, within the same arming."""
    any_operator: bool = False
    """Any operator may send it, whoever is in command, and no rate limit applies."""
    streamed: bool = False
    """It is repeated many times a second, and only the newest counts."""


COMMANDS: dict[str, CommandRule] = {
    "load": CommandRule("Take a mission on board", plain=False),
    "arm": CommandRule(
        "Run the checklist and get ready. A real vehicle's rotors may start",
        button=True,
        begins=True,
    ),
    "start": CommandRule("Fly the mission", button=True, begins=True),
    "pause": CommandRule("Slow to a stop along the path", button=True, stops=True),
    "resume": CommandRule(
        "Go on from the pause, after flying back to it if jogged away", button=True, begins=True
    ),
    "hold": CommandRule(
        "Leave the mission for good, and hover",
        button=True,
    ),
    "land": CommandRule(
        "Get clear, level out and descend", button=True, stops=True, any_operator=True
    ),
    "abort": CommandRule(
        "Land, and mark the flight as aborted", button=True, stops=True, any_operator=True
    ),
    "disarm": CommandRule("Stand down before the start", button=True, stops=True),
    "kill": CommandRule("Stop the motors at once", stops=True, any_operator=True),
    "jog": CommandRule("Move by hand", plain=False, streamed=True),
    "point": CommandRule("Turn toward a target", plain=False, streamed=True),
    "reset": CommandRule("Put a simulated vehicle back at its start"),
    "tune": CommandRule("Change gains or failsafe limits", plain=False),
    "disturb": CommandRule("Disturb a simulated vehicle", plain=False),
    "calm": CommandRule("End a simulated vehicle's disturbances"),
    "confirm_winding": CommandRule("Confirm how the cables are wound", plain=False),
}

ANY_OPERATOR = frozenset(name for name, rule in COMMANDS.items() if rule.any_operator)
STOPS = frozenset(name for name, rule in COMMANDS.items() if rule.stops)
STREAMS = tuple(name for name, rule in COMMANDS.items() if rule.streamed)

if TYPE_CHECKING:
    CommandName = str
else:
    CommandName = Literal[tuple(name for name, rule in COMMANDS.items() if rule.plain)]
