import pytest

from morphquad_agent.link.heartbeat import Heartbeat
from morphquad_agent.protocol.commands import Refused
from morphquad_agent.protocol.events import MAX_ALERTS, Alert, with_alerts
from morphquad_agent.runtime.inbox import Inbox, QueuedCommand


def put(inbox, *names):
    orders = [QueuedCommand(name, lambda: None, 0.0) for name in names]
    for order in orders:
        inbox.put(order)
    return orders


def test_a_kill_goes_first_and_nothing_sent_before_it_follows():
    inbox = Inbox()
    *before, kill, after = put(inbox, "arm", "jog", "start", "kill", "reset")
    assert list(iter(inbox.take, None)) == [kill, after]
    for order in before:
        with pytest.raises(Refused, match="kill"):
            order.done.result(0)


def test_a_stream_keeps_its_newest_value_and_gives_way_to_commands():
    inbox = Inbox()
    old, new, hold, land = put(inbox, "jog", "jog", "hold", "land")
    assert list(iter(inbox.take, None)) == [hold, land, new]
    assert isinstance(old.done.exception(0), Refused)


def test_a_stall_is_noticed_within_a_second_and_old_echoes_do_not_end_it():
    heartbeat = Heartbeat()
    heartbeat.hear(10.0, now=10.02)
    assert heartbeat.round_trip_s(10.5) == pytest.approx(0.02)
    assert not heartbeat.alive(11.0)
    heartbeat.hear(10.1, now=13.0)
    assert not heartbeat.alive(13.0)


def test_alerts_are_bounded_and_a_flood_never_buries_an_urgent_one():
    alerts = [Alert(level="critical", code="urgent", message="")]
    for number in [*range(100), 99]:
        alerts = with_alerts(alerts, [Alert(level="warning", code=str(number), message="")])
    assert len(alerts) == MAX_ALERTS
    assert [alert.code for alert in alerts[:3]] == ["urgent", "99", "98"]
