"""Commands that prepare a real aircraft on the bench."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from morphquad_backend.cli import options
from morphquad_backend.cli.agent import REAL_NAME
from morphquad_backend.cli.output import FLIGHT_FAILED, complain, remark
from morphquad_backend.errors import StationError

if TYPE_CHECKING:
    from morphquad_agent.airframe import Airframe
    from morphquad_agent.vehicles.real.config import VehicleConfig
    from morphquad_agent.vehicles.servos.config import ServoConfig

VehicleOption = Annotated[Path, typer.Option(metavar="FILE", help="The vehicle file.")]
AgentNameOption = Annotated[str, typer.Option(help="The name that its agent runs under.")]


def setup(
    vehicle: VehicleOption,
    servos: Annotated[bool, typer.Option(help="Set each servo's zero and direction.")] = True,
    motors: Annotated[bool, typer.Option(help="Check the order of the motors.")] = True,
    restore_baud: Annotated[
        bool,
        typer.Option(
            "--restore-baud",
            help="Only put the servos back to 115200 baud, which the authors' firmware needs.",
        ),
    ] = False,
    name: AgentNameOption = REAL_NAME,
    data: options.DataOption = None,
) -> None:
    """With the propellers off, set up the servos and check the motor order."""
    from morphquad_agent.bringup import servo_baud, servo_setup
    from morphquad_agent.bringup.dialogue import Stopped
    from morphquad_agent.bringup.motor_order import check_motor_order
    from morphquad_agent.bringup.vehicle_file import update_vehicle_file

    config, airframe = read_vehicle(vehicle)
    if restore_baud:
        if not servos:
            raise StationError("--restore-baud changes the servos, so leave out --no-servos")
        if config.servos is None:
            raise StationError(
                f"--restore-baud needs the servos' port, and {vehicle} has no `servos` section. "
                "Add one, such as `servos: {port: /dev/ttyUSB0}`"
            )
        with reporting():
            servo_baud.restore_baud(config.servos, Terminal())
        return
    bus, winding_file, operator = _servos(config), _winding_file(name, data), Terminal()
    with reporting():
        answer = operator.ask("Remove all eight propellers, then type: propellers off")
        if answer.lower().split() != ["propellers", "off"]:
            raise Stopped("Nothing is moved until the propellers are off.")
        if servos:
            servo_baud.match_baud(bus, operator)
            bus = servo_setup.measure_mounting(bus, operator)
            limit = math.radians(airframe.gimbal_range_deg)
            servo_setup.try_mounting(bus, limit, winding_file, operator)
            mounting = bus.model_dump(mode="json", include={"alpha", "beta"})
            update_vehicle_file(vehicle, {"servos": mounting})
            remark(f"The servos are saved in {vehicle}.")
        if motors:
            check_motor_order(config, operator)


def winding(
    vehicle: VehicleOption,
    add: Annotated[
        list[str] | None,
        typer.Option(metavar="AXIS=TURNS", help="Correct an axis by whole turns: alpha2=-1."),
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Confirm without being asked.")] = False,
    name: AgentNameOption = REAL_NAME,
    data: options.DataOption = None,
) -> None:
    """Show how far the gimbals' cables are wound, and confirm or correct it."""
    from morphquad_agent.bringup import winding_review as review
    from morphquad_agent.bringup.dialogue import Stopped, agrees
    from morphquad_agent.vehicles.servos.config import AXES

    config, airframe = read_vehicle(vehicle)
    path, limit = _winding_file(name, data), math.radians(airframe.gimbal_range_deg)
    with reporting():
        turns = review.turns_to_add(add or [])
        with review.present_winding(_servos(config), limit, path) as shown:
            for axis, angle in zip(AXES, review.corrected_deg(shown, turns, limit), strict=True):
                print(f"{axis:<7} {round(angle):+5d}°  {angle / 360:+z.1f} turns", flush=True)
            if not shown.confirmed:
                question = "Are the cables wound like this? The gimbals may move once you agree."
                if not (yes or agrees(Terminal(), question)):
                    raise Stopped("Not confirmed. Correct it with --add AXIS=TURNS.")
                review.confirm(path, shown, turns)
    print("The winding is confirmed.")


def fit_thrust(
    table: Annotated[Path, typer.Argument(metavar="CSV", help="One rotor pair on a thrust stand.")],
    pwm: Annotated[
        tuple[int, int] | None,
        typer.Option(metavar="MIN MAX", help="The pulse widths of no throttle and full, in µs."),
    ] = None,
    vehicle: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also save it in this vehicle file.")
    ] = None,
) -> None:
    """Fit the thrust curve that onboard mode needs."""
    from morphquad_agent.bringup.thrust_fit import fit_curve
    from morphquad_agent.bringup.thrust_table import read_readings
    from morphquad_agent.bringup.vehicle_file import as_yaml, update_vehicle_file
    from morphquad_missions.errors import MissionError

    if pwm and not 0 <= pwm[0] < pwm[1] <= 100_000:
        raise StationError("--pwm: give the shorter pulse first, in µs, as in --pwm 1000 2000")
    if vehicle:
        read_vehicle(vehicle)
    try:
        readings = read_readings(table, pwm)
        for note in readings.notes:
            remark(note)
        fit = fit_curve(readings.throttle, readings.thrust_n)
    except MissionError as error:
        raise StationError(str(MissionError(error.problems, str(table)))) from None
    remark(
        f"{fit.readings} readings lie {fit.rms_n:.3f} N RMS from the curve, and "
        f"{fit.worst_n:.3f} N at worst. It reaches {fit.curve.max_thrust_n:.1f} N."
    )
    section = {"thrust_curve": fit.curve.model_dump(mode="json")}
    print(as_yaml(section))
    if vehicle:
        with reporting():
            update_vehicle_file(vehicle, section)


class Terminal:
    def say(self, text: str) -> None:
        remark(text)

    def ask(self, question: str) -> str:
        remark(question)
        try:
            return input()
        except EOFError:
            raise StationError("there is nobody to answer: the input has ended") from None


@contextmanager
def reporting() -> Iterator[None]:
    from morphquad_agent.bringup.dialogue import Stopped
    from morphquad_agent.vehicles.px4.transport import LinkError
    from morphquad_agent.vehicles.servos.config import ServoError
    from morphquad_missions.errors import MissionError

    try:
        yield
    except Stopped as error:
        complain(str(error))
        raise typer.Exit(FLIGHT_FAILED) from None
    except (LinkError, MissionError, ServoError) as error:
        raise StationError(str(error)) from None


def read_vehicle(path: Path) -> tuple["VehicleConfig", "Airframe"]:
    from morphquad_agent.vehicles.real.config import load_vehicle_config

    with reporting():
        config = load_vehicle_config(path)
    return config, options.read_airframe(Path(config.airframe) if config.airframe else None)


def _servos(config: "VehicleConfig") -> "ServoConfig":
    if config.mode != "onboard" or config.servos is None:
        raise StationError(f"only onboard mode drives the servos, and this is mode {config.mode}")
    return config.servos


def _winding_file(name: str, data: Path | None) -> Path:
    from morphquad_agent.recorder import VEHICLE_NAME_PATTERN
    from morphquad_agent.vehicles.real.build import WINDING_FILE
    from morphquad_backend.settings import load_settings

    if not re.fullmatch(VEHICLE_NAME_PATTERN, name):
        raise StationError(f"--name {name!r} is not a vehicle's name")
    return load_settings(data=data).data / "vehicles" / name / WINDING_FILE
