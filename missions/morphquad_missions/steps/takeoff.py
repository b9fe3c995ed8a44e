from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Duration, Length
from morphquad_missions.reference import Mode
from morphquad_missions.route import Route
from morphquad_missions.steps.base import Step

SPOOL_UP_S = 0.8


class Takeoff(Step):
    """Start the rotors and climb straight up."""

    kind = "takeoff"
    height: Length = 1.0
    """Height of the vehicle's centre above the floor, in metres."""
    duration: Duration | None = None
    """Seconds, including the start of the rotors. Left out, it suits the vehicle's limits."""

    def extend(self, route: Route) -> None:
        top = route.position
        if route.on_floor and self.height <= top[2]:
            raise FieldError(
                ("height",),
                f"the vehicle's centre is already {top[2]:.2f} m up when it stands on the floor",
                "Give a greater height.",
            )
        top[2] = self.height
        climb = self.duration
        if route.on_floor:
            spool = SPOOL_UP_S if climb is None else min(SPOOL_UP_S, climb / 3)
            route.stay(spool, Mode.FREE)
            climb = None if climb is None else climb - spool
        else:
            route.note((), "the vehicle is already in the air, so this only changes its height")
        route.move_to(top, route.attitude, climb)
