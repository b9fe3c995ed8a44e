"""Carries a large message in pieces, so that nothing urgent waits long behind it."""

import asyncio
import math
import time
from collections import deque
from collections.abc import Awaitable, Callable

from morphquad_agent.protocol.messages import PIECE_CHARS, Piece

# In pieces that are on their way, wherever they are buffered.
MIN_WINDOW, MAX_WINDOW = 2, 64
# A receipt this much slower than the quickest shows that a queue is building up.
QUEUE_S = 0.1


class BadPiece(ValueError):
    """The other end broke the rules for pieces. The reason fits a close frame."""


class PieceSender:
    """Sends one message at a time, and only as fast as the link carries it without a queue.

    A socket accepts megabytes at once, so only the other end's receipts show what has arrived.
    """

    def __init__(self, send: Callable[[str], Awaitable[None]]) -> None:
        self._send = send
        self._turn = asyncio.Lock()
        self._sent_at: deque[float] = deque()
        self._receipt = asyncio.Event()
        self._window = MIN_WINDOW
        self._quickest_s = math.inf

    async def send(self, text: str) -> None:
        if len(text) <= PIECE_CHARS:
            return await self._send(text)
        async with self._turn:
            if not self._sent_at:  # The link may have changed since the last message.
                self._window, self._quickest_s = MIN_WINDOW, math.inf
            due = time.monotonic()
            for offset in range(0, len(text), PIECE_CHARS):
                while len(self._sent_at) >= self._window:
                    self._receipt.clear()
                    await self._receipt.wait()
                await asyncio.sleep(due - time.monotonic())
                part = text[offset : offset + PIECE_CHARS]
                self._sent_at.append(due := time.monotonic())
                await self._send(Piece(offset=offset, total=len(text), text=part).model_dump_json())
                if math.isfinite(self._quickest_s):
                    # Spread over the round trip, since a burst would be a queue too.
                    due += self._quickest_s / self._window

    def on_receipt(self) -> None:
        if not self._sent_at:
            raise BadPiece("a receipt came for a piece that was not sent")
        round_trip_s = time.monotonic() - self._sent_at.popleft()
        self._quickest_s = min(self._quickest_s, round_trip_s)
        change = 1 if round_trip_s < self._quickest_s + QUEUE_S else -1
        self._window = min(max(self._window + change, MIN_WINDOW), MAX_WINDOW)
        self._receipt.set()


class PieceJoiner:
    """Holds at most one unfinished message. A first piece replaces one that was given up."""

    def __init__(self) -> None:
        self._parts: list[str] = []
        self._total = 0

    def add(self, piece: Piece) -> str | None:
        """The whole message, if this piece completes it."""
        if piece.offset == 0:
            self._parts, self._total = [], piece.total
        if piece.offset != len(self._parts) * PIECE_CHARS or piece.total != self._total:
            raise BadPiece("a piece does not follow the one before it")
        left = piece.total - piece.offset
        if len(piece.text) != min(left, PIECE_CHARS):
            raise BadPiece("a piece has the wrong length")
        self._parts.append(piece.text)
        if left > PIECE_CHARS:
            return None
        whole, self._parts = "".join(self._parts), []
        return whole
