"""From sensors to a state. No I/O and no clock. Private."""
