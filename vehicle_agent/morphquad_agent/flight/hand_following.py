"""Points a `track` step whose source is `hand` at the hand that a camera saw."""

from morphquad_agent.estimation.hand_pose import HandDetection, turn_to_hand
from morphquad_agent.flight.loop_state import LoopState
from morphquad_missions.quaternions import exp_map, multiply, quat
from morphquad_missions.reference import Source
from morphquad_missions.vectors import scale, vec


def follow_hand(loop: LoopState, detection: HandDetection) -> None:
    """The turn is from the attitude that the vehicle had when the image was taken."""
    guidance, state = loop.guidance, loop.state
    if guidance.source is Source.HAND and (turn := turn_to_hand(detection)) is not None:
        since = exp_map(scale(vec(state.angular_velocity), -detection.age_s))
        guidance.point(multiply(multiply(quat(state.quaternion), since), quat(turn)))
