"""The vehicle outside its own flights: disarmed, arming, armed, or flown by someone else."""

from morphquad_agent.flight.loop_state import LoopState
from morphquad_agent.flight.manoeuvres import Task, wind_to
from morphquad_agent.flight.vehicle import Vehicle
from morphquad_agent.protocol.commands import Phase, Refused
from morphquad_agent.protocol.events import Notice
from morphquad_agent.signals import ActuatorCommand


class Ground:
    def __init__(self, vehicle: Vehicle, loop: LoopState) -> None:
        self.phase = Phase.DISARMED
        self._vehicle = vehicle
        self._loop = loop
        self._task: Task = iter(())
        self._watched_ticks = 0

    @property
    def watching(self) -> bool:
        return self.phase is Phase.WATCHING

    @property
    def watched_s(self) -> float:
        return self._watched_ticks * self._loop.period

    def arm(self, parked: ActuatorCommand) -> None:
        """`parked` is the command to which the gimbals are wound first."""
        self.phase, self._task = Phase.ARMING, self._arm(parked)

    def disarm(self) -> None:
        self.phase, self._task = Phase.UNWINDING, self._disarm()

    def begin_watching(self) -> None:
        self.phase, self._watched_ticks = Phase.WATCHING, 0
        words = "The vehicle is armed, and not by this agent, which only records it."
        self._vehicle.notices.append(Notice("warning", "watching", words, None))

    def step(self) -> None:
        if self.watching:
            self._watched_ticks += 1
        else:
            next(self._task, None)

    def stop(self) -> None:
        """Disarmed at once, with the rotors stopped."""
        self.phase, self._task = Phase.DISARMED, iter(())
        # A real vehicle's gimbals are left alone until it is armed.
        self._loop.stop(hold_gimbals=self._vehicle.simulated)

    def _arm(self, parked: ActuatorCommand) -> Task:
        yield from wind_to(self._loop, parked)
        try:
            yield from self._vehicle.engage()
            self.phase = Phase.ARMED
        except Refused as refusal:
            self._vehicle.notices.append(Notice("warning", "arming_failed", str(refusal), None))
            self.phase = Phase.UNWINDING
            yield from self._disarm()

    def _disarm(self) -> Task:
        yield from self._vehicle.release()
        yield from wind_to(self._loop, ActuatorCommand())
        self.stop()
