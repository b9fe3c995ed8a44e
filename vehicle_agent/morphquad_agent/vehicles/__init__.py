"""The vehicles that the flight code can fly. Private."""
