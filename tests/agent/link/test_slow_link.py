import asyncio
import math
from types import SimpleNamespace

import pytest

from morphquad_agent.link.heartbeat import Heartbeat
from morphquad_agent.link.pieces import MIN_WINDOW, BadPiece, PieceJoiner, PieceSender
from morphquad_agent.protocol.commands import Phase
from morphquad_agent.protocol.messages import PIECE_CHARS, Piece
from morphquad_agent.runtime.inbox import QueuedCommand
from morphquad_agent.runtime.loop import ControlLoop


@pytest.mark.parametrize(
    ("seen", "since", "acts"),
    [
        ("disarmed", "arming armed flying", True),
        ("flying", "disarmed", True),
        ("flying", "disarmed arming", False),
        ("disarmed", "watching", False),
        ("flying", "watching", False),
        ("watching", "landing", True),
        ("watching", "disarmed watching", False),
    ],
)
def test_a_late_kill_acts_only_on_the_arming_that_was_seen(seen, since, acts):
    autopilot = SimpleNamespace(phase=Phase(seen))
    loop = ControlLoop(autopilot, 400)
    kill = QueuedCommand("kill", lambda: None, math.inf, arming=0)
    for phase in since.split():
        autopilot.phase = Phase(phase)
        loop._count_armings()
    assert (loop._carry_out(kill) is None) == acts


@pytest.mark.parametrize(("round_trip_s", "alive"), [(4.0, True), (6.0, False)])
def test_steady_echoes_show_a_slow_link_to_be_alive(round_trip_s, alive):
    heartbeat = Heartbeat()
    for tenth in range(21):
        heartbeat.hear(tenth / 10 - round_trip_s, now=tenth / 10)
    assert heartbeat.alive(2.5) == alive and not heartbeat.alive(3.0)


def test_pieces_wait_for_receipts_and_join_only_in_order():
    text, pieces = "é" * (5 * PIECE_CHARS + 1), []

    async def send(piece):
        pieces.append(Piece.model_validate_json(piece))

    async def exchange():
        sender = PieceSender(send)
        with pytest.raises(BadPiece, match="not sent"):
            sender.on_receipt()
        sending = asyncio.create_task(sender.send(text))
        await asyncio.sleep(0.05)
        assert len(pieces) == MIN_WINDOW
        sender.on_receipt()
        sender.on_receipt()
        await sending

    asyncio.run(exchange())
    joiner = PieceJoiner()
    joiner.add(pieces[0])
    for bad in (pieces[2], pieces[1].model_copy(update={"text": "short"})):
        with pytest.raises(BadPiece):
            joiner.add(bad)
    assert list(map(joiner.add, pieces)) == [None] * 5 + [text]
