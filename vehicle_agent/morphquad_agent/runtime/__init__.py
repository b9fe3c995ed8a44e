"""The agent as a running process: threads, clocks and files around the autopilot."""
