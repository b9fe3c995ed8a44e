import { CHANNELS } from "../api/tables.gen";
import { CM_PER_M, scaled } from "../ui/format";

export const POSITION_CHANNELS = ["error_x_m", "error_y_m", "error_z_m"] as const;
export const ATTITUDE_CHANNELS = ["error_roll_deg", "error_pitch_deg", "error_yaw_deg"] as const;
export const ERROR_CHANNELS = [...POSITION_CHANNELS, ...ATTITUDE_CHANNELS];

const POSITION_ERROR = /^error_.*_m$/;
const BY_COLUMN = new Map<string, (typeof CHANNELS)[number]>(
  CHANNELS.flatMap((channel) => channel.columns.map((name) => [name, channel] as const)),
);

/** Each vector of the trace with its reference, titled by its description up to the first comma. */
function traceGroups(): [string, string[]][] {
  return CHANNELS.flatMap(({ columns, description }) => {
    const isReference = columns[0].startsWith("ref_") && BY_COLUMN.has(columns[0].slice(4));
    if (columns.length === 1 || isReference) return [];
    const references = columns.map((name) => `ref_${name}`).filter((name) => BY_COLUMN.has(name));
    return [[description.replace(/,.*/, ""), [...columns, ...references]]];
  });
}

/** Channels that are read together, under a plot's title. */
export const CHANNEL_GROUPS: Record<string, readonly string[]> = {
  "Position error": POSITION_CHANNELS,
  "Attitude error": ATTITUDE_CHANNELS,
  ...Object.fromEntries(traceGroups()),
};

/** The unit that the page shows, which `shownFactor` converts to. */
export function unitOf(channel: string): string {
  if (POSITION_ERROR.test(channel)) return "cm";
  if (/^error_.*_deg$/.test(channel)) return "deg";
  return BY_COLUMN.get(channel)?.unit ?? "";
}

export function descriptionOf(channel: string): string | undefined {
  return BY_COLUMN.get(channel)?.description;
}

export function shownFactor(channel: string): number {
  return POSITION_ERROR.test(channel) ? CM_PER_M : 1;
}

export function shownValues(channel: string, values: readonly (number | null)[] = []) {
  return values.map((value) => scaled(value, shownFactor(channel)));
}

/** `error_x_m` becomes "x error". */
export function channelLabel(channel: string): string {
  return channel.replace(/^error_(.*)_(m|deg)$/, "$1 error");
}
