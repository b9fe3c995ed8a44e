"""One control tick: the records that it works on, and its compiled part."""

import numpy as np

from morphquad_agent.airframe import Airframe
from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.control.controller import control
from morphquad_agent.control.parameters import gains_of
from morphquad_agent.control.profiles import Profile
from morphquad_agent.control.state import Controller, new_controller
from morphquad_agent.flight.failsafes import Watch, check_failsafes, set_limits
from morphquad_agent.flight.guidance import Guidance
from morphquad_agent.flight.playhead import Playhead, play, step_on
from morphquad_agent.flight.settings import Settings
from morphquad_agent.flight.steering import Steering, feel, jog, point
from morphquad_agent.flight.trace_row import write_row
from morphquad_agent.signals import ActuatorCommand, State, Truth
from morphquad_agent.trace import COLUMNS
from morphquad_missions.compiled import Array, compiled, pinned
from morphquad_missions.records import Records
from morphquad_missions.reference import Reference
from morphquad_missions.segments import Segment


@pinned
@compiled
def run_tick(
    head: Playhead,
    segments: Records[Segment],
    steering: Steering,
    controller: Controller,
    watch: Watch,
    hull: Array,
    state: State,
    reference: Reference,
    command: ActuatorCommand,
    truth: Truth,
    t: float,
    row: Array,
) -> int:
    """Returns Failsafe bits. With no segments the rotors are stopped, and only the row is made."""
    failsafe = 0
    if len(segments):
        period = controller.body.period
        if steering.jogging:
            jog(steering, period, reference)
        elif steering.feeling:
            feel(steering, step_on(head, period)[0], period, reference)
        else:
            play(head, segments, period, reference)
            point(steering, head.running, period, reference)
            if head.left_step:
                reference.intent.step = -1
        control(controller, state, reference, command)
        failsafe = check_failsafes(watch, hull, controller, state, reference, command)
    write_row(row, t, state, reference, command, truth, controller, watch, head, steering)
    return failsafe


class LoopState:
    """With `resting`, the vehicle's own firmware controls it, and only the reference is made."""

    def __init__(
        self,
        airframe: Airframe,
        profile: Profile,
        rate_hz: float,
        state: State,
        truth: Truth,
        resting: bool = False,
    ) -> None:
        self.airframe = airframe
        self.period = 1 / rate_hz
        self.state = state
        self.command = ActuatorCommand()
        self.guidance = Guidance(self.period)
        self.row = np.full(len(COLUMNS), np.nan)
        self.resting = resting
        """The vehicle controls itself, so there is no command."""
        self.gimbals_stuck = False
        self._truth = truth
        self._profile = profile
        self.begin_flight(Surroundings(airframe.solids(), ()))

    def begin_flight(self, surroundings: Surroundings) -> None:
        """Start with a fresh controller and fresh failsafes. Call `apply` afterwards."""
        self.controller = new_controller(self.airframe, self._profile, 1 / self.period)
        self.controller.resting = self.resting
        self.watch = Watch(fence=surroundings.fence, reach=surroundings.reach)
        self._hull = surroundings.hull

    def apply(self, settings: Settings, tilts_to_move: bool = False) -> None:
        """Put the gains and limits in force. `tilts_to_move` is true of an ordinary multirotor."""
        self.controller.gains = gains_of(self.airframe.model_copy(update={"gains": settings.gains}))
        set_limits(self.watch, settings.failsafes, tilts_to_move)

    def stop(self, hold_gimbals: bool = True) -> None:
        """No thrust, with the gimbals held where they are, or not commanded at all."""
        command, state = self.command, self.state
        command.alpha = state.alpha if hold_gimbals else np.nan
        command.beta = state.beta if hold_gimbals else np.nan
        command.thrust = self.controller.support = 0
        self.guidance.clear()

    def tick(self, t: float) -> int:
        """Update the reference, the command and the row. Returns Failsafe bits."""
        guidance = self.guidance
        return run_tick(
            guidance.head,
            guidance.segments,
            guidance.steering,
            self.controller,
            self.watch,
            self._hull,
            self.state,
            guidance.reference,
            self.command,
            self._truth,
            t,
            self.row,
        )
