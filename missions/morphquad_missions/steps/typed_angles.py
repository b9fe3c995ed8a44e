"""Warns when the shortest turn is not the turn that the typed angles suggest."""

import math
from collections.abc import Sequence

from morphquad_missions.compiled import Array
from morphquad_missions.errors import FieldPath
from morphquad_missions.rotations import angle_between, from_rpy_deg, to_rpy_deg
from morphquad_missions.route import Route

_NAMES = ("roll", "pitch", "yaw")


def note_shortcut(route: Route, path: FieldPath, start: Array, rpy: Sequence[float] | None) -> None:
    """Compare `rpy` with the angles last typed, or with those of `start` if they are outdated."""
    if rpy is None:
        return
    before, route.typed_rpy = route.typed_rpy, rpy
    least = 180 - 1e-6
    if before is None or angle_between(from_rpy_deg(before), start) > 1e-6:
        before = to_rpy_deg(start).tolist()
        # An earlier task left the vehicle upside down; either way back will do.
        least += 1e-3 * (abs(before[0]) > least)
    name, old, new = max(zip(_NAMES, before, rpy, strict=True), key=lambda x: abs(x[2] - x[1]))
    if abs(new - old) < least:
        return
    turn = math.degrees(angle_between(start, from_rpy_deg(rpy)))
    if abs(abs(new - old) - 180) < 1e-6 and turn > 180 - 1e-3:
        outcome = "is half a turn, which could go either way"
    elif turn < 1e-3:
        outcome = "ends where it began, so the vehicle does not turn"
    else:
        outcome = f"is flown as the shortest turn, {turn:.0f}°"
    route.note(
        path,
        f"{name} from {round(old, 1) + 0:g}° to {new:g}° {outcome}",
        "Use a `rotate` step to choose the direction and the number of turns.",
    )
