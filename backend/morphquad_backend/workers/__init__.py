"""Processes for long computations, which in the server would hold the GIL and stall telemetry."""
