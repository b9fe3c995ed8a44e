"""What a flight does without its ground station."""

from morphquad_agent.flight.failsafes import Failsafe
from morphquad_agent.flight.flight import Flight
from morphquad_agent.protocol.commands import ACCEPTED_IN, ALOFT
from morphquad_missions.failsafes import Failsafes


class LinkWatch:
    def __init__(self) -> None:
        self.up = True
        """Set by whatever runs the link."""
        self._down_s = 0.0
        self._told = False

    def step(self, flight: Flight, limits: Failsafes, period: float) -> None:
        if self.up:
            self._down_s, self._told = 0.0, False
            return
        self._down_s += period
        if self._down_s < limits.link_lost_s or flight.phase not in ALOFT:
            return
        action, running = limits.on_link_loss, flight.phase in ACCEPTED_IN["pause"]
        if action == "finish" and flight.mission_complete:
            flight.land()
        # Nobody can resume a mission that was paused or left, so it cannot be finished.
        elif action == "land" or (action == "finish" and not running):
            flight.give_up(Failsafe.LINK_LOST)
            return
        elif action == "hold" and running:
            flight.pause()
        if not self._told:
            self._told = True
            doing = "finishing the mission" if action == "finish" else "holding"
            flight.tell("warning", "link_lost", f"the ground link was lost; {doing}")
