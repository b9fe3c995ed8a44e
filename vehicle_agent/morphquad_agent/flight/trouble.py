"""Reasons, checked on every tick, to give up a mission."""

from enum import IntEnum

from morphquad_agent.control.allocation.cables import running_out_of_cable
from morphquad_missions.compiled import Record, compiled
from morphquad_missions.reference import Mode
from morphquad_missions.vectors import norm, vec

_BLOCKED_S = 0.3
_MISSED_S = 0.1


class Trouble(IntEnum):
    NONE = 0
    CABLE = 1
    VALVE_STUCK = 2
    BOARD_STUCK = 3
    NO_SURFACE = 4


_WORDS = {
    Trouble.CABLE: "a gimbal was running out of cable",
    Trouble.VALVE_STUCK: "the valve did not turn with {limit:g} N·m",
    Trouble.BOARD_STUCK: "the board did not move with {limit:g} N",
    Trouble.NO_SURFACE: "the surface was not where the mission says",
}


def describe_trouble(trouble: int, reference: Record) -> str:
    return _WORDS[Trouble(trouble)].format(limit=reference["intent"]["limit"])


@compiled
def find_trouble(controller: Record, reference: Record, command: Record) -> int:
    """The published profiles measure none of these, and so never give up."""
    turn_rate = norm(vec(reference.angular_velocity))
    if not controller.published and running_out_of_cable(
        controller.allocator, controller.body, command, turn_rate
    ):
        return Trouble.CABLE.value
    if controller.contact.missed > _MISSED_S:
        return Trouble.NO_SURFACE.value
    if controller.contact.blocked > _BLOCKED_S:
        twisting = reference.intent.mode == Mode.TWIST.value
        return Trouble.VALVE_STUCK.value if twisting else Trouble.BOARD_STUCK.value
    return Trouble.NONE.value
