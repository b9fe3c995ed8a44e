"""From a state and a reference to actuator commands. No I/O and no clock. Private."""
