import math

from morphquad_agent.vehicles.sim.assumptions import TURBULENCE_TIME_S
from morphquad_missions.compiled import compiled


@compiled
def next_gust(gust: float, noise: float, dt: float) -> float:
    """One step of a first-order Gauss–Markov process whose standard deviation is 1."""
    kept = math.exp(-dt / TURBULENCE_TIME_S)
    return kept * gust + math.sqrt(1 - kept * kept) * noise
