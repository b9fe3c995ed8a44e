"""The doctor's look at the servo bus. It only reads."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from morphquad_agent.bringup.findings import Diagnosis, judged
from morphquad_agent.bringup.servo_search import find_bauds, listed, models_of
from morphquad_agent.vehicles.servos import registers as reg
from morphquad_agent.vehicles.servos.config import ServoConfig, ServoError
from morphquad_agent.vehicles.servos.wire import PortInUse, Wire

USB_SERIAL = Path("/sys/bus/usb-serial/devices")

_SLOWEST_BAUD = 1_000_000
_SETUP = "Run `morphquad setup`."


def check_servos(config: ServoConfig, usb_serial: Path = USB_SERIAL) -> Iterator[Diagnosis]:
    try:
        yield from _on_the_bus(config)
        yield _latency_timer(config.port, usb_serial)
    except PortInUse as error:
        yield Diagnosis("Servo port", "blocked", str(error), "Stop the agent, or that program.")
    except ServoError as error:
        mend = "Check the adapter, `servos.port`, and that you are in the group dialout."
        yield Diagnosis("Servo port", "blocked", str(error), mend)
    unset = [servo.id for servo in config.servos if servo.zero is None]
    detail = f"Not set for {listed(unset)}." if unset else "All are set."
    yield judged("Servo zeros", not unset, detail, _SETUP)


def _on_the_bus(config: ServoConfig) -> Iterator[Diagnosis]:
    bauds = find_bauds(config)
    with closing(Wire(config.port, config.baud)) as wire:
        yield _ids(config, bauds, wire)
        if bauds:
            yield _baud(config, bauds)
        if models := models_of(wire, [each for each in bauds if bauds[each] == config.baud]):
            yield _models(models)
        if known := [each for each in models if models[each] in reg.MODELS]:
            yield _health({each: wire.condition(each).hardware_error for each in known})


def _ids(config: ServoConfig, bauds: dict[int, int], wire: Wire) -> Diagnosis:
    if not (missing := [each for each in config.ids if each not in bauds]):
        return Diagnosis("Servo ids", "ok", f"{listed(config.ids)} answer.")
    detail = f"No answer from {listed(missing)} at any baud rate."
    if strangers := sorted(set(wire.scan()) - set(config.ids)):
        detail += f" Not in the vehicle file, but answering: {listed(strangers)}."
    mend = (
        "Check their power and cables. New servos all have id 1: connect one at a time, "
        "and give it its id with DYNAMIXEL Wizard."
    )
    return Diagnosis("Servo ids", "blocked", detail, mend)


def _baud(config: ServoConfig, bauds: dict[int, int]) -> Diagnosis:
    if wrong := [f"{each} at {baud}" for each, baud in bauds.items() if baud != config.baud]:
        detail = f"Not at {config.baud}: servo {', '.join(wrong)}."
        return Diagnosis("Servo baud", "blocked", detail, "`morphquad setup` changes it.")
    mend = f"That is too slow for the loop. Set `servos.baud` to {_SLOWEST_BAUD}. {_SETUP}"
    return judged("Servo baud", config.baud >= _SLOWEST_BAUD, f"{config.baud}.", mend)


def _models(models: dict[int, int]) -> Diagnosis:
    wrong = [f"Servo {key} is model {n}." for key, n in models.items() if n not in reg.MODELS]
    detail = " ".join(wrong) or ", ".join(sorted({reg.MODELS[n] for n in models.values()})) + "."
    return judged("Servo models", not wrong, detail, f"Fit an {' or '.join(reg.MODELS.values())}.")


def _health(errors: dict[int, int]) -> Diagnosis:
    wrong = [f"Servo {key}: {reg.describe_hardware_error(n)}." for key, n in errors.items() if n]
    mend = "Remove the cause, then switch the servos off and on."
    return judged("Servo health", not wrong, " ".join(wrong) or "No hardware error.", mend)


def _latency_timer(port: str, usb_serial: Path) -> Diagnosis:
    setting = usb_serial / Path(port).resolve().name / "latency_timer"
    try:
        milliseconds = int(setting.read_text())
    except FileNotFoundError:
        return Diagnosis("Latency timer", "ok", "This port shows none; FTDI adapters on Linux do.")
    mend = f"echo 1 | sudo tee {setting}; to keep it, install deploy/99-morphquad.rules."
    return judged("Latency timer", milliseconds <= 1, f"{milliseconds} ms.", mend)
