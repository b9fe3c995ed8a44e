from morphquad_missions.fields import Duration, Posed
from morphquad_missions.route import Route
from morphquad_missions.steps.base import Step
from morphquad_missions.steps.typed_angles import note_shortcut


class Move(Posed, Step):
    """Go to a pose along a straight line and by the shortest turn, from rest to rest."""

    kind = "move"
    duration: Duration | None = None
    """Seconds. Left out, it suits the vehicle's limits."""

    def extend(self, route: Route) -> None:
        attitude = self.attitude_or(route.attitude)
        note_shortcut(route, ("rpy",), route.attitude, self.rpy)
        route.move_to(self.position_or(route.position), attitude, self.duration)
