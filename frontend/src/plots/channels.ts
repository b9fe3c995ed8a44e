import { CM_PER_M, scaled } from "../ui/format";

export const POSITION_CHANNELS = ["error_x_m", "error_y_m", "error_z_m"] as const;
export const ATTITUDE_CHANNELS = ["error_roll_deg", "error_pitch_deg", "error_yaw_deg"] as const;
export const ERROR_CHANNELS = [...POSITION_CHANNELS, ...ATTITUDE_CHANNELS];

const xyz = (prefix: string) => [..."xyz"].map((axis) => prefix + axis);
const rotors = (prefix: string) => [1, 2, 3, 4].map((rotor) => prefix + rotor);

/** Channels that are read together, under a plot's title. */
export const CHANNEL_GROUPS: Record<string, readonly string[]> = {
  "Position error": POSITION_CHANNELS,
  "Attitude error": ATTITUDE_CHANNELS,
  Position: [...xyz(""), ...xyz("ref_")],
  Velocity: [...xyz("v"), ...xyz("ref_v")],
  Quaternion: ["qw", ...xyz("q")],
  "Body rates": xyz("w"),
  Thrust: rotors("thrust"),
  "Gimbal alpha": rotors("alpha"),
  "Gimbal beta": rotors("beta"),
  "Outside force": xyz("ext_f"),
  "Outside moment": xyz("ext_m"),
};

const UNITS: [RegExp, string][] = [
  [/^error_.*_m$/, "cm"],
  [/_deg$/, "deg"],
  [/^(ref_|true_)?[xyz]$/, "m"],
  [/^(ref_)?v[xyz]$/, "m/s"],
  [/^(ref_)?w[xyz]$/, "rad/s"],
  [/^(alpha|beta)/, "rad"],
  [/^(thrust|ext_f)/, "N"],
  [/^ext_m/, "N m"],
  [/^vio_age$/, "s"],
];

/** The unit that the page shows, which `shownFactor` converts to. */
export function unitOf(channel: string): string {
  return UNITS.find(([pattern]) => pattern.test(channel))?.[1] ?? "";
}

export function shownFactor(channel: string): number {
  return unitOf(channel) === "cm" ? CM_PER_M : 1;
}

export function shownValues(channel: string, values: readonly (number | null)[] = []) {
  return values.map((value) => scaled(value, shownFactor(channel)));
}

/** `error_x_m` becomes "x error". */
export function channelLabel(channel: string): string {
  return channel.replace(/^error_(.*)_(m|deg)$/, "$1 error");
}
