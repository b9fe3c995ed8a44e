import math
from typing import Annotated

from pydantic import Field

from morphquad_missions.envelope import QUINTIC_PEAK_ACCELERATION, Envelope
from morphquad_missions.fields import Duration, Identifier, Length, Number
from morphquad_missions.reference import Mode
from morphquad_missions.route import Route
from morphquad_missions.scene.board import Board
from morphquad_missions.steps.contact import ContactStep, standing_on

# Slow enough that a board stops by its own resistance, since feet cannot pull.
_PUSH_STRETCH = 4.0
_BRAKING_SHARE, _LEAST_BRAKING_M_S2 = 0.6, 0.005


def braking_m_s2(board: Board) -> float:
    """The hardest that a push may slow down without the board rolling on ahead of the feet."""
    return max(_BRAKING_SHARE * board.resistance / board.mass, _LEAST_BRAKING_M_S2)


class Push(ContactStep):
    """Stand on a wheeled board, push it along the floor, and leave."""

    kind = "push"
    board: Identifier
    """The id of a board in the scene."""
    distance: Length = 1.0
    """Metres."""
    max_force: Annotated[float, Field(ge=1, le=200)] = 25.0
    """Newtons. If the board needs more, the vehicle backs off."""
    duration: Duration | None = None
    """Seconds for the push itself. Left out, it suits the vehicle's limits."""
    offset: tuple[Number, Number] = (0.0, 0.0)
    """Metres to the right and up from the middle of the board."""

    @property
    def object_id(self) -> str:
        return self.board

    @property
    def asked(self) -> dict[str, float]:
        return {"pushed_m": self.distance}

    def seconds(self, board: Board, envelope: Envelope) -> float:
        """For the push itself: as typed, unless the board could not stop in that time."""
        natural = _PUSH_STRETCH * envelope.duration_for(self.distance, 0.0)
        stopping = math.sqrt(QUINTIC_PEAK_ACCELERATION * self.distance / braking_m_s2(board))
        return max(self.duration or natural, math.ceil(stopping * 10) / 10)

    def extend(self, route: Route) -> None:
        board = route.scene.find(Board, self.board, "board")
        seconds = self.seconds(board, route.envelope)
        if self.duration and seconds > self.duration:
            words = f"the board would roll on past its place, so the push takes {seconds:g} s"
            route.note(("duration",), words, "Leave it out, or check the board's resistance.")
        with standing_on(route, board, self.offset) as inward:
            route.intent.mode = Mode.PUSH
            route.intent.limit = self.max_force
            route.press(inward * min(board.resistance, self.max_force), 1.0)
            shift = inward * self.distance
            route.move_to(route.position + shift, route.attitude, seconds)
            route.change(
                board.model_copy(update={"center": tuple((board.center + shift).tolist())})
            )
            route.hold(1.0)
            route.press(inward * 0, 1.0)
