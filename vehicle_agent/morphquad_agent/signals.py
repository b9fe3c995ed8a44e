"""What passes between the flight code and a vehicle on each tick."""

from morphquad_missions.compiled import record_type

# The estimate. Angular velocity is in the body frame; gimbal angles are measured and unwrapped.
# `vio_age` is the age of the last pose that was fused, and `battery` the share of charge left.
STATE = record_type(
    position=3, quaternion=4, velocity=3, angular_velocity=3, alpha=4, beta=4, vio_age=1, battery=1
)
COMMAND = record_type(alpha=4, beta=4, thrust=4)
# For the record only. A real vehicle leaves it NaN.
TRUTH = record_type(position=3, quaternion=4, thrust=4)
