"""Protocol 2.0 framing for the emulator, written apart from the SDK so each checks the other."""

from collections.abc import Iterator

HEADER = b"\xff\xff\xfd\x00"

_STATUS = 0x55
_PLAIN, _STUFFED = b"\xff\xff\xfd", b"\xff\xff\xfd\xfd"
_LONGEST = 1024


def _crc_of_byte(byte: int) -> int:
    value = byte << 8
    for _ in range(8):
        value = (value << 1 ^ (0x8005 if value & 0x8000 else 0)) & 0xFFFF
    return value


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def crc(data: bytes) -> bytes:
    value = 0
    for byte in data:
        value = (value << 8 & 0xFFFF) ^ _CRC_TABLE[value >> 8 ^ byte]
    return value.to_bytes(2, "little")


def status_packet(servo_id: int, error: int, data: bytes = b"") -> bytes:
    body = (bytes([_STATUS, error]) + data).replace(_PLAIN, _STUFFED)
    packet = HEADER + bytes([servo_id]) + (len(body) + 2).to_bytes(2, "little") + body
    return packet + crc(packet)


def take_instructions(received: bytearray) -> Iterator[tuple[int, int, bytes]]:
    """Removes each whole packet, and yields the id, instruction and parameters of a sound one."""
    while (start := received.find(HEADER)) >= 0 and len(received) >= start + 7:
        del received[:start]
        end = 7 + int.from_bytes(received[5:7], "little")
        if len(received) < end <= _LONGEST:
            return
        packet = bytes(received[:end])
        if 10 <= end <= _LONGEST and crc(packet[:-2]) == packet[-2:]:
            del received[:end]
            yield packet[4], packet[7], packet[8:-2].replace(_STUFFED, _PLAIN)
        else:
            del received[: len(HEADER)]
