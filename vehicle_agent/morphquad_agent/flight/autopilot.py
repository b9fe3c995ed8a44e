"""The vehicle's commands."""

import math
from collections.abc import Mapping

from morphquad_agent.airframe import Airframe
from morphquad_agent.flight.checklist import item, mission_item, require_ready, state_items
from morphquad_agent.flight.failsafes import Cause
from morphquad_agent.flight.preparation import PreparedMission, prepare_mission
from morphquad_agent.flight.steering import jog_speeds
from morphquad_agent.flight.supervision import ACCEPTED, FlightState, Trigger
from morphquad_agent.flight.supervisor import Supervisor
from morphquad_agent.flight.transit import transit_through_the_air, transit_to_start
from morphquad_agent.flight.vehicle import Vehicle
from morphquad_agent.protocol.commands import Refused
from morphquad_agent.protocol.telemetry import ChecklistItem, Value
from morphquad_agent.signals import ActuatorCommand
from morphquad_missions.compiled import Array
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan
from morphquad_missions.quaternions import Quat
from morphquad_missions.reference import Mode, Source
from morphquad_missions.vectors import Vec

# A blind landing cannot be held this near the estimated floor, which may be the real one.
_NEARLY_DOWN_M = 0.4


class Autopilot(Supervisor):
    """Not thread safe: call everything but `prepare` from the loop's thread, between ticks.

    A command that cannot be carried out raises Refused.
    """

    def __init__(self, vehicle: Vehicle, airframe: Airframe, profile: str = "default") -> None:
        super().__init__(vehicle, airframe, profile)
        self._prepared: PreparedMission | None = None
        self._staged = False

    def prepare(self, mission: Mission) -> PreparedMission:
        """Plan a mission for this airframe, ready for `load`. Slow, and may raise MissionError."""
        return prepare_mission(mission, self.airframe)

    def allowed(self) -> tuple[str, ...]:
        """Cheap enough for every tick, so the checklist may still block `arm`."""
        return tuple(each.value for each in ACCEPTED[self.state] if not self._objection(each))

    def checklist(self) -> list[ChecklistItem]:
        """The conditions for arming as they now stand. Any item that is blocked prevents it."""
        items = [mission_item(self._prepared), *self.vehicle.checklist()]
        if self._prepared is None or math.isnan(self.vehicle.state.position[0]):
            return items
        if self.vehicle.simulated and not self._staged:
            return [*items, item("Simulator", True, "It is reset when armed.", "")]
        return [*items, *state_items(self.vehicle.state, self._prepared, self.settings.failsafes)]

    def load(self, prepared: PreparedMission) -> None:
        """Take a mission on board while disarmed, and put its failsafe limits in force."""
        self._require(Trigger.LOAD)
        self._stage(prepared)
        self.settings.for_mission(prepared.mission.failsafes)
        self.vehicle.limits = self.settings.failsafes

    def reset(self) -> None:
        """Put a simulated vehicle and its scene back as they were when the mission was loaded."""
        self._require(Trigger.RESET)
        self._stage(self.loaded)

    def arm(self) -> None:
        """Begin arming if the checklist allows it. The phase becomes `armed` on a later tick."""
        self._require(Trigger.ARM)
        if not self._staged:
            self._stage(self.loaded)
        require_ready(self.checklist())
        self.arm_unchecked()

    def arm_unchecked(self) -> None:
        """For a simulation, which flies whatever the checklist says."""
        parked = ActuatorCommand() if self.profile.published else self.loaded.parked
        self._enter(FlightState.ARMING, self._arm(parked))

    def disarm(self) -> None:
        """Stand down before the start: make the motors safe and unwind the gimbals."""
        self._command(Trigger.DISARM)

    def start(self) -> None:
        """Fly to the loaded mission's start if the vehicle is not there, and then fly it."""
        self._require(Trigger.START)
        pose, loaded = self.vehicle.state.pose, self.loaded
        way = (pose, loaded.approach, loaded.surroundings, self.airframe.envelope)
        if self.vehicle.tilts_to_move:
            self._start(*transit_through_the_air(loaded.plan, *way), [pose])
        else:
            self._start(transit_to_start(*way), loaded.plan, [pose])

    def start_hovering(self, settle: Plan, command: ActuatorCommand) -> None:
        """Start a vehicle that a simulation has put in the air, flying `settle` first."""
        loaded = self.loaded
        flown = loaded.approach or [settle.references([0.0])[0].pose]
        self._start(settle, loaded.plan, flown, from_floor=loaded.approach is not None)
        controller = self._loop.controller
        self._loop.command.copy_from(command)
        controller.support, controller.spin = 1, command.thrust
        controller.allocator.splay_angle = loaded.splay_angle

    def finish_hovering(self) -> None:
        """End a simulation whose vehicle is still in the air."""
        self._end()

    def pause(self) -> None:
        """Slow to a stop along the path. The vehicle may then be jogged."""
        self._command(Trigger.PAUSE)

    def resume(self) -> None:
        """Go on from the pause, after flying back to it if the vehicle was jogged away."""
        self._command(Trigger.RESUME)

    def hold(self) -> None:
        """Leave the mission for good, and any contact, and hover."""
        self._command(Trigger.HOLD)

    def land(self) -> None:
        """Leave the mission, get clear of the scene, level out and descend."""
        self._command(Trigger.LAND)

    def abort(self) -> None:
        """Land, and mark the flight as aborted."""
        self._command(Trigger.ABORT)

    def kill(self) -> None:
        """Stop the motors at once, in any state. A vehicle in the air falls."""
        self._command(Trigger.KILL)

    def jog(self, linear: Vec, angular: Vec) -> None:
        """Shares of full speed, as `jog_speeds` takes them. They lapse unless they are repeated."""
        self._require(Trigger.JOG)
        if self.vehicle.tilts_to_move and any(angular[:2]):
            raise Refused("This vehicle cannot be rolled or pitched.")
        guidance = self._loop.guidance
        speeds = jog_speeds(linear, angular, guidance.pose, self._under_way.scene)
        self.respond(Cause(Trigger.JOG))
        guidance.jog(*speeds)

    def point(self, attitude: Quat) -> None:
        """The target of a `track` step whose source is `api`. It lapses unless it is repeated."""
        self._require(Trigger.POINT)
        if not 0.98 < math.hypot(*attitude) < 1.02:
            raise Refused("The target must be a unit quaternion: w, x, y, z.")
        self._loop.guidance.point(attitude)

    def tune(self, values: Mapping[str, Value]) -> None:
        """Change gains or failsafe limits, by their names in `settings.listing()`: all or none."""
        self.settings.change(values)
        self.vehicle.limits = self.settings.failsafes
        self._loop.apply(self.settings, self.vehicle.tilts_to_move)
        self._note_settings(values)

    @property
    def loaded(self) -> PreparedMission:
        """The mission on board. There must be one."""
        assert self._prepared is not None
        return self._prepared

    def _objection(self, command: Trigger) -> str | None:
        """Why a command that the table accepts in this state cannot be carried out just now."""
        vehicle, guidance = self.vehicle, self._loop.guidance
        match command:
            case Trigger.ARM | Trigger.RESET if self._prepared is None:
                return "the vehicle has no mission"
            case Trigger.RESET if not vehicle.simulated:
                return "only a simulated vehicle can be reset"
            case Trigger.START if vehicle.fault:
                return vehicle.fault.reason
            case Trigger.JOG if guidance.mode is not Mode.FREE or not (
                guidance.steering.jogging or guidance.still
            ):
                return "the vehicle must first hover in free air"
            case Trigger.POINT if guidance.source is not Source.API:
                return "no `track` step is waiting for targets"
            case Trigger.HOLD if self.state is FlightState.BLIND_LANDING and (
                vehicle.state.vio_age > self.settings.failsafes.vio_lost_s
                or guidance.reference.position[2] < self.airframe.leg_length_m + _NEARLY_DOWN_M
            ):
                return "the vehicle has no VIO, or is nearly down"
            case Trigger.LAND | Trigger.ABORT if (
                self.state is FlightState.WATCHING and not vehicle.can_take_over
            ):
                return "someone else flies the vehicle, and the agent cannot take it over"
        return None

    def _require(self, command: Trigger) -> None:
        if command not in ACCEPTED[self.state]:
            raise Refused(f"Cannot {command} while the vehicle is {self.phase.spoken}.")
        if objection := self._objection(command):
            raise Refused(f"Cannot {command}: {objection}.")

    def _command(self, command: Trigger) -> None:
        self._require(command)
        self.respond(Cause(command))

    def _note_settings(self, values: Mapping[str, Value]) -> None:
        if self._flight and values:
            listed = ", ".join(f"{name} = {value}" for name, value in values.items())
            self._flight.tell("warning", "settings", f"the operator's settings were {listed}")

    def _stage(self, prepared: PreparedMission) -> None:
        self.vehicle.stage(prepared)
        self._prepared, self.known_scene = prepared, prepared.surroundings
        self._end()
        self.mission_complete, self._staged = False, True

    def _start(
        self, transit: Plan | None, plan: Plan, flown: list[Array], from_floor: bool = True
    ) -> None:
        self._begin_flight(self.loaded, self.loaded.surroundings, flown, from_floor)
        self._fly(transit, plan)
        self._staged = False
        self._note_settings(self.settings.changes)
