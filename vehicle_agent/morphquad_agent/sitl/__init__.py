"""The simulated vehicle as hardware: flown from outside, through throttles and a servo bus."""
