"""The vehicle file: how the agent reaches one real aircraft, and who controls it."""

import math
from os import PathLike
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from morphquad_agent.config_files import load_config
from morphquad_agent.vehicles.px4.land_switch import LandSwitchConfig
from morphquad_agent.vehicles.px4.parameters import FlightMode
from morphquad_agent.vehicles.real.address import parse_address
from morphquad_agent.vehicles.real.thrust_curve import ThrustCurve
from morphquad_agent.vehicles.servos.config import ServoConfig
from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Model, Vector

FORMAT = 1
MAX_RATE_HZ = 250.0
STREAM_RATE_HZ = 100.0
_GPS_DRIFT_M = 2.0
EXAMPLE = Path(__file__).with_name("example.vehicle.yaml")


def _any_address(text: str) -> str:
    return str(parse_address(text))


def _udp_address(text: str) -> str:
    if (address := parse_address(text)).kind != "udp":
        raise FieldError((), "this must be a UDP address", "Write udp:HOST:PORT.")
    return str(address)


UdpAddress = Annotated[str, AfterValidator(_udp_address)]


class VehicleConfig(Model):
    """The contents of a vehicle file: how the agent reaches PX4 and the servos."""

    format: Literal[1]
    mode: FlightMode
    link: Annotated[str, AfterValidator(_any_address)] = "udp:127.0.0.1:14540"
    """udp: is where the agent listens, and tcp: where it connects."""
    peer: UdpAddress | None = None
    """Where PX4 listens, if it sends nothing until it is spoken to."""
    router_baud: Annotated[int, Field(ge=9600, le=12_000_000)] | None = None
    """The baud rate of the serial port to PX4, if MAVROS or a router stands in front of it."""
    system_id: Annotated[int, Field(ge=1, le=255)] = 1
    rate_hz: Annotated[float, Field(ge=50, le=MAX_RATE_HZ)] | None = None
    airframe: Annotated[str, Field(min_length=1)] | None = None
    """An airframe file. `load_vehicle_config` resolves it from the vehicle file's folder."""
    vio: UdpAddress | None = None
    """Where the agent listens for poses to feed to PX4."""
    origin_m: Vector = (0.0, 0.0, 0.0)
    """Where PX4's origin lies in the missions' frame."""
    height_from_floor: bool | None = None
    """Take the vehicle to stand on the floor whenever it is disarmed. See `height_drift_m`."""
    land_switch: LandSwitchConfig | None = None
    servos: ServoConfig | None = None
    thrust_curve: ThrustCurve | None = None

    @property
    def loop_rate_hz(self) -> float:
        return self.rate_hz or (MAX_RATE_HZ if self.mode == "onboard" else STREAM_RATE_HZ)

    @property
    def height_drift_m(self) -> float:
        """How far the disarmed vehicle's height may be moved to stand it on the floor."""
        if self.height_from_floor is not None:
            return math.inf if self.height_from_floor else 0.0
        on_gps = self.mode == "position" and not self.vio and not self.origin_m[2]
        return _GPS_DRIFT_M if on_gps else 0.0

    @model_validator(mode="after")
    def _suits_its_mode(self) -> Self:
        if self.mode == "onboard" and self.servos is None:
            raise FieldError(("mode",), "onboard mode drives the gimbals", "Add `servos`.")
        if self.mode == "onboard" and self.loop_rate_hz < STREAM_RATE_HZ:
            raise FieldError(("rate_hz",), "onboard mode needs at least 100 Hz")
        if self.peer and not self.link.startswith("udp:"):
            raise FieldError(("peer",), "only a UDP link has a peer", "Remove it.")
        if self.router_baud and self.link.startswith("serial:"):
            raise FieldError(("router_baud",), "a serial link has no router", "Remove it.")
        if self.vio == self.link:
            raise FieldError(("vio",), "VIO and the link cannot share a port")
        return self


def load_vehicle_config(path: str | PathLike[str]) -> VehicleConfig:
    """Raises MissionError with the line at fault."""
    config = load_config(path, VehicleConfig, FORMAT)
    if config.airframe is None:
        return config
    return config.model_copy(update={"airframe": str(Path(path).parent / config.airframe)})
