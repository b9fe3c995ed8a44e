"""How the agent and PX4 must be set up to fly the simulated vehicle."""

import io
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from morphquad_agent.sitl.aircraft import THRUST_POLYNOMIAL
from morphquad_agent.sitl.peripherals import Peripherals
from morphquad_agent.vehicles.px4.outputs import ACTUATOR_SETS, MOTORS, SITL_SPARE_PIN
from morphquad_agent.vehicles.px4.parameters import FLOWN_GAINS, FlightMode, requirements
from morphquad_agent.vehicles.real.address import LOOPBACK
from morphquad_agent.vehicles.real.config import FORMAT, VehicleConfig
from morphquad_agent.vehicles.real.thrust_curve import ThrustCurve

PX4_LINK_PORT = 14540
AUTHORS_SERVO_PORT = "/dev/ttyS1"
"""The path that the servo driver of the authors' firmware opens."""

_GENERIC_QUADROTOR, _AUTHORS_AIRFRAME = 10016, 4229
_MIN_THROTTLE = 0.15


def vehicle_file(
    peripherals: Peripherals,
    mode: FlightMode = "onboard",
    link_port: int = PX4_LINK_PORT,
    airframe: Path | None = None,
) -> str:
    """The text of a vehicle file with which the agent flies PX4 SITL through the bridge."""
    fields: dict[str, Any] = {
        "format": FORMAT,
        "mode": mode,
        "link": f"udp:{LOOPBACK}:{link_port}",
        "vio": f"udp:{LOOPBACK}:{peripherals.vio_port}",
    }
    if airframe:
        fields["airframe"] = str(airframe.resolve())
    writer, text = YAML(), io.StringIO()
    text.write("# For `morphquad sitl` only.\n")
    if mode == "onboard":
        text.write("# The servos' port changes each time it starts.\n")
        fields["servos"] = peripherals.servos.config()
        fields["thrust_curve"] = ThrustCurve(
            coefficients_n=THRUST_POLYNOMIAL, min_throttle=_MIN_THROTTLE, max_throttle=1.0
        )
    writer.dump(VehicleConfig(**fields).model_dump(mode="json", include=set(fields)), text)
    return text.getvalue()


def px4_parameters(mode: FlightMode = "onboard") -> dict[str, int | float]:
    parameters = {each.name: each.value for each in requirements(mode, vio=True)}
    if mode == "onboard":
        parameters |= {f"PWM_MAIN_FUNC{pin}": each for pin, each in enumerate(ACTUATOR_SETS, 1)}
        parameters[SITL_SPARE_PIN] = MOTORS[0]
    return parameters | (FLOWN_GAINS if mode == "reference" else {})


def px4_environment(mode: FlightMode = "onboard") -> dict[str, str]:
    """The variables that PX4 SITL's start-up script reads."""
    presets = {f"PX4_PARAM_{name}": str(value) for name, value in px4_parameters(mode).items()}
    airframe = _AUTHORS_AIRFRAME if mode == "reference" else _GENERIC_QUADROTOR
    return {"PX4_SYS_AUTOSTART": str(airframe), **presets}
