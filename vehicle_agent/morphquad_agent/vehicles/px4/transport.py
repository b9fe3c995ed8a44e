"""Bytes to and from the autopilot. Nothing here blocks, and a broken link is opened again."""

import os
import socket
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from typing import Protocol

from morphquad_agent.vehicles.real.address import Address

_CHUNK_BYTES = 8192
# Bounds the work of one tick, whatever is sent to the port.
_MAX_CHUNKS = 256
_REOPEN_S = 0.5
# PX4's default budget on a serial link is half of what the wire carries.
BAUD_PER_BUDGET_BYTE = 20


class LinkError(ValueError):
    """The address cannot be used. The message is for the operator."""


class Transport(ABC):
    """Carries bytes to and from PX4 without blocking. `now` is the agent's clock, in seconds."""

    budget_bytes_s: float | None = None
    """What PX4 may send before it silently slows every stream."""
    problem: str | None = None

    @abstractmethod
    def receive(self, now: float) -> Iterator[bytes]: ...

    @abstractmethod
    def write(self, packet: bytes) -> None:
        """A packet that cannot go now is dropped, since a late command is worse than none."""

    @abstractmethod
    def close(self) -> None: ...

    def answer_last_sender(self) -> None:  # noqa: B027
        """Send to whoever sent the last bytes, which proved to be the autopilot."""


def _resolve(address: Address) -> tuple[str, int]:
    try:
        return socket.gethostbyname(address.place), address.number
    except (OSError, UnicodeError) as error:
        raise LinkError(f"Cannot find the host of {address}: {error}.") from None


class UdpTransport(Transport):
    """Binds a fixed port, since PX4 chooses its partner once and must find a restarted agent."""

    def __init__(self, address: Address, peer: Address | None = None) -> None:
        local, self._peer = _resolve(address), _resolve(peer) if peer else None
        self._sender = self._peer
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        try:
            self._socket.bind(local)
        except OSError as error:
            self._socket.close()
            raise LinkError(f"Cannot listen on {address}: {error.strerror}.") from None

    def receive(self, now: float) -> Iterator[bytes]:
        for _ in range(_MAX_CHUNKS):
            try:
                datagram, self._sender = self._socket.recvfrom(_CHUNK_BYTES)
            except OSError:
                return
            yield datagram

    def answer_last_sender(self) -> None:
        self._peer = self._sender

    def write(self, packet: bytes) -> None:
        if self._peer:
            with suppress(OSError):
                self._socket.sendto(packet, self._peer)

    def close(self) -> None:
        self._socket.close()


class _File(Protocol):
    def fileno(self) -> int: ...

    def close(self) -> None: ...


class _Stream(Transport):
    def __init__(self, address: Address) -> None:
        self._address = address
        self._file: _File | None = None
        self._open_at = 0.0
        self._unsent = b""

    @abstractmethod
    def _open(self) -> _File: ...

    @abstractmethod
    def _read(self, descriptor: int) -> bytes: ...

    def receive(self, now: float) -> Iterator[bytes]:
        try:
            if self._file is None and now >= self._open_at:
                self._open_at = now + _REOPEN_S
                self._file = self._open()
            for _ in range(_MAX_CHUNKS):
                if self._file is None or not (chunk := self._read(self._file.fileno())):
                    return
                self.problem = None
                yield chunk
        except BlockingIOError:
            return
        except (OSError, ValueError) as error:
            self._fail(error)

    def write(self, packet: bytes) -> None:
        if self._file is None:
            return
        try:
            # Sending half a packet would corrupt the next one too.
            if self._unsent:
                self._unsent = self._unsent[os.write(self._file.fileno(), self._unsent) :]
            if not self._unsent:
                self._unsent = packet[os.write(self._file.fileno(), packet) :]
        except BlockingIOError:
            return
        except OSError as error:
            self._fail(error)

    def close(self) -> None:
        if self._file is not None:
            with suppress(OSError):
                self._file.close()
        self._file, self._unsent = None, b""

    def _fail(self, error: Exception) -> None:
        self.problem = f"{self._address}: {getattr(error, 'strerror', None) or error}."
        self.close()


class TcpTransport(_Stream):
    def __init__(self, address: Address) -> None:
        super().__init__(address)
        self._remote = _resolve(address)

    def _open(self) -> socket.socket:
        connection = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # The smallest buffer there is, so that old commands do not queue behind a stall.
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1)
        connection.connect_ex(self._remote)
        return connection

    def _read(self, descriptor: int) -> bytes:
        if not (chunk := os.read(descriptor, _CHUNK_BYTES)):
            raise ConnectionError("the connection was closed")
        return chunk


class SerialTransport(_Stream):
    def __init__(self, address: Address) -> None:
        super().__init__(address)
        if find_spec("serial") is None:
            raise LinkError("A serial link needs pyserial. Install morphquad[hardware].")
        self.budget_bytes_s = address.number / BAUD_PER_BUDGET_BYTE

    def _open(self) -> _File:
        from serial import Serial

        port: _File = Serial(self._address.place, self._address.number, timeout=0, exclusive=True)
        return port

    def _read(self, descriptor: int) -> bytes:
        # An idle port and an unplugged one both read as empty; the next write tells them apart.
        return os.read(descriptor, _CHUNK_BYTES)


def open_transport(address: Address, peer: Address | None = None) -> Transport:
    """Raises LinkError."""
    if address.kind == "udp":
        return UdpTransport(address, peer)
    return TcpTransport(address) if address.kind == "tcp" else SerialTransport(address)
