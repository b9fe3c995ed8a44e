"""How the agent and PX4 must be set up to fly the simulated vehicle."""

import io
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from morphquad_agent.sitl.aircraft import THRUST_POLYNOMIAL
from morphquad_agent.sitl.peripherals import Peripherals
from morphquad_agent.vehicles.px4.parameters import ACTUATOR_SETS, FlightMode, requirements
from morphquad_agent.vehicles.real.address import LOOPBACK
from morphquad_agent.vehicles.real.config import FORMAT, VehicleConfig
from morphquad_agent.vehicles.real.thrust_curve import ThrustCurve

PX4_LINK_PORT = 14540

_GENERIC_QUADROTOR = 10016
_MOTOR_1 = 101
_MIN_THROTTLE = 0.15


def vehicle_file(
    peripherals: Peripherals,
    mode: FlightMode = "onboard",
    link_port: int = PX4_LINK_PORT,
    airframe: Path | None = None,
) -> str:
    fields: dict[str, Any] = {
        "format": FORMAT,
        "mode": mode,
        "link": f"udp:{LOOPBACK}:{link_port}",
        "vio": f"udp:{LOOPBACK}:{peripherals.vio_port}",
    }
    if airframe:
        fields["airframe"] = str(airframe.resolve())
    if mode == "onboard":
        fields["servos"] = peripherals.servos.config()
        fields["thrust_curve"] = ThrustCurve(
            coefficients_n=THRUST_POLYNOMIAL, min_throttle=_MIN_THROTTLE, max_throttle=1.0
        )
    writer, text = YAML(), io.StringIO()
    text.write("# For `morphquad sitl` only. The servos' port changes each time it starts.\n")
    writer.dump(VehicleConfig(**fields).model_dump(mode="json", include=set(fields)), text)
    return text.getvalue()


def px4_parameters(mode: FlightMode = "onboard") -> dict[str, int | float]:
    parameters = {each.name: each.value for each in requirements(mode, vio=True)}
    if mode == "onboard":
        parameters |= {f"PWM_MAIN_FUNC{pin}": each for pin, each in enumerate(ACTUATOR_SETS, 1)}
        # PX4 SITL sends its outputs only while one of them is a motor.
        parameters["PWM_MAIN_FUNC9"] = _MOTOR_1
    return parameters


def px4_environment(mode: FlightMode = "onboard") -> dict[str, str]:
    """The variables that PX4 SITL's start-up script reads."""
    presets = {f"PX4_PARAM_{name}": str(value) for name, value in px4_parameters(mode).items()}
    return {"PX4_SYS_AUTOSTART": str(_GENERIC_QUADROTOR), **presets}
