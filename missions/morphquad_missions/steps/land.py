from morphquad_missions.fields import Duration
from morphquad_missions.reference import Mode
from morphquad_missions.rotations import angle_between, levelled
from morphquad_missions.route import Route
from morphquad_missions.steps.base import Step

SPOOL_DOWN_S = 1.0
# Gentler than other moves, so that the estimate's error in height costs little at touchdown.
DESCENT_STRETCH = 1.4


class Land(Step):
    """Level out, descend straight to the floor and stop the rotors."""

    kind = "land"
    duration: Duration | None = None
    """Seconds for all three. Left out, it suits the vehicle's limits."""

    def extend(self, route: Route) -> None:
        if route.on_floor:
            route.hold(self.duration or SPOOL_DOWN_S)
            return
        level = levelled(route.attitude)
        floor = route.position
        floor[2] = route.envelope.rest_height
        tilted = angle_between(route.attitude, level) > 1e-9
        levelling = route.duration_to(route.position, level) if tilted else 0.0
        descent = DESCENT_STRETCH * route.duration_to(floor, route.attitude)
        natural = levelling + descent + SPOOL_DOWN_S
        stretch = (self.duration or natural) / natural
        if tilted:
            route.move_to(route.position, level, levelling * stretch)
        route.move_to(floor, level, descent * stretch)
        route.stay(SPOOL_DOWN_S * stretch, Mode.GROUND)
