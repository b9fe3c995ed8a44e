"""The PX4 parameters that each mode relies on, and why."""

from dataclasses import replace
from typing import Literal

from morphquad_agent.vehicles.px4.outputs import output_names, output_requirements
from morphquad_agent.vehicles.px4.requirement import Requirement, Values

FlightMode = Literal["reference", "onboard", "position"]

L1_ACTIVE, L1_FORCE, L1_MOMENT = L1_SWITCHES = ("L1AD_ACTIVE", "L1AD_FORCE_EN", "L1AD_MOMENT_EN")
"""Only the authors' firmware has these."""

FLOWN_GAINS = {
    "MPC_XY_P": 40.0,
    "MPC_Z_P": 56.0,
    "MPC_XY_VEL_P_ACC": 22.0,
    "MPC_Z_VEL_P_ACC": 27.0,
    "MC_ROLL_P": 2.6,
    "MC_PITCH_P": 5.1,
    "MC_YAW_P": 2.5,
    "MC_ROLLRATE_K": 0.58,
    "MC_PITCHRATE_K": 1.15,
    "MC_YAWRATE_K": 0.7,
}
"""Gains on which the authors' firmware flies the simulated vehicle. They are never required,
since a lab's own were tuned on the real one."""

SPEED_LIMITS = ("MPC_XY_VEL_MAX", "MPC_Z_VEL_MAX_UP", "MPC_Z_VEL_MAX_DN")

_STICKS_IN_OFFBOARD_BIT, _OFFBOARD_BIT = 2, 4
_POSITION_HEIGHT_AND_YAW = 0b1011
_WARN_ONLY = 1
_HOLD, _TERMINATE, _DISARM = 5, 6, 7
_RC_LOSS_RETURN, _RC_LOSS_TERMINATE, _RC_LOSS_DISARM = 2, 5, 6
_TILT = "PX4 would take inverted flight for a failure"


def _off(seconds: float) -> bool:
    return seconds <= 0


def _staying_in_offboard(harm: str) -> tuple[Requirement, ...]:
    """PX4 cannot land this airframe, so none of its own failsafes may take it over."""

    def no_action(name: str, cause: str, warns: int, optional: bool = True) -> Requirement:
        why = f"{cause} {harm}"
        return Requirement(name, 0, why, accepts=lambda act: act <= warns, optional=optional)

    return (
        no_action("COM_LOW_BAT_ACT", "a low battery", 0, optional=False),
        no_action("NAV_DLL_ACT", "losing a ground station", 0, optional=False),
        no_action("GF_ACTION", "PX4's geofence", _WARN_ONLY, optional=False),
        no_action("COM_FLTT_LOW_ACT", "a short remaining flight time", _WARN_ONLY),
        no_action("COM_WIND_MAX_ACT", "a strong wind", _WARN_ONLY),
        no_action("COM_IMB_PROP_ACT", "an unbalanced propeller", 0),
        no_action("COM_ACT_FAIL_ACT", "a motor's failure", 0),
        Requirement("COM_FLT_TIME_MAX", -1, f"a long flight {harm}", accepts=_off, optional=True),
        Requirement(
            "COM_RC_OVERRIDE",
            1,
            f"a touch of the sticks {harm}",
            optional=True,
            bits=_STICKS_IN_OFFBOARD_BIT,
        ),
        Requirement("FD_FAIL_R", 0, _TILT),
        Requirement("FD_FAIL_P", 0, _TILT),
    )


def _rc_loss(harm: str) -> Requirement:
    return Requirement("COM_RCL_EXCEPT", _OFFBOARD_BIT, f"losing RC {harm}", bits=_OFFBOARD_BIT)


def _dead_man(why: str, longest_s: float) -> tuple[Requirement, ...]:
    return (
        Requirement("COM_OBL_RC_ACT", _DISARM, why),
        Requirement(
            "COM_OF_LOSS_T",
            longest_s,
            "the motors run on for this long after the agent stops",
            accepts=lambda seconds: longest_s / 2 - 1e-6 <= seconds <= longest_s,
        ),
    )


