from typing import Annotated

from pydantic import Field

from morphquad_missions.fields import Duration, Identifier, Length, Number
from morphquad_missions.reference import Mode
from morphquad_missions.route import Route
from morphquad_missions.scene.board import Board
from morphquad_missions.steps.base import Step
from morphquad_missions.steps.contact import standing_on

# Slow enough that a board stops by its own resistance, since feet cannot pull.
_PUSH_STRETCH = 4.0


class Push(Step):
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

    def extend(self, route: Route) -> None:
        board = route.scene.find(Board, self.board, "board")
        natural = _PUSH_STRETCH * route.envelope.duration_for(self.distance, 0.0)
        with standing_on(route, board, self.offset) as inward:
            route.intent.mode = Mode.PUSH
            route.intent.limit = self.max_force
            route.press(inward * min(board.resistance, self.max_force), 1.0)
            shift = inward * self.distance
            route.move_to(route.position + shift, route.attitude, self.duration or natural)
            route.change(
                board.model_copy(update={"center": tuple((board.center + shift).tolist())})
            )
            route.hold(1.0)
            route.press(inward * 0, 1.0)
