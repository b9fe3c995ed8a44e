"""What must hold before the vehicle is armed."""

import math

import numpy as np

from morphquad_agent.flight.preparation import PreparedMission
from morphquad_agent.protocol.commands import Refused
from morphquad_agent.protocol.telemetry import ChecklistItem
from morphquad_agent.signals import State
from morphquad_missions.failsafes import Failsafes
from morphquad_missions.rotations import tilt

_LEVEL_WITHIN_DEG = 10.0
_STILL_BELOW_M_S = 0.2
_ON_FLOOR_WITHIN_M = 0.15
_HEIGHT_CURE = (
    " If it does stand on the floor, set `height_from_floor: true` in the vehicle file, "
    "or correct `origin_m`."
)


def item(name: str, passes: bool, good: str, bad: str) -> ChecklistItem:
    """A line of the checklist. It shows `good` if it passes, or shows `bad` and blocks arming."""
    return ChecklistItem(
        name=name, grade="ok" if passes else "blocked", detail=good if passes else bad
    )


def require_ready(items: list[ChecklistItem]) -> None:
    """Raises Refused with everything that blocks arming."""
    if blocking := [each.detail for each in items if each.grade == "blocked"]:
        raise Refused(f"Cannot arm. {' '.join(blocking)}")


def mission_item(prepared: PreparedMission | None) -> ChecklistItem:
    name = prepared.mission.name if prepared else ""
    return item("Mission", prepared is not None, name, "The vehicle has no mission.")


def state_items(state: State, prepared: PreparedMission, limits: Failsafes) -> list[ChecklistItem]:
    pose = state.pose
    degrees, speed = math.degrees(tilt(pose[3:])), float(np.linalg.norm(state.velocity))
    height = pose[2] - prepared.standing[2]
    off_floor = not abs(height) < _ON_FLOOR_WITHIN_M
    standing = degrees < _LEVEL_WITHIN_DEG and speed < _STILL_BELOW_M_S and not off_floor
    inside = prepared.surroundings.to_fence(pose) >= 0
    return [
        _vio_item(float(state.vio_age), limits),
        item(
            "Stance",
            standing,
            "Level and still on the floor.",
            f"It is not standing level and still: tilt {degrees:.0f}°, speed {speed:.1f} m/s, "
            f"{height:+.2f} m from the floor.{_HEIGHT_CURE if off_floor else ''}",
        ),
        item(
            "Geofence",
            inside,
            "Inside." if prepared.surroundings.fenced else "None is set.",
            "The vehicle stands outside the geofence.",
        ),
        _battery_item(float(state.battery), float(prepared.battery_used[-1]), limits),
    ]


def _vio_item(age: float, limits: Failsafes) -> ChecklistItem:
    if math.isnan(age):
        return ChecklistItem(name="VIO", grade="warning", detail="Its age is not reported.")
    return item("VIO", age <= limits.vio_lost_s, "Tracking.", "No recent VIO pose.")


def _battery_item(left: float, needed: float, limits: Failsafes) -> ChecklistItem:
    if math.isnan(left):
        return ChecklistItem(name="Battery", grade="warning", detail="Its charge is not reported.")
    needed += limits.battery_percent / 100
    detail = f"{left:.0%} left, and {needed:.0%} needed with the reserve."
    return item("Battery", left >= needed, detail, f"The battery has {detail}")
