"""The paper's experiments, flown in the simulator and held against our targets. Private."""
