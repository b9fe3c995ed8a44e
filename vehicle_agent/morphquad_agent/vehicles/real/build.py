"""Makes the vehicle that a vehicle file describes."""

import math
import time
from contextlib import ExitStack
from pathlib import Path

from morphquad_agent.airframe import Airframe
from morphquad_agent.vehicles.px4.onboard_mode import OnboardVehicle
from morphquad_agent.vehicles.px4.position_mode import PositionVehicle
from morphquad_agent.vehicles.px4.reference_mode import ReferenceVehicle
from morphquad_agent.vehicles.px4.transport import Transport, UdpTransport, open_transport
from morphquad_agent.vehicles.px4.vehicle import Px4Vehicle
from morphquad_agent.vehicles.real.address import parse_address
from morphquad_agent.vehicles.real.config import VehicleConfig
from morphquad_agent.vehicles.servos.bus import ServoBus

WINDING_FILE = "winding.json"


def open_link(config: VehicleConfig) -> Transport:
    """Open the link to PX4. Raises LinkError."""
    peer = parse_address(config.peer) if config.peer else None
    return open_transport(parse_address(config.link), peer)


def open_vehicle(config: VehicleConfig, airframe: Airframe, folder: Path) -> Px4Vehicle:
    """`folder` is the vehicle's own. Raises LinkError or ServoError. The caller closes it."""
    with ExitStack() as undo:
        link = open_link(config)
        undo.callback(link.close)
        if vio := UdpTransport(parse_address(config.vio)) if config.vio else None:
            undo.callback(vio.close)
        vehicle: Px4Vehicle
        if config.mode == "onboard":
            assert config.servos is not None
            gimbal_range = math.radians(airframe.gimbal_range_deg)
            servos = ServoBus(config.servos, gimbal_range, folder / WINDING_FILE)
            vehicle = OnboardVehicle(config, airframe, link, vio, time.monotonic, servos)
            servos.start()
        else:
            kind = ReferenceVehicle if config.mode == "reference" else PositionVehicle
            vehicle = kind(config, airframe, link, vio, time.monotonic)
        undo.pop_all()
        return vehicle
