"""From a wrench to eight gimbal angles and four thrusts. Private."""
