from morphquad_missions.fields import Duration
from morphquad_missions.route import Route
from morphquad_missions.steps.base import Step


class Hold(Step):
    """Keep the present pose."""

    kind = "hold"
    duration: Duration = 2.0
    """Seconds."""

    def extend(self, route: Route) -> None:
        route.hold(self.duration)
