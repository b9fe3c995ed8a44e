"""A vehicle's alerts and the server's own about it, kept until someone acknowledges them."""

from collections import deque
from collections.abc import Collection

from morphquad_agent.protocol.events import Alert, with_alerts

REMEMBERED_ACKNOWLEDGEMENTS = 512


def link_down(name: str) -> Alert:
    return Alert(level="critical", code="link_down", message=f"The link to {name} was lost.")


class AlertBoard:
    """The agent keeps its alerts too, so they outlast a restart of either end."""

    def __init__(self) -> None:
        self.shown: list[Alert] = []
        self._on_board: list[str] = []
        self._acknowledged: deque[str] = deque(maxlen=REMEMBERED_ACKNOWLEDGEMENTS)

    def add(self, *alerts: Alert) -> None:
        self.shown = with_alerts(self.shown, alerts)

    def hear(self, on_board: list[Alert]) -> None:
        known = {*self._on_board, *self._acknowledged}
        self.add(*(alert for alert in on_board if alert.id not in known))
        self._on_board = [alert.id for alert in on_board]

    def acknowledge(self, ids: Collection[str]) -> None:
        self._acknowledged.extend(alert.id for alert in self.shown if alert.id in ids)
        self.shown = [alert for alert in self.shown if alert.id not in ids]

    def to_confirm(self) -> list[str]:
        """Acknowledged alerts that the agent still holds."""
        return [each for each in self._on_board if each in self._acknowledged]
