export const POSITION_CHANNELS = ["error_x_m", "error_y_m", "error_z_m"] as const;
export const ATTITUDE_CHANNELS = ["error_roll_deg", "error_pitch_deg", "error_yaw_deg"] as const;
export const ERROR_CHANNELS = [...POSITION_CHANNELS, ...ATTITUDE_CHANNELS];
