"""What a mission can do, one kind of step a file. Private."""

from typing import Annotated, get_args

from morphquad_missions.keyed import OneOf
from morphquad_missions.steps.hold import Hold
from morphquad_missions.steps.inspect_pipe import InspectPipe
from morphquad_missions.steps.land import Land
from morphquad_missions.steps.move import Move
from morphquad_missions.steps.perch import Perch
from morphquad_missions.steps.push import Push
from morphquad_missions.steps.rotate import Rotate
from morphquad_missions.steps.setpoints import Setpoints
from morphquad_missions.steps.takeoff import Takeoff
from morphquad_missions.steps.track import Track
from morphquad_missions.steps.turn_valve import TurnValve

_Steps = (
    Takeoff
    | Move
    | Hold
    | Rotate
    | Setpoints
    | InspectPipe
    | TurnValve
    | Perch
    | Push
    | Track
    | Land
)
AnyStep = Annotated[_Steps, OneOf("step", get_args(_Steps))]
