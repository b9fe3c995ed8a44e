"""The simulated vehicle's imperfections, its sensors and its surroundings.

These are assumptions, not measurements. The flight code never reads this module, but the default
airframe file gives it many of the same values: the rotor lag, the command delay, the servo rate,
the endurance, and the noise, bias and drift of the IMU and VIO. Its servo lag matches the servo
model here. It is not told of the errors in mass, inertia, centre of mass and rotor gain, or of the
effects of the air. A truth file replaces some of them.
"""

import math

MASS_FACTOR = 1.03
INERTIA_FACTOR = 1.10
CENTRE_OF_MASS_M = (0.004, -0.003, 0.006)
ROTOR_GAINS = (1.02, 0.97, 1.00, 0.98)
TOOL_MASS_KG = {"fork": 0.15, "nail": 0.02}
HOVER_ENDURANCE_S = 300.0

SERVO_FREQUENCY_RAD_S = 35.0
SERVO_DAMPING = 0.9
SERVO_RATE_RAD_S = 8.48
SERVO_ACCELERATION_RAD_S2 = 150.0
SERVO_STEP_RAD = math.tau / 4096
ROTOR_LAG_S = 0.040
COMMAND_DELAY_S = 0.0075

DOWNWASH_LOSS = 0.30
DOWNWASH_SCALE_M = 0.076
SURFACE_RANGE_DIAMETERS = 2.0
SURFACE_CHANGE = 0.10
SURFACE_FLUCTUATION = 0.05
WIND_SPEED_M_S = 30.0
WIND_FORCE_N = 10.0
WIND_VARIATION = 0.20
TURBULENCE_TIME_S = 0.1

IMU_RATE_HZ = 800.0
GYRO_NOISE_RAD_S = 0.01
ACCEL_NOISE_M_S2 = 0.3
GYRO_BIAS_RAD_S = 0.005
ACCEL_BIAS_M_S2 = 0.05
VIO_RATE_HZ = 30.0
VIO_DELAY_S = 0.030
VIO_NOISE_M = 0.005
VIO_NOISE_RAD = math.radians(0.3)
VIO_DRIFT_M_PER_MINUTE = 0.01
CAMERA_RATE_HZ = 30.0
CAMERA_DELAY_S = 0.060
# A share of the image's side.
LANDMARK_NOISE = 0.001

FRICTION = 0.6
HARD_CONTACT_M_S = 1.5
WHEEL_INERTIA_KG_M2 = 0.02
NAIL_RESISTANCE_N = 10.0
NAIL_GRIP_M = 0.005
MAGNET_FORCE_N = 3.0
MAGNET_REACH_M = 0.003
