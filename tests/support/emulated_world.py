"""The simulated vehicle with an emulated PX4, camera and servo bus, on real loopback sockets."""

import gc
import math
import select
import socket
import threading
import time

from morphquad_agent.control.controller import control
from morphquad_agent.control.profiles import find_profile
from morphquad_agent.control.state import new_controller
from morphquad_agent.signals import ActuatorCommand
from morphquad_agent.sitl.aircraft import PERIOD_S, RATE_HZ, Aircraft
from morphquad_agent.sitl.peripherals import Peripherals
from morphquad_agent.sitl.settings import px4_parameters, vehicle_file
from morphquad_agent.vehicles.px4.parameters import requirements
from morphquad_agent.vehicles.real.address import LOOPBACK
from morphquad_missions.reference import Reference
from support.emulated_px4 import EmulatedPx4, swap_attitude, swap_body, swap_world
from support.flying import AIRFRAME
from support.router import SERIAL_BAUD, Router, behind_mavros

# While armed, the world runs no further than this past the agent's last setpoint.
LEAD_S = 0.02
# After this long the agent is not starved but gone.
PATIENCE_S = 3.0
MAX_CATCH_UP_S = 0.1
FUSES_VISION_FOR_S = 0.2


def free_udp_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


class AuthorsController:
    """Stands in for the authors' firmware, with our version of the method that they published."""

    def __init__(self, px4, aircraft):
        self._px4, self._aircraft = px4, aircraft
        self._reference = Reference()
        self._controller = None

    def step(self):
        px4, reference, command = self._px4, self._reference, self._aircraft.command
        place, turn = px4.position_target, px4.attitude_target
        if not (px4.armed and place and turn) or px4.killed:
            command.thrust, self._controller = 0.0, None
            return
        if self._controller is None:
            self._controller = new_controller(AIRFRAME, find_profile("paper"), RATE_HZ)
        reference.position = swap_world((place.x, place.y, place.z))
        reference.position -= px4.offset
        reference.velocity = swap_world((place.vx, place.vy, place.vz))
        reference.acceleration = swap_world((place.afx, place.afy, place.afz))
        reference.quaternion = swap_attitude(turn.q)
        reference.angular_velocity = swap_body(
            (turn.body_roll_rate, turn.body_pitch_rate, turn.body_yaw_rate)
        )
        on = px4.parameters
        reference.intent.adaptation_off = [
            not (on["L1AD_ACTIVE"] and on[name]) for name in ("L1AD_FORCE_EN", "L1AD_MOMENT_EN")
        ]
        control(self._controller, self._aircraft.vehicle.state, reference, command)


class EmulatedWorld:
    """A context manager, set up for `mode`. `vehicle_file()` is the agent's side of that.

    `parameters` lie over those that the mode needs, and the other options are EmulatedPx4's.
    With `mavros`, a router gives PX4 the camera's poses, and the link has a serial port's budget.
    Clear `patient` before a test of what a silent agent causes.
    """

    def __init__(self, mode="onboard", mission=None, parameters=(), mavros=False, **options):
        options.setdefault("firmware", "authors" if mode == "reference" else "stock")
        beside = {each.name: each.value for each in requirements(mode, vio=False) if mavros}
        options["parameters"] = px4_parameters(mode) | beside | dict(parameters)
        self.mode = mode
        self.link_port, self.vio_port = free_udp_port(), free_udp_port()
        self.aircraft = Aircraft(AIRFRAME, mission)
        px4_port = free_udp_port() if mavros else self.link_port
        self.px4 = EmulatedPx4(px4_port, baud=SERIAL_BAUD if mavros else None, **options)
        self.router = Router(px4_port, self.link_port, self.vio_port) if mavros else None
        self.patient = self.camera_works = True
        self.worst_vision_error_m = 0.0
        self.motors_stopped_at = 0.0
        self.longest_stall_s = 0.0
        """For which the machine held up the world, the agent or the servo bus, while armed."""
        self.track = []
        """The true pose on each step while armed."""
        self._peripherals = Peripherals(self.aircraft, self.vio_port)
        self.servos = self._peripherals.servos
        self._authors = AuthorsController(self.px4, self.aircraft)
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._stopping = False
        self._steered_at = self._steered_on_clock = 0.0
        self._compile()

    def __enter__(self):
        # A full collection of the test process's heap would stall the world.
        gc.freeze()
        self._peripherals.__enter__()
        if self.router:
            self.router.__enter__()
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopping = True
        self._thread.join()
        self._peripherals.__exit__()
        if self.router:
            self.router.__exit__()
        self.px4.socket.close()
        gc.unfreeze()

    def vehicle_file(self, airframe=None):
        text = vehicle_file(self._peripherals, self.mode, self.link_port, airframe)
        return behind_mavros(text) if self.router else text

    @property
    def position(self):
        return self.aircraft.vehicle.truth.position.copy()

    @property
    def thrust(self):
        return float(self.aircraft.command.thrust.sum())

    def _compile(self):
        state = self.aircraft.vehicle.state
        controller = new_controller(AIRFRAME, find_profile("paper"), RATE_HZ)
        if self.px4.firmware == "authors":
            reference = Reference(quaternion=(1, 0, 0, 0))
            control(controller, state, reference, ActuatorCommand())
        swap_attitude((1.0, 0.0, 0.0, 0.0))
        self.px4.update(0.0, state)

    def _run(self):
        due = stepped = time.monotonic()
        while not self._stopping:
            if self.px4.receive():
                self._steered_at, self._steered_on_clock = self.aircraft.time, time.monotonic()
            if self._waiting_for_agent():
                select.select([self.px4.socket], [], [], 0.1)
                continue
            if self.px4.armed and self.patient:
                self._note_stall(stepped)
            stepped = time.monotonic()
            self._step()
            due = max(due + PERIOD_S, time.monotonic() - MAX_CATCH_UP_S)
            time.sleep(max(0.0, due - time.monotonic()))

    def _note_stall(self, since):
        if self.mode == "onboard":
            since = min(since, max(servo._last_packet for servo in self.servos.servos.values()))
        self.longest_stall_s = max(self.longest_stall_s, time.monotonic() - since)

    def _waiting_for_agent(self):
        return (
            self.patient
            and self.px4.armed
            and self.aircraft.time - self._steered_at > LEAD_S
            and time.monotonic() - self._steered_on_clock < PATIENCE_S
        )

    def _step(self):
        aircraft, px4, vehicle = self.aircraft, self.px4, self.aircraft.vehicle
        if px4.firmware == "authors":
            self._authors.step()
        else:
            aircraft.set_throttles(px4.throttles)
            self._peripherals.turn_gimbals()
        if self.thrust:
            self.motors_stopped_at = aircraft.time + PERIOD_S
        aircraft.step()
        if px4.armed:
            self.track.append(
                [*vehicle.truth.position.tolist(), *vehicle.truth.quaternion.tolist()]
            )
        if self.camera_works:
            self._peripherals.send_pose()
        else:
            aircraft.camera_pose()
        # The estimate is the simulator's own, which sees the camera only while the agent feeds it.
        if px4.now - px4.vision_at > FUSES_VISION_FOR_S:
            vehicle.plant.sensors.due = math.inf
        elif px4.vision_at == px4.now:
            seen = swap_world((px4.vision.x, px4.vision.y, px4.vision.z))
            error = math.dist(seen, vehicle.truth.position)
            self.worst_vision_error_m = max(self.worst_vision_error_m, error)
        px4.update(aircraft.time, vehicle.state)
        px4.stream()
