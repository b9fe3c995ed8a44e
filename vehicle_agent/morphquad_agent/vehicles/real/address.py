"""Where the autopilot and the VIO source are found."""

import re
from typing import Literal, NamedTuple

from morphquad_missions.errors import FieldError

LOOPBACK = "127.0.0.1"
DEFAULT_BAUD = 921_600

_NETWORK = re.compile(r"(udp|tcp):(?://)?(?:([A-Za-z0-9.-]*):)?([0-9]{1,5})")
_SERIAL = re.compile(r"serial:(/[^\0]+?)(?::([0-9]{1,8}))?")


class Address(NamedTuple):
    """One end of a link, written as udp:HOST:PORT, tcp:HOST:PORT or serial:DEVICE:BAUD."""

    kind: Literal["udp", "tcp", "serial"]
    place: str
    """A host, or a device."""
    number: int
    """A port, or a baud rate."""

    def __str__(self) -> str:
        return f"{self.kind}:{self.place}:{self.number}"


def parse_address(text: str) -> Address:
    """Raises FieldError. A host that is left out is loopback."""
    if (found := _NETWORK.fullmatch(text)) and 0 < int(found[3]) < 65536:
        return Address("udp" if found[1] == "udp" else "tcp", found[2] or LOOPBACK, int(found[3]))
    if (found := _SERIAL.fullmatch(text)) and (baud := int(found[2] or DEFAULT_BAUD)):
        return Address("serial", found[1], baud)
    examples = "Write udp:127.0.0.1:14540, tcp:127.0.0.1:5760 or serial:/dev/ttyTHS1:921600."
    raise FieldError((), f"{text[:80]!r} is not an address", examples)
