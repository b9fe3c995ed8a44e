"""What onboard mode needs of PX4's output pins.

The agent's throttles reach a rotor through an "actuator set" function, for which −1 is the pin's
minimum and not "stopped". A pin keeps the limits of whatever it was before, so each is read.
"""

from collections.abc import Iterator
from typing import NamedTuple

from morphquad_agent.vehicles.px4.requirement import Requirement, Values

ACTUATOR_SETS = (301, 302, 303, 304)
"""The output functions through which onboard mode drives rotors 1 to 4."""
MOTORS = range(101, 113)
"""The output functions that PX4's own controllers drive."""
SITL_SPARE_PIN = "PWM_MAIN_FUNC9"
"""PX4 SITL sends its outputs only while one of them is a motor, so one is made a motor."""

_CAN = "UAVCAN_EC"
_PINS_IN_BANK = {"PWM_MAIN": 16, "PWM_AUX": 16, _CAN: 8}
_TIMERS = 8
_ONESHOT = -1
# The pulses to which PX4 calibrates an ESC, and the least that it allows for full throttle.
_STOPPED_US, _FULL_US, _LEAST_FULL_US = 1000, 2000, 1600
_CAN_STOPPED = 1
_AS_DISARMED = -1


class _Pin(NamedTuple):
    bank: str
    number: int

    def name(self, setting: str) -> str:
        return f"{self.bank}_{setting}{self.number}"


_PINS = [_Pin(bank, n) for bank, count in _PINS_IN_BANK.items() for n in range(1, count + 1)]


def output_names(values: Values) -> Iterator[str]:
    """Every pin's function, and the settings of those that `values` shows to drive rotors."""
    yield from (pin.name("FUNC") for pin in _PINS)
    pins = _rotor_pins(values)
    for pin in pins:
        yield from map(pin.name, ("MIN", "MAX", "DIS", "FAIL"))
    for bank in dict.fromkeys(pin.bank for pin in pins):
        yield from (f"{bank}_REV", *_timer_names(bank))
    yield from ("DSHOT_MIN", "DSHOT_3D_ENABLE")


def output_requirements(values: Values) -> list[Requirement]:
    """What must hold of the pins that drive rotors, or that would once they are no motors."""
    pins = _rotor_pins(values)
    needs = [
        _not_a_motor(pin, function)
        for pin in pins
        if (function := int(values[pin.name("FUNC")])) in MOTORS
    ]
    for bank in dict.fromkeys(pin.bank for pin in pins):
        needs += _bank_requirements(bank, [pin for pin in pins if pin.bank == bank], values)
    return list({each.name: each for each in needs}.values())


def missing_outputs(values: Values) -> str | None:
    """Which rotors have no pin. Only the person who wired them can say which pins to give them."""
    functions = {values.get(pin.name("FUNC")) for pin in _PINS}
    if not (missing := [str(each) for each in ACTUATOR_SETS if each not in functions]):
        return None
    return (
        f"No pin has function {' or '.join(missing)}. "
        "Give the ESC pins of rotors 1 to 4 the functions 301 to 304."
    )


def _rotor_pins(values: Values) -> list[_Pin]:
    simulated = _is_simulated("PWM_MAIN", values)
    return [
        pin
        for pin in _PINS
        if (function := values.get(pin.name("FUNC"))) in ACTUATOR_SETS
        or (function in MOTORS and not (simulated and pin.name("FUNC") == SITL_SPARE_PIN))
    ]


def _is_simulated(bank: str, values: Values) -> bool:
    """The pins of PX4 SITL have functions, but no timers and no pulse widths."""
    settings = tuple(f"{bank}_{setting}" for setting in ("TIM", "MIN", "MAX", "DIS"))
    return bank == "PWM_MAIN" and not any(name.startswith(settings) for name in values)


def _timer_names(bank: str) -> list[str]:
    return [] if bank == _CAN else [f"{bank}_TIM{timer}" for timer in range(_TIMERS)]


def _not_a_motor(pin: _Pin, function: int) -> Requirement:
    rotor = function - MOTORS[0]
    why = f"as PX4's Motor {rotor + 1}, it would run at half throttle on arming"
    if rotor < len(ACTUATOR_SETS):
        return Requirement(pin.name("FUNC"), ACTUATOR_SETS[rotor], why)
    return Requirement(pin.name("FUNC"), 0, f"{why}. If it drives a rotor, use 301 to 304")


def _bank_requirements(bank: str, pins: list[_Pin], values: Values) -> Iterator[Requirement]:
    mask = sum(1 << pin.number - 1 for pin in pins)
    why = "on a reversed pin, −1 is full throttle"
    yield Requirement(f"{bank}_REV", 0, why, bits=mask, optional=True)
    if bank == _CAN:
        for pin in pins:
            yield _at_most(
                pin.name("MIN"), _CAN_STOPPED, _CAN_STOPPED, "the rotor would turn at −1"
            )
            yield _stops_on_termination(pin, _CAN_STOPPED)
        return
    if _is_simulated(bank, values):
        return
    # No parameter says which pins a timer serves, so each timer is taken to serve them all.
    timers = {name: values[name] for name in _timer_names(bank) if name in values}
    for name in timers:
        why = "OneShot never fires without a Motor function"
        yield Requirement(name, 400, why, accepts=lambda protocol: protocol != _ONESHOT)
    if any(protocol < _ONESHOT for protocol in timers.values()):
        yield Requirement("DSHOT_MIN", 0.0, "a DShot rotor would turn at −1")
        why = "in 3D mode, −1 is full throttle backward"
        yield Requirement("DSHOT_3D_ENABLE", 0, why, optional=True)
    pulsed = not timers or any(protocol >= _ONESHOT for protocol in timers.values())
    for pin in pins:
        yield _stops_on_termination(pin, _STOPPED_US if pulsed else 0)
        if pulsed:
            yield from _pulse_requirements(pin)


def _pulse_requirements(pin: _Pin) -> Iterator[Requirement]:
    why = "the rotor would turn at −1. The thrust curve must be measured from this pulse"
    yield _at_most(pin.name("MIN"), _STOPPED_US, _STOPPED_US, why)
    yield _at_most(pin.name("DIS"), _STOPPED_US, _STOPPED_US, "the rotor would turn while disarmed")
    why = "the rotor could not reach its thrust"
    yield Requirement(pin.name("MAX"), _FULL_US, why, accepts=lambda us: us >= _LEAST_FULL_US)


def _stops_on_termination(pin: _Pin, stopped: int) -> Requirement:
    why = "the rotor would turn after PX4 terminates the flight"
    return _at_most(pin.name("FAIL"), _AS_DISARMED, stopped, why)


def _at_most(name: str, cure: int, limit: int, why: str) -> Requirement:
    return Requirement(name, cure, why, accepts=lambda value: value <= limit)
