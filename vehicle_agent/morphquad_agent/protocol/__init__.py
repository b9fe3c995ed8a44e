"""What the agent and its server say to each other: commands, telemetry, events and findings."""
