"""The vehicle's commands."""

import math
from collections.abc import Mapping
from dataclasses import replace

from morphquad_agent.airframe import Airframe
from morphquad_agent.flight.checklist import item, mission_item, require_ready, state_items
from morphquad_agent.flight.flight import Flight
from morphquad_agent.flight.jogging import jog_speeds
from morphquad_agent.flight.preparation import PreparedMission, prepare_mission
from morphquad_agent.flight.state_machine import StateMachine
from morphquad_agent.flight.transit import transit_through_the_air, transit_to_start
from morphquad_agent.flight.vehicle import Vehicle
from morphquad_agent.protocol.commands import ACCEPTED_IN, Refused
from morphquad_agent.protocol.telemetry import ChecklistItem, Value
from morphquad_agent.signals import ActuatorCommand
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan
from morphquad_missions.quaternions import Quat
from morphquad_missions.reference import Mode, Source
from morphquad_missions.vectors import Vec


class Autopilot(StateMachine):
    """Not thread safe: call everything but `prepare` from the loop's thread, between ticks.

    A command that cannot be carried out raises Refused.
    """

    def __init__(self, vehicle: Vehicle, airframe: Airframe, profile: str = "default") -> None:
        super().__init__(vehicle, airframe, profile)
        self._prepared: PreparedMission | None = None
        self._staged = False

    def prepare(self, mission: Mission) -> PreparedMission:
        return prepare_mission(mission, self.airframe)

    def allowed(self) -> tuple[str, ...]:
        """Cheap enough for every tick, so the checklist may still block `arm`."""
        return tuple(name for name in ACCEPTED_IN if self._objection(name) is None)

    def checklist(self) -> list[ChecklistItem]:
        items = [mission_item(self._prepared), *self.vehicle.checklist()]
        if self._prepared is None or math.isnan(self.vehicle.state.position[0]):
            return items
        if self.vehicle.simulated and not self._staged:
            return [*items, item("Simulator", True, "It is reset when armed.", "")]
        return [*items, *state_items(self.vehicle.state, self._prepared, self.settings.failsafes)]

    def load(self, prepared: PreparedMission) -> None:
        self._require("load")
        self._stage(prepared)
        self.settings.for_mission(prepared.mission.failsafes)
        self.vehicle.limits = self.settings.failsafes

    def reset(self) -> None:
        """Put a simulated vehicle and its scene back as they were when the mission was loaded."""
        self._require("reset")
        self._stage(self._loaded)

    def arm(self) -> None:
        self._require("arm")
        if not self._staged:
            self._stage(self._loaded)
        require_ready(self.checklist())
        self.arm_unchecked()

    def arm_unchecked(self) -> None:
        """For a simulation, which flies whatever the checklist says."""
        self._ground.arm(ActuatorCommand() if self.profile.published else self._loaded.parked)

    def disarm(self) -> None:
        self._require("disarm")
        self._ground.disarm()

    def start(self) -> None:
        self._require("start")
        pose, loaded = self.vehicle.state.pose, self._loaded
        way = (pose, loaded.approach, loaded.surroundings, self.airframe.envelope)
        if self.vehicle.tilts_to_move:
            self._begin(*transit_through_the_air(loaded.plan, *way))
        else:
            self._begin(transit_to_start(*way))

    def start_hovering(self, settle: Plan, command: ActuatorCommand) -> None:
        """Start a vehicle that a simulation has put in the air, flying `settle` first."""
        self._begin(settle)
        controller = self._loop.controller
        self._loop.command.copy_from(command)
        controller.support, controller.spin = 1, command.thrust
        controller.allocator.splay_angle = self._loaded.splay_angle

    def finish_hovering(self) -> None:
        """End a simulation whose vehicle is still in the air."""
        self._end()

    def pause(self) -> None:
        """Slow to a stop along the path, from where `resume` goes on."""
        self._flight_for("pause").pause()

    def resume(self) -> None:
        self._flight_for("resume").resume()

    def hold(self) -> None:
        """Leave the mission for good, and any contact, and hover."""
        self._flight_for("hold").hold()

    def land(self) -> None:
        self._flight_for("land").land()

    def abort(self) -> None:
        self._flight_for("abort").abort()

    def kill(self) -> None:
        self.vehicle.cut()
        if self._flight:
            self._flight.tell("critical", "killed", "the motors were killed")
        self._end(None if self._loop.guidance.mode is Mode.GROUND else "crashed")

    def jog(self, linear: Vec, angular: Vec) -> None:
        """Shares of full speed, as `jog_speeds` takes them. They lapse unless they are repeated."""
        guidance, surroundings = self._loop.guidance, self._flight_for("jog").surroundings
        if self.vehicle.tilts_to_move and any(angular[:2]):
            raise Refused("This vehicle cannot be rolled or pitched.")
        guidance.jog(*jog_speeds(linear, angular, guidance.pose, surroundings))

    def point(self, attitude: Quat) -> None:
        """The target of a `track` step whose source is `api`. It lapses unless it is repeated."""
        self._require("point")
        if not 0.98 < math.hypot(*attitude) < 1.02:
            raise Refused("The target must be a unit quaternion: w, x, y, z.")
        self._loop.guidance.point(attitude)

    def tune(self, values: Mapping[str, Value]) -> None:
        self.settings.change(values)
        self.vehicle.limits = self.settings.failsafes
        self._loop.apply(self.settings, self.vehicle.tilts_to_move)
        self._note_settings(values)

    @property
    def _loaded(self) -> PreparedMission:
        assert self._prepared is not None
        return self._prepared

    def _objection(self, command: str) -> str | None:
        if self.phase not in ACCEPTED_IN[command]:
            return f"Cannot {command} while the vehicle is {self.phase.spoken}."
        if command in ("arm", "reset") and self._prepared is None:
            return f"Cannot {command}: the vehicle has no mission."
        if command == "start" and self.vehicle.fault:
            return f"Cannot start: {self.vehicle.fault.reason}."
        if command == "reset" and not self.vehicle.simulated:
            return "Only a simulated vehicle can be reset."
        if command == "jog" and not (
            self._flight and self._flight.still and self._loop.guidance.mode is Mode.FREE
        ):
            return "Cannot jog until the vehicle hovers in free air."
        if command == "point" and self._loop.guidance.source is not Source.API:
            return "Cannot point: no `track` step is waiting for targets."
        return None

    def _require(self, command: str) -> None:
        if objection := self._objection(command):
            raise Refused(objection)

    def _flight_for(self, command: str) -> Flight:
        self._require(command)
        assert self._flight is not None
        return self._flight

    def _note_settings(self, values: Mapping[str, Value]) -> None:
        if self._flight and values:
            listed = ", ".join(f"{name} = {value}" for name, value in values.items())
            self._flight.tell("warning", "settings", f"the operator's settings were {listed}")

    def _stage(self, prepared: PreparedMission) -> None:
        self.vehicle.stage(prepared)
        self._prepared = prepared
        self._end()
        self.mission_complete, self._staged = False, True

    def _begin(self, transit: Plan | None, plan: Plan | None = None) -> None:
        """`plan` is flown in place of the mission's own."""
        flown = replace(self._loaded, plan=plan) if plan else self._loaded
        self._loop.begin_flight(self._loaded.surroundings)
        self._loop.apply(self.settings, self.vehicle.tilts_to_move)
        self._flight = Flight(self._loop, flown, transit, self.notices.append, self.vehicle.release)
        self.report, self._staged = None, False
        self._note_settings(self.settings.changes)
