import math
from typing import Annotated

from pydantic import Field

from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Duration, Identifier, Number
from morphquad_missions.reference import Mode
from morphquad_missions.route import Route
from morphquad_missions.scene.wall import FOAM_SIDE_M, Wall
from morphquad_missions.steps.contact import ContactStep, standing_on

RAMP_S = 1.5


class Perch(ContactStep):
    """Stand on a wall or a ceiling, press on it, and leave."""

    kind = "perch"
    wall: Identifier
    """The id of a wall in the scene."""
    force: Annotated[float, Field(ge=1, le=200)] = 15.0
    """How hard to press, in newtons."""
    duration: Duration = 5.0
    """Seconds at the full force."""
    offset: tuple[Number, Number] = (0.0, 0.0)
    """Metres to the right and up from the middle of the wall."""
    nail: bool = False
    """Carry a nail under the body and leave it in the wall's foam block."""

    @property
    def object_id(self) -> str:
        return self.wall

    @property
    def asked(self) -> dict[str, float]:
        return {"press_force_n": self.force}

    def extend(self, route: Route) -> None:
        wall = route.scene.find(Wall, self.wall, "wall")
        if self.nail and not wall.foam:
            message = f"{wall.id!r} has nothing to take a nail"
            raise FieldError(("nail",), message, "Give the wall `foam: true`.")
        if self.nail and any(self.offset):
            raise FieldError(("offset",), "the nail would miss the foam block", "Leave it out.")
        beside_foam = FOAM_SIDE_M + route.envelope.reach
        if wall.foam and 0 < math.hypot(*self.offset) < beside_foam:
            fix = f"Leave it out, or go {beside_foam:.2f} m or more from the middle."
            raise FieldError(("offset",), "the vehicle would stand on the foam block", fix)
        with standing_on(route, wall, self.offset) as inward:
            route.intent.mode = Mode.PRESS
            route.intent.limit = self.force
            route.press(inward * self.force, RAMP_S)
            route.press(inward * self.force, self.duration)
            route.press(inward * 0, RAMP_S)
