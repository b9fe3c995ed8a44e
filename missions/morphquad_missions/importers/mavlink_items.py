"""MAVLink mission items, which both .plan and .waypoints files store."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

from morphquad_missions.errors import MissionError

ABSOLUTE_FRAMES = (0, 5)
TERRAIN_FRAMES = (10, 11)
GLOBAL_FRAMES = (*ABSOLUTE_FRAMES, 3, 6, *TERRAIN_FRAMES)
LOCAL_NED, LOCAL_ENU = 1, 4
MAX_ITEMS = 10_000


class MavCommand(IntEnum):
    WAYPOINT = 16
    LOITER_UNLIMITED = 17
    LOITER_TURNS = 18
    LOITER_TIME = 19
    RETURN = 20
    LAND = 21
    TAKEOFF = 22
    LOITER_TO_ALTITUDE = 31
    SPLINE_WAYPOINT = 82
    VTOL_TAKEOFF = 84
    VTOL_LAND = 85
    DELAY = 93
    YAW = 115
    SPEED = 178


WAYPOINTS = frozenset(
    {
        *(MavCommand.WAYPOINT, MavCommand.SPLINE_WAYPOINT, MavCommand.LOITER_TO_ALTITUDE),
        *(MavCommand.LOITER_UNLIMITED, MavCommand.LOITER_TURNS, MavCommand.LOITER_TIME),
    }
)
TAKEOFFS = frozenset({MavCommand.TAKEOFF, MavCommand.VTOL_TAKEOFF})
LANDINGS = frozenset({MavCommand.LAND, MavCommand.VTOL_LAND})

_OTHER_COMMANDS = {
    "a camera command": (200, 202, 203, 206, 214, 530, 531, 532, 2000, 2001, 2500, 2501),
    "a gimbal command": (204, 205, 1000, 1001),
    "a region of interest": (80, 195, 196, 197, 201),
    "a servo, relay or gripper command": (181, 182, 183, 184, 187, 211),
    "a jump, so nothing is repeated or skipped": (177, 601),
    "a condition for the next command": (112, 113, 114),
    "a change of home": (179,),
}


@dataclass(frozen=True)
class Item:
    label: str
    """How notes name it."""
    command: int
    frame: int
    params: list[float]
    """All seven, with NaN for one that is unset."""
    continues: bool
    error: Callable[[str], MissionError]
    """Makes a refusal that names the item's place in the file."""

    @property
    def coordinates(self) -> tuple[float, float] | None:
        """Latitude and longitude. Both zero, as much as unset, means where the vehicle is."""
        if self.command not in WAYPOINTS | TAKEOFFS | LANDINGS or self.frame not in GLOBAL_FRAMES:
            return None
        return checked_coordinates(self.params[4], self.params[5], self.error)


def checked_coordinates(
    latitude: float, longitude: float, error: Callable[[str], MissionError]
) -> tuple[float, float] | None:
    if all(value == 0 or math.isnan(value) for value in (latitude, longitude)):
        return None
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise error(f"latitude {latitude:g} and longitude {longitude:g} are not a place in degrees")
    return latitude, longitude


def describe(command: int) -> str:
    kind = next((kind for kind, codes in _OTHER_COMMANDS.items() if command in codes), None)
    return f"MAVLink command {command}" + (f", {kind}" if kind else "")
