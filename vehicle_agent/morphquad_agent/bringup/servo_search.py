"""Finds servos that are not where the vehicle file says."""

from contextlib import closing, suppress

from morphquad_agent.vehicles.servos import registers as reg
from morphquad_agent.vehicles.servos.config import ServoConfig
from morphquad_agent.vehicles.servos.wire import NoAnswer, Wire

_AS_SHIPPED = 57_600


def models_of(wire: Wire, ids: list[int]) -> dict[int, int]:
    """The model number of each of these servos that answers."""
    models = {}
    for servo_id in ids:
        with suppress(NoAnswer):
            models[servo_id] = wire.read(servo_id, reg.MODEL)
    return models


def find_bauds(config: ServoConfig) -> dict[int, int]:
    """The baud rate of each configured servo that answers at any."""
    bauds: dict[int, int] = {}
    for baud in dict.fromkeys([config.baud, _AS_SHIPPED, *reg.BAUD_CODES]):
        if missing := [each for each in config.ids if each not in bauds]:
            with closing(Wire(config.port, baud)) as wire:
                bauds |= dict.fromkeys(models_of(wire, missing), baud)
    return bauds


def listed(ids: list[int]) -> str:
    return ", ".join(map(str, ids))
