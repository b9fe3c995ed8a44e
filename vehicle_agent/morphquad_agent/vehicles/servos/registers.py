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
STARTUP = Register(60, 1)
TORQUE = Register(64, 1)
STATUS_RETURN = Register(68, 1)
HARDWARE_ERROR = Register(70, 1)
D_GAIN = Register(80, 2)
I_GAIN = Register(82, 2)
P_GAIN = Register(84, 2)
WATCHDOG = Register(98, 1)
GOAL = Register(116, 4)
POSITION = Register(132, 4)

GAINS = (P_GAIN, I_GAIN, D_GAIN)

XL330, XC330 = 1200, 1240
MODELS = {XL330: "XL330-M288", XC330: "XC330-M288"}
BAUD_CODES = {
    9600: 0,
    57_600: 1,
    115_200: 2,
    1_000_000: 3,
    2_000_000: 4,
    3_000_000: 5,
    4_000_000: 6,
}
AUTHORS_BAUD = 115_200
"""The only rate at which the authors' firmware talks to the servos."""
MAX_ID = 252
MAX_GAIN = 16_383
COUNTS_PER_TURN = 4096
RAD_PER_COUNT = math.tau / COUNTS_PER_TURN
EXTENDED_POSITION = 4
ANSWERS_READS, ANSWERS_ALL = 1, 2
"""Status return levels. A ping is answered at every level."""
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
