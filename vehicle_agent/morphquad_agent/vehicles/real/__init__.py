"""A real aircraft: its configuration, and what joins its autopilot and servos."""
