"""Chooses few instants at which setpoints make our planner follow the authors' motion."""

import numpy as np
from numpy.typing import NDArray

from morphquad_missions.compiled import Array
from morphquad_missions.fields import MIN_DURATION_S
from morphquad_missions.importers.fitting import check_count, misfit
from morphquad_missions.importers.lab_motion import LabMotion, attitudes, knots_of, with_body_rates

_PROBES = np.arange(1, 20) / 20
# The planner takes the shortest turn, and remarks on typed angles 180° apart.
_LONGEST_TURN_DEG = 179.0
_MAX_PRUNING_PASSES = 40


def setpoint_states(motion: LabMotion, times: Array) -> Array:
    """States with body rates, rounded as they will be written."""
    states = motion.states(times)
    # Where a rate jumps, the mean of both sides rounds the corner evenly.
    states[:, 1:] = (states[:, 1:] + motion.states(times, "left")[:, 1:]) / 2
    # Their setpoint stays at the last waypoint, whatever rates it has.
    states[times == motion.times[-1], 1:] = 0
    states = with_body_rates(states)
    states[:, :, :3] = states[:, :, :3].round(5)
    states[:, :, 3:] = states[:, :, 3:].round(3)
    return states + 0.0


def choose_times(motion: LabMotion, required: Array) -> tuple[Array, Array]:
    """The setpoints' times, and the instants at which the source jumps too fast to follow."""
    times = required
    while True:
        check_count(len(times))
        failing = _failing(motion, times)
        middles = ((times[:-1] + times[1:]) / 2).round(3)
        room = np.minimum(middles - times[:-1], times[1:] - middles) >= MIN_DURATION_S - 1e-10
        if not (failing & room).any():
            return _pruned(motion, times, required), times[1:][failing]
        times = np.union1d(times, middles[failing & room])


def _pruned(motion: LabMotion, times: Array, required: Array) -> Array:
    """Halving toward a corner leaves a trail of setpoints, of which only the last is needed."""
    idle = 0
    for attempt in range(_MAX_PRUNING_PASSES):
        # Never two neighbours at once, so that each removal is judged alone.
        tried = ~np.isin(times, required) & (np.arange(len(times)) % 2 == attempt % 2)
        rest = times[~tried]
        spare = ~_failing(motion, rest)[np.searchsorted(rest, times[tried]) - 1]
        times = np.setdiff1d(times, times[tried][spare])
        idle = 0 if spare.any() else idle + 1
        if idle == 2:
            break
    return times


def _failing(motion: LabMotion, times: Array) -> NDArray[np.bool_]:
    states = setpoint_states(motion, times)
    at = (times[:-1, None] + np.diff(times)[:, None] * _PROBES).ravel()
    theirs = motion.states(at)
    errors = misfit(times, knots_of(states), at, theirs[:, 0, :3], attitudes(theirs))
    turns = np.abs(np.diff(states[:, 0, 3:], axis=0)).max(axis=1)
    worst = errors.reshape(-1, len(_PROBES)).max(axis=1)
    return np.asarray((worst > 1) | (turns > _LONGEST_TURN_DEG))
