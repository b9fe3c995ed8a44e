"""One servo as its manual describes it: the control table, and a shaft that follows the goal."""

from morphquad_agent.vehicles.servos import registers as reg
from morphquad_agent.vehicles.servos.registers import Register

RANGE_ERROR, LIMIT_ERROR, ACCESS_ERROR = 4, 6, 7

_TABLE_BYTES = 148
_POSITION_MODE = 3
_COUNTS_PER_S = 81 / 60 * reg.COUNTS_PER_TURN
_EEPROM = (reg.BAUD, reg.RETURN_DELAY, reg.OPERATING_MODE, reg.STARTUP)
_WRITABLE = (*_EEPROM, reg.TORQUE, reg.STATUS_RETURN, *reg.GAINS, reg.WATCHDOG, reg.GOAL)
_HIGHEST = {reg.STARTUP: 3, reg.STATUS_RETURN: 2} | dict.fromkeys(reg.GAINS, reg.MAX_GAIN)
_DEFAULT_GAINS = {reg.XL330: (400, 0, 0), reg.XC330: (1100, 0, 500)}
_ROUNDING_COUNTS = 3


class EmulatedServo:
    def __init__(self, shaft: float, baud: int, model: int) -> None:
        self.shaft = shaft
        """In counts, with every turn that it ever made."""
        self.silent = False
        self._table = bytearray(_TABLE_BYTES)
        self._default_gains = _DEFAULT_GAINS[model]
        self._forgotten = 0
        self._last_packet = 0.0
        self[reg.MODEL], self[reg.BAUD] = model, reg.BAUD_CODES[baud]
        self[reg.RETURN_DELAY], self[reg.OPERATING_MODE] = -6, _POSITION_MODE  # 250, as a byte
        self.restart()

    def __getitem__(self, register: Register) -> int:
        return int.from_bytes(self.read(*register), "little", signed=True)

    def __setitem__(self, register: Register, value: int) -> None:
        address, size = register
        self._table[address : address + size] = value.to_bytes(size, "little", signed=True)

    @property
    def target(self) -> float:
        """Where the shaft is being driven."""
        driven = self[reg.TORQUE] and self[reg.WATCHDOG] != reg.WATCHDOG_TRIPPED
        return self[reg.GOAL] + self._forgotten if driven else self.shaft

    def restart(self) -> None:
        """A power-up or a reboot, which only the EEPROM survives."""
        self._table[reg.TORQUE.address :] = bytes(_TABLE_BYTES - reg.TORQUE.address)
        self[reg.STATUS_RETURN] = reg.ANSWERS_ALL
        self._enter_mode()

    def move(self, seconds: float) -> None:
        reach = _COUNTS_PER_S * seconds
        self.shaft += max(-reach, min(reach, self.target - self.shaft))

    def watch(self, now: float, heard: bool) -> None:
        limit = self[reg.WATCHDOG] * reg.WATCHDOG_UNIT_S
        if self[reg.TORQUE] and 0 < limit < now - self._last_packet:
            self[reg.WATCHDOG] = reg.WATCHDOG_TRIPPED
        if heard:
            self._last_packet = now

    def read(self, address: int, size: int) -> bytes:
        if address + size > reg.POSITION.address:
            self[reg.POSITION] = round(self.shaft) - self._forgotten
        return bytes(self._table[address : address + size])

    def write(self, address: int, data: bytes) -> int:
        """The error number of its answer."""
        register, value = Register(address, len(data)), int.from_bytes(data, "little", signed=True)
        if register not in _WRITABLE or (address < reg.TORQUE.address and self[reg.TORQUE]):
            return ACCESS_ERROR
        if register in _HIGHEST and not 0 <= value <= _HIGHEST[register]:
            return RANGE_ERROR
        tripped = self[reg.WATCHDOG] == reg.WATCHDOG_TRIPPED
        if tripped and (register == reg.GOAL or (register == reg.WATCHDOG and value)):
            return RANGE_ERROR
        extended = self[reg.OPERATING_MODE] == reg.EXTENDED_POSITION
        if register == reg.GOAL and not extended and not 0 <= value < reg.COUNTS_PER_TURN:
            return LIMIT_ERROR
        if register == reg.TORQUE and self[reg.HARDWARE_ERROR]:
            return 0
        self[register] = value
        if register == reg.OPERATING_MODE:
            self._enter_mode()
        return 0

    def _enter_mode(self) -> None:
        """Resets the gains, and forgets the whole turns."""
        for register, gain in zip(reg.GAINS, self._default_gains, strict=True):
            self[register] = gain
        # A simulated gimbal at rest at 0 may be reported just below it, which would read as 4095.
        if -_ROUNDING_COUNTS <= self.shaft < 0:
            self.shaft = 0.0
        self._forgotten = round(self.shaft) // reg.COUNTS_PER_TURN * reg.COUNTS_PER_TURN
        self[reg.GOAL] = self[reg.POSITION]
