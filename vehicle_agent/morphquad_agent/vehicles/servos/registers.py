"""The part of the XL330-M288 and XC330-M288 control table that is used."""

import math
from typing import NamedTuple


class Register(NamedTuple):
    address: int
    size: int


MODEL = Register(0, 2)
BAUD = Register(8, 1)
RETURN_DELAY = Register(9, 1)
OPERATING_MODE = Register(11, 1)
TORQUE = Register(64, 1)
HARDWARE_ERROR = Register(70, 1)
WATCHDOG = Register(98, 1)
GOAL = Register(116, 4)
POSITION = Register(132, 4)

MODELS = {1200: "XL330-M288", 1240: "XC330-M288"}
BAUD_CODES = {
    9600: 0,
    57_600: 1,
    115_200: 2,
    1_000_000: 3,
    2_000_000: 4,
    3_000_000: 5,
    4_000_000: 6,
}
MAX_ID = 252
COUNTS_PER_TURN = 4096
RAD_PER_COUNT = math.tau / COUNTS_PER_TURN
EXTENDED_POSITION = 4
WATCHDOG_UNIT_S = 0.02
WATCHDOG_TRIPPED = -1

_HARDWARE_ERRORS = {
    0: "input voltage",
    2: "overheating",
    3: "encoder",
    4: "electrical shock",
    5: "overload",
}


def describe_hardware_error(bits: int) -> str:
    return ", ".join(_HARDWARE_ERRORS.get(bit, f"bit {bit}") for bit in range(8) if bits >> bit & 1)
