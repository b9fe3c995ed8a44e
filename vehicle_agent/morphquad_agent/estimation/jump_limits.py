"""How far VIO may jump before a flight gives up, and the words for it."""

import math
from typing import NamedTuple

# Half a metre and 30°, with room for the error in measuring a jump.
_LARGEST_M, _LARGEST_RAD = 0.53, math.radians(31)
_LARGEST_OFFSET_M, _LARGEST_OFFSET_RAD = 1.05, math.radians(61)
# Each jump leaves an error of some millimetres, and these add up.
_MOST_JUMPS = 20


class Jump(NamedTuple):
    metres: float
    radians: float

    def __str__(self) -> str:
        shift, turn = f"{self.metres * 100:.0f} cm", f"{math.degrees(self.radians):.0f}°"
        return shift if turn == "0°" else turn if shift == "0 cm" else f"{shift} and {turn}"


def distrust(jump: Jump, offset: Jump, count: int) -> str | None:
    """Why to give up after the `count`th jump, which brought the total to `offset`."""
    if jump.metres > _LARGEST_M or jump.radians > _LARGEST_RAD:
        return f"VIO jumped by {jump}, which is too far to trust"
    if offset.metres > _LARGEST_OFFSET_M or offset.radians > _LARGEST_OFFSET_RAD:
        return f"VIO's jumps added up to {offset}, which is too far to trust"
    if count > _MOST_JUMPS:
        return f"VIO jumped {count} times, which is too often to trust"
    return None


def absorbed(jump: Jump) -> tuple[str, str]:
    """The incident for a jump that is flown through."""
    return "vio_jump", f"VIO jumped by {jump}, which was absorbed"
