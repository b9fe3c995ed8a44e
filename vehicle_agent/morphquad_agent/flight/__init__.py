"""The flight state machine. No I/O and no clock. Private."""