_HELD = "would leave OFFBOARD with the throttles held"
_ONBOARD = (
    *_dead_man("the motors must stop when the agent does", 0.2),
    Requirement("COM_PREARM_MODE", 0, "the throttles would be live while disarmed"),
    replace(_rc_loss(_HELD), unless=("NAV_RCL_ACT", _RC_LOSS_DISARM)),
    *_staying_in_offboard(_HELD),
    Requirement(
        "EKF2_PREDICT_US",
        4000,
        "the estimate would come at 100 Hz",
        blocks=False,
        accepts=lambda period: period < 4000,
    ),
)

_UNFLOWN = "would leave OFFBOARD, where nobody can steer or land this firmware"
_THINKS_LANDED = "this firmware reports no thrust, so PX4 takes a hover for a landing"
_REFERENCE = (
    Requirement("LNDMC_Z_VEL_MAX", 0.0, f"{_THINKS_LANDED}, and its estimate suffers"),
    Requirement("COM_DISARM_LAND", -1.0, f"{_THINKS_LANDED}, and would disarm", accepts=_off),
    Requirement(
        "COM_DISARM_PRFLT",
        -1.0,
        "PX4 may not notice the take-off, and would disarm in the air",
        accepts=_off,
    ),
    _rc_loss(_UNFLOWN),
    *_staying_in_offboard(_UNFLOWN),
)
_CUT_WITHOUT_AGENT = _dead_man(
    "VIO stops with the agent, and the vehicle would fly away unless PX4 stops the motors", 0.4
)
_HOVERS_WITHOUT_AGENT = (
    Requirement(
        "COM_OBL_RC_ACT",
        _HOLD,
        "PX4 has its position without the agent, so it should hover, not fall, if the agent stops",
        accepts=lambda action: action < _TERMINATE,
    ),
    Requirement(
        "NAV_RCL_ACT",
        _RC_LOSS_RETURN,
        "without both the agent and RC, PX4 would stop the motors",
        accepts=lambda action: action < _RC_LOSS_TERMINATE,
    ),
)

_POSITION = (
    Requirement(
        "COM_OBL_RC_ACT",
        4,
        "the vehicle should land, not fall, when the agent stops",
        blocks=False,
        accepts=lambda action: action < _TERMINATE,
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
# What the checks of a mission and of the firmware read, beside the requirements.
_ALSO_READ = {
    "reference": (*L1_SWITCHES, *FLOWN_GAINS),
    "onboard": (L1_ACTIVE,),
    "position": (L1_ACTIVE, *SPEED_LIMITS, "COM_DISARM_LAND"),
}


def requirements(mode: FlightMode, vio: bool) -> tuple[Requirement, ...]:
    """The requirements on every board. `vio` is whether the agent feeds VIO to PX4."""
    without_agent = _CUT_WITHOUT_AGENT if vio else _HOVERS_WITHOUT_AGENT
    return (
        *_BY_MODE[mode],
        *(without_agent if mode == "reference" else ()),
        *(_VIO if vio else ()),
    )


def unmet_requirements(mode: FlightMode, vio: bool, values: Values) -> list[Requirement]:
    """All the requirements, with those on the output pins, which depend on the board."""
    pins = output_requirements(values) if mode == "onboard" else ()
    return [each for each in (*requirements(mode, vio), *pins) if not each.met(values)]


def names_to_read(mode: FlightMode, vio: bool, values: Values) -> list[str]:
    """The list grows with the `values` read so far, as they show which pins drive rotors."""
    needs = requirements(mode, vio)
    return [
        *_ALSO_READ[mode],
        *(each.name for each in needs),
        *(each.unless[0] for each in needs if each.unless),
        *(output_names(values) if mode == "onboard" else ()),
    ]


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
