"""The stages of a flight, and the commands that each accepts."""

from enum import StrEnum


class Phase(StrEnum):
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

ACCEPTED_IN: dict[str, tuple[Phase, ...]] = {
    "load": (Phase.DISARMED,),
    "reset": (Phase.DISARMED,),
    "arm": (Phase.DISARMED,),
    "start": (Phase.ARMED,),
    "pause": _MOVING,
    "resume": (Phase.PAUSED,),
    "hold": (*_MOVING, Phase.PAUSED, Phase.LANDING),
    "jog": (Phase.HOLDING,),
    "point": (Phase.FLYING,),
    "land": ALOFT,
    "abort": ALOFT,
    "disarm": (Phase.ARMING, Phase.ARMED),
    "kill": tuple(Phase),
}
