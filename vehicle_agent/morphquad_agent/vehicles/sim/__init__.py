"""The simulated vehicle. Private."""
