"""Pushing a board by touch, and finding where it has stopped."""

from morphquad_agent.flight.tasks.footing import (
    DOUBT_M,
    NOT_THERE,
    SETTLE_N,
    TOUCH_N,
    back_off,
    lie_flat,
    seek,
    stand,
)
from morphquad_agent.flight.tasks.touch import Steps, Touch, closing_speed
from morphquad_missions.compiled import Array
from morphquad_missions.reference import Mode
from morphquad_missions.rotations import unit
from morphquad_missions.scene.board import Board
from morphquad_missions.steps.push import Push, braking_m_s2

# The tolerance is 10 cm. The rest is left for what the senses miss.
_PUSH_WITHIN_M = 0.07
_PUSH_LEAD_M, _PUSH_M_S2, _STUCK_S, _STILL_M_S = 0.2, 0.15, 1.0, 0.02


def push(touch: Touch, step: Push, board: Board, typed: float) -> Steps[None]:
    """`typed` is the depth at which the mission expects the feet to touch."""
    findings, contact, reference = touch.findings, touch.contact, touch.reference
    findings.measured["pushed_m"] = 0.0
    settle_n = min(SETTLE_N, max(0.6 * board.resistance, 1.0), step.max_force)
    if (first := (yield from stand(touch, typed, settle_n, 1.0))) is None:
        return findings.fail(NOT_THERE, "no_surface")
    # A board that has not rolled is met with the feet's middle only once they have settled.
    start = touch.state.position + touch.axis * min(0.0, first + 0.015 - touch.depth)
    lie_flat(touch)
    touch.aim(unit(touch.axis * (1, 1, 0)))
    touch.retreat_m, reference.push = typed, 0
    touch.intent.mode, touch.intent.limit = Mode.PUSH, step.max_force
    contact.yielding, contact.trim = 0.5, min(board.resistance, step.max_force)

    fastest = 1.4 * step.distance / step.seconds(board, touch.airframe.envelope)
    speed = stuck_s = 0.0
    while (left := step.distance - float((reference.position - start) @ touch.axis)) > 0.003:
        # The board decides where it rolls, so the reference follows the feet sideways.
        aside = touch.state.position - reference.position + touch.lead * touch.axis
        touch.steer(speed * touch.axis + aside)
        passed = yield from touch.step()
        wanted = closing_speed(left, fastest, braking_m_s2(board))
        speed = min(wanted, speed + _PUSH_M_S2 * passed) if touch.lead < _PUSH_LEAD_M else 0.0
        stuck_s = _watch_push(touch, step, start, stuck_s, passed)
        if stuck_s > _STUCK_S:
            break
    touch.steer(0.0)
    still_s = 0.0
    while still_s < 0.7 and stuck_s <= _STUCK_S:
        passed = yield from touch.step()
        there = abs(touch.speed) < _STILL_M_S and touch.lead < 0.02
        still_s = still_s + passed if there else 0.0
        stuck_s = _watch_push(touch, step, start, stuck_s, passed)

    touch.settle_on_estimate(attitude=True)
    touch.intent.mode, contact.yielding = Mode.NEAR, 0
    if stuck_s > _STUCK_S:
        return findings.fail(f"the board did not move with {step.max_force:g} N", "board_stuck")
    # Feet cannot pull, so only touching the board again shows that it has not rolled on.
    yield from back_off(touch, 0.02)
    yield from touch.wait(0.4)
    touch_n = min(TOUCH_N, max(0.6 * settle_n, 1.0))
    found = yield from seek(touch, touch.depth - DOUBT_M, touch.depth + DOUBT_M, touch_n)
    pushed = findings.measured["pushed_m"] = float((touch.state.position - start) @ touch.axis)
    if not found:
        findings.fail(f"the board rolled on out of reach, past {pushed:.2f} m")
    elif abs(pushed - step.distance) > _PUSH_WITHIN_M:
        findings.fail(f"the board stopped after {pushed:.2f} m, and not {step.distance:g} m")
    else:
        findings.succeed()


def _watch_push(touch: Touch, step: Push, start: Array, stuck_s: float, passed: float) -> float:
    """Note how far it has come, and give the seconds for which it has been stuck."""
    measured, load = touch.findings.measured, touch.contact.load
    measured["pushed_m"] = max(0.0, float((touch.state.position - start) @ touch.axis))
    measured["peak_force_n"] = max(measured.get("peak_force_n", 0.0), load)
    straining = load > 0.85 * step.max_force or touch.lead > _PUSH_LEAD_M
    return stuck_s + passed if straining and touch.speed < _STILL_M_S / 2 else 0.0
