from morphquad_agent.protocol.events import Alert
from morphquad_backend.fleet.alerts import AlertBoard


def test_an_acknowledged_alert_stays_away_and_its_repeat_does_not():
    first, repeat = (Alert(level="warning", code="disk", message="") for _ in range(2))
    board = AlertBoard()
    board.hear([first])
    board.acknowledge([first.id])
    board.hear([first])
    assert (board.shown, board.to_confirm()) == ([], [first.id])
    board.hear([repeat])
    board.acknowledge([first.id])
    assert (board.shown, board.to_confirm()) == ([repeat], [])
    board.hear([])  # As from a restarted agent.
    assert board.shown == [repeat]
