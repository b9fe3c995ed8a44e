"""Takes the place of the SDK's PortHandler, and sleeps while it waits.

That one polls for an answer in a Python loop, which would take the interpreter from the control
thread for 35 ms whenever a servo is silent. It also times out by the wall clock, which can jump.
"""

import select
import time

# pyserial also counts the time for which this thread was not run, after a write that succeeded.
_WRITE_TIMEOUT_S = 1.0


class SleepingPort:
    def __init__(self, name: str, baud: int, patience_s: float) -> None:
        import serial  # An optional dependency, which the SDK brings.

        # Exclusive, as a second program's packets would collide with ours.
        self.ser = serial.Serial(
            name, baud, timeout=0, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
        )
        self.is_using, self.baudrate = False, baud
        self._patience_s = patience_s
        self._received = bytearray()
        self._deadline = 0.0
        self._expired = self._starved = False

    def clearPort(self) -> None:
        self._received.clear()
        self.ser.reset_input_buffer()

    def closePort(self) -> None:
        self.ser.close()

    def getBaudRate(self) -> int:
        return self.baudrate

    def writePort(self, packet: list[int]) -> int:
        return int(self.ser.write(bytes(packet)))

    def setPacketTimeout(self, packet_length: int) -> None:
        self.setPacketTimeoutMillis(1000 * (self._patience_s + 10 * packet_length / self.baudrate))

    def setPacketTimeoutMillis(self, milliseconds: float) -> None:
        self._deadline = time.monotonic() + milliseconds / 1000
        self._expired = self._starved = False

    def isPacketTimeout(self) -> bool:
        return self._starved

    def readPort(self, length: int) -> bytes:
        while len(self._received) < length and not self._expired:
            # One more look after the deadline, in case it was this thread that was late.
            left = self._deadline - time.monotonic()
            self._expired = left <= 0
            if select.select([self.ser], [], [], max(left, 0))[0]:
                self._received += self.ser.read(4096)
        self._starved = len(self._received) < length
        data = bytes(self._received[: max(length, 0)])
        del self._received[: len(data)]
        return data
