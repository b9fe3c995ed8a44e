"""The PX4 parameters that each mode relies on, and why."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

FlightMode = Literal["reference", "onboard", "position"]
Values = Mapping[str, float]

L1_ACTIVE, L1_FORCE, L1_MOMENT = L1_SWITCHES = ("L1AD_ACTIVE", "L1AD_FORCE_EN", "L1AD_MOMENT_EN")
"""Only the authors' firmware has these."""

ACTUATOR_SETS = (301, 302, 303, 304)
"""The output functions through which onboard mode drives rotors 1 to 4."""

_OFFBOARD_BIT = 4
_POSITION_HEIGHT_AND_YAW = 0b1011


@dataclass(frozen=True)
class Requirement:
    name: str
    value: int | float
    """What to set. Its type is the parameter's."""
    why: str
    blocks: bool = True
    """If not, a wrong value is only a warning."""
    accepts: Callable[[float], bool] | None = None
    """Other values that will do."""
    unless: tuple[str, int] | None = None
    """Another parameter, and its value, that makes this one needless."""

    def met(self, values: Values) -> bool:
        if self.unless and values.get(self.unless[0]) == self.unless[1]:
            return True
        if (found := values.get(self.name)) is None:
            return False
        return abs(found - self.value) < 1e-6 or bool(self.accepts and self.accepts(found))

    def complaint(self, values: Values) -> str:
        found = f"is {values[self.name]:g}" if self.name in values else "could not be read"
        other = f", or {self.unless[0]} to {self.unless[1]}" if self.unless else ""
        return f"{self.name} {found}; set it to {self.value:g}{other}: {self.why}."


_HELD = "would leave OFFBOARD with the throttles held"
_TILT = "PX4 would take inverted flight for a failure"

_ONBOARD = (
    Requirement("COM_OBL_RC_ACT", 7, "the motors must stop when the agent does"),
    Requirement(
        "COM_OF_LOSS_T",
        0.2,
        "the motors run on for this long after the agent stops",
        accepts=lambda seconds: 0.1 <= seconds <= 0.2,
    ),
    Requirement("COM_PREARM_MODE", 0, "the throttles would be live while disarmed"),
    Requirement(
        "COM_RCL_EXCEPT",
        _OFFBOARD_BIT,
        f"losing RC {_HELD}",
        accepts=lambda bits: bool(int(bits) & _OFFBOARD_BIT),
        unless=("NAV_RCL_ACT", 6),
    ),
    Requirement("COM_LOW_BAT_ACT", 0, f"a low battery {_HELD}"),
    Requirement("NAV_DLL_ACT", 0, f"losing a ground station {_HELD}"),
    Requirement("GF_ACTION", 0, f"PX4's geofence {_HELD}", accepts=lambda action: action == 1),
    Requirement("FD_FAIL_R", 0, _TILT),
    Requirement("FD_FAIL_P", 0, _TILT),
    Requirement(
        "EKF2_PREDICT_US",
        4000,
        "the estimate would come at 100 Hz",
        blocks=False,
        accepts=lambda period: period < 4000,
    ),
)
_REFERENCE = (
    Requirement("FD_FAIL_R", 0, _TILT, blocks=False),
    Requirement("FD_FAIL_P", 0, _TILT, blocks=False),
)
_POSITION = (
    Requirement(
        "COM_OBL_RC_ACT",
        4,
        "the vehicle should land, not fall, when the agent stops",
        blocks=False,
        accepts=lambda action: action < 6,
    ),
    Requirement(
        "MPC_TKO_RAMP_T",
        0.5,
        "a slow take-off falls behind the reference",
        blocks=False,
        accepts=lambda seconds: seconds <= 1,
    ),
)
_VIO = (
    Requirement(
        "EKF2_EV_CTRL",
        15,
        "PX4 must fuse the position, height and heading of VIO",
        blocks=False,
        accepts=lambda bits: int(bits) & _POSITION_HEIGHT_AND_YAW == _POSITION_HEIGHT_AND_YAW,
    ),
    Requirement("EKF2_HGT_REF", 3, "the height must be that of VIO", blocks=False),
    Requirement("EKF2_GPS_CTRL", 0, "GPS would move the origin", blocks=False),
    Requirement("EKF2_MAG_TYPE", 5, "a compass would fight the heading of VIO", blocks=False),
    Requirement("SYS_HAS_MAG", 0, "PX4 would wait for a compass", blocks=False),
    Requirement("SYS_HAS_GPS", 0, "PX4 would wait for GPS", blocks=False),
)
_BY_MODE = {"reference": _REFERENCE, "onboard": _ONBOARD, "position": _POSITION}


def requirements(mode: FlightMode, vio: bool) -> tuple[Requirement, ...]:
    """`vio` is whether the agent feeds VIO to PX4."""
    return (*_BY_MODE[mode], *(_VIO if vio else ()))


def names_to_read(mode: FlightMode, vio: bool) -> tuple[str, ...]:
    needs = requirements(mode, vio)
    return (
        *(L1_SWITCHES if mode == "reference" else (L1_ACTIVE,)),
        *(each.name for each in needs),
        *(each.unless[0] for each in needs if each.unless),
    )


def firmware_complaint(mode: FlightMode, values: Values) -> str | None:
    """Why this firmware must not be flown in this mode, given all of `names_to_read` it has."""
    if mode == "reference" and (missing := [name for name in L1_SWITCHES if name not in values]):
        return (
            f"This is not the MorphQuad authors' firmware: it has no {', '.join(missing)}. "
            "A full pose would drop a vehicle that runs stock PX4; use mode position or onboard."
        )
    if mode != "reference" and L1_ACTIVE in values:
        return (
            "This is the MorphQuad authors' firmware, whose own controller drives the motors "
            "once it is armed. Use mode reference, or flash stock PX4."
        )
    return None
