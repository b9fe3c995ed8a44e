"""What passes between the flight code and a vehicle on each tick."""

from morphquad_missions.compiled import record_type

# The estimate. Angular velocity is in the body frame; gimbal angles are measured and unwrapped.
STATE = record_type(position=3, quaternion=4, velocity=3, angular_velocity=3, alpha=4, beta=4)
COMMAND = record_type(alpha=4, beta=4, thrust=4)
# For the record only. A real vehicle leaves it NaN.
TRUTH = record_type(position=3, quaternion=4, thrust=4)
