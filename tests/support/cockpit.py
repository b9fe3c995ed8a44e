"""Drives an autopilot and its simulated vehicle on a virtual clock."""

import numpy as np

from morphquad_agent.flight.autopilot import Autopilot
from morphquad_agent.protocol.commands import Phase
from morphquad_agent.trace import COLUMNS
from morphquad_agent.vehicles.sim.vehicle import SimVehicle
from support.flying import AIRFRAME


class Cockpit:
    def __init__(self, mission=None, rate_hz=400, seed=0):
        self.autopilot = Autopilot(SimVehicle(AIRFRAME, rate_hz, seed), AIRFRAME)
        self.rows = []
        if mission is not None:
            self.autopilot.load(self.autopilot.prepare(mission))

    def until(self, condition, limit_s=120):
        for _ in range(int(limit_s * self.autopilot.vehicle.rate_hz)):
            self.autopilot.tick()
            if self.autopilot.recording:
                self.rows.append(self.autopilot.row.copy())
            if condition():
                return self
        raise AssertionError(f"still {self.autopilot.phase}: {self.autopilot.report}")

    def until_phase(self, phase):
        return self.until(lambda: self.autopilot.phase is phase)

    def until_time(self, t):
        return self.until(lambda: self.autopilot.row[0] >= t)

    def wait(self, seconds):
        ticks = iter(range(round(seconds * self.autopilot.vehicle.rate_hz) - 1))
        return self.until(lambda: next(ticks, None) is None)

    def launch(self):
        self.autopilot.arm()
        self.until_phase(Phase.ARMED).autopilot.start()
        return self

    def finish(self):
        return self.until_phase(Phase.DISARMED).autopilot.report

    def column_now(self, name):
        return self.autopilot.row[COLUMNS.index(name)]

    def column(self, name):
        return np.array(self.rows)[:, COLUMNS.index(name)]
