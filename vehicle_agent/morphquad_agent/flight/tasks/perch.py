"""Perching by touch: settle flat on the face, and press with a measured force."""

from morphquad_agent.flight.tasks.footing import (
    NOT_THERE,
    SETTLE_N,
    calibrate,
    let_go,
    lie_flat,
    stand,
)
from morphquad_agent.flight.tasks.nail import drive_nail, find_foam, nail_m
from morphquad_agent.flight.tasks.touch import Steps, Touch
from morphquad_missions.reference import Mode
from morphquad_missions.steps.perch import RAMP_S, Perch

# The tolerance is 15%. The rest is left for what the senses miss.
_FORCE_WITHIN = 0.08
# The least force that is measured so well. Rotors that blow square at a surface are the noisiest.
_SURE_ON_WALL_N, _SURE_ON_CEILING_N = 4.0, 8.0


def _press(touch: Touch, seconds: float) -> Steps[None]:
    measured, total, elapsed = touch.findings.measured, 0.0, 0.0
    while elapsed < seconds:
        passed = yield from touch.step()
        total, elapsed = total + touch.contact.load * passed, elapsed + passed
        measured["press_force_n"] = total / max(elapsed, 1e-9)
        measured["peak_force_n"] = max(measured.get("peak_force_n", 0.0), touch.contact.load)


def perch(touch: Touch, step: Perch, typed: float) -> Steps[None]:
    """`typed` is the depth at which the mission expects the feet to touch."""
    findings, nail_is_in = touch.findings, True
    if step.nail:
        findings.asked["nail_depth_m"], findings.measured["nail_depth_m"] = nail_m(touch), 0.0
        if why := (yield from find_foam(touch, typed, step.force)):
            return findings.fail(why, "no_surface")
        nail_is_in = yield from drive_nail(touch, step.force)
    elif (yield from stand(touch, typed, min(SETTLE_N, step.force), 1.0)) is None:
        return findings.fail(NOT_THERE, "no_surface")
    else:
        lie_flat(touch)
        yield from calibrate(touch)
        touch.intent.mode, touch.intent.limit = Mode.PRESS, step.force
        yield from touch.ramp_force(step.force, RAMP_S)
    # Testing the nail has taken some of the time at full force already.
    yield from _press(touch, max(step.duration - 2.5 * step.nail, min(step.duration, 1.0)))
    force = findings.measured["press_force_n"]
    least = _SURE_ON_WALL_N + (_SURE_ON_CEILING_N - _SURE_ON_WALL_N) * abs(touch.axis[2])
    if not nail_is_in:
        findings.fail(f"the nail did not go all the way in with {step.force:g} N")
    elif abs(force - step.force) > _FORCE_WITHIN * max(step.force, least):
        findings.fail(f"it pressed with {force:.1f} N, and not {step.force:g} N")
    elif step.force < least:
        findings.cannot_tell(
            f"on this surface, a force under {least:.1f} N cannot be measured to 15%"
        )
    else:
        findings.succeed()
    yield from let_go(touch, RAMP_S)
