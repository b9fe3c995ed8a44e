# The vehicle as the controller knows it. Copy this file and pass it with --airframe.
# "paper" is the MorphQuad paper, and "firmware" is its authors' public PX4 branch.
format: 1
name: MorphQuad

mass_kg: 4.56                            # paper
inertia_kg_m2: [0.0452, 0.0889, 0.1260]  # firmware
half_length_m: 0.1905                    # paper, firmware: rotors 1 and 2 are this far forward
half_width_m: 0.2032                     # paper, firmware: rotors 1 and 4 are this far left

max_thrust_n: 24.5                       # paper: usable, for each coaxial pair
rotor_lag_s: 0.04                        # assumed
gimbal_range_deg: 1080                   # paper: either way on both axes, set by the cables
servo_rate_rad_s: 8.48                   # ROBOTIS manual: the slower model, unloaded at 5 V
servo_lag_s: 0.051                       # assumed
command_delay_s: 0.0075                  # assumed

duct_radius_m: 0.10                      # assumed
body_size_m: [0.30, 0.16, 0.10]          # assumed
leg_length_m: 0.15                       # assumed: from the centre to the soles
foot_spread_m: [0.26, 0.26]              # assumed: between the feet, along body x and y
battery_hover_s: 300                     # assumed
# With the feet on a surface: the share of thrust that a rotor gains by blowing square at it, and
# loses by blowing along it. It corrects the measured pressing force.
surface_effect: 0.10                     # assumed

# The tools, mounted when a mission's steps need them. Assumed.
nail_reach_m: 0.12                       # from the centre down to the tip
fork:
  reach_m: 0.55                          # from the centre forward to the tips
  prong_length_m: 0.11
  prong_spread_m: 0.16
  radius_m: 0.005

# What the estimator expects of its sensors. Assumed; IMU noise is that of one sample, in flight.
sensors:
  gyro_noise_rad_s: 0.01
  accel_noise_m_s2: 0.3
  gyro_bias_rad_s: 0.005
  accel_bias_m_s2: 0.05
  vio_noise_m: 0.005
  vio_noise_deg: 0.3
  vio_drift_m_per_minute: 0.01

# The peaks used when a mission leaves a duration out. Assumed.
pace:
  speed_m_s: 0.8
  acceleration_m_s2: 1.0
  turn_rate_deg_s: 60
  turn_acceleration_deg_s2: 90

# The authors' flight gains are unpublished. These were tuned in the simulator, and all profiles
# share them.
gains:
  position_n_m: 56
  velocity_n_s_m: 27
  attitude_nm_rad: [2.6, 5.1, 11.0]
  rate_nm_s_rad: [0.58, 1.15, 1.9]
  force_filter_hz: 0.8
  moment_filter_hz: 1.0
  predictor_pole_rad_s: 10               # firmware
  force_limit_n: 50                      # firmware
  moment_limit_nm: 10                    # firmware
  actuator_boost: 1.5                    # the default profile's inner loop; 0 turns it off

# The room that this vehicle flies in, whatever a mission says.
# geofence: {min: [-3, -3, 0], max: [3, 3, 4]}

# Any of a mission's `failsafes` fields, as this vehicle's defaults.
# failsafes: {on_link_loss: land}
