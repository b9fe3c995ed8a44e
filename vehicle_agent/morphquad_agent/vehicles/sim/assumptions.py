"""How the simulated vehicle differs from the airframe that the controller knows.

These are assumptions, not measurements. The flight code never reads them.
"""

import math

MASS_FACTOR = 1.03
INERTIA_FACTOR = 1.10
CENTRE_OF_MASS_M = (0.004, -0.003, 0.006)
ROTOR_GAINS = (1.02, 0.97, 1.00, 0.98)

SERVO_FREQUENCY_RAD_S = 35.0
SERVO_DAMPING = 0.9
SERVO_RATE_RAD_S = 8.48
SERVO_ACCELERATION_RAD_S2 = 150.0
SERVO_STEP_RAD = math.tau / 4096
ROTOR_LAG_S = 0.040
COMMAND_DELAY_S = 0.0075

DOWNWASH_LOSS = 0.30
DOWNWASH_SCALE_M = 0.076

IMU_RATE_HZ = 800.0
GYRO_NOISE_RAD_S = 0.01

FRICTION = 0.6
HARD_LANDING_M_S = 1.5
