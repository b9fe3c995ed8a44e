"""Puts into words what the onboard estimator has noticed about VIO."""

import math

from morphquad_agent.estimation.estimator import Estimator
from morphquad_agent.estimation.jump_limits import Jump, absorbed, distrust
from morphquad_agent.flight.vehicle import Fault, Vehicle


class VioAlerts:
    """For one flight. It reads the estimator, and never the simulator's truth."""

    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator
        self._jumps = self._earlier_jumps = estimator.jumps
        self._told_of_noise = False

    def raise_on(self, vehicle: Vehicle) -> None:
        estimator = self._estimator
        if estimator.jumps != self._jumps:
            self._jumps = estimator.jumps
            jump, count = Jump(*estimator.jump), int(self._jumps - self._earlier_jumps)
            if reason := distrust(jump, Jump(*estimator.offset), count):
                vehicle.fault = vehicle.fault or Fault("vio_jumped", reason)
            else:
                vehicle.incidents.append(absorbed(jump))
        if estimator.noisy and not self._told_of_noise:
            self._told_of_noise = True
            times = math.sqrt(max(estimator.recent.level))
            words = f"VIO's noise rose to {times:.1f} times the airframe's figure or more"
            vehicle.incidents.append(("vio_noisy", words))
