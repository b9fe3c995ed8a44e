type Maybe = number | null | undefined;

/** A dash stands for an absent value, which must never read as zero. */
export function fixed(value: Maybe, digits: number): string {
  if (value == null || !Number.isFinite(value)) return "–";
  const text = Math.abs(value).toFixed(digits);
  return value < 0 && Number(text) !== 0 ? `−${text}` : text;
}

/** An absent value has no unit either. */
export function measured(value: Maybe, digits: number, unit: string): string {
  return fixed(value, digits) + (value == null ? "" : unit);
}

export function scaled(value: Maybe, factor: number): number | null {
  return value == null ? null : value * factor;
}

export const CM_PER_M = 100;
export const DEG_PER_RAD = 180 / Math.PI;

export function centimetres(metres: Maybe): string {
  return fixed(scaled(metres, CM_PER_M), 2);
}

export function seconds(value: Maybe): string {
  return `${fixed(value, 1)} s`;
}

/** Local time, year first, so that no reader can mistake the day for the month. */
export function dateTime(iso: string): string {
  return new Date(iso).toLocaleString("sv-SE");
}

/** `inspect_pipe` becomes "Inspect pipe". */
export function words(name: string): string {
  return capitalised(name.replace(/[_-]/g, " ").replace(/\bvio\b/, "VIO"));
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** `speed_error_m_s` becomes `speed_error`, for a box that shows the unit itself. */
export function withoutUnit(name: string): string {
  return name.replace(/(_(n|nm|m|s|rad|deg|hz|percent))+(?=\.|$)/, "");
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function percentage(share: number): string {
  // Rounding must not turn "nearly all" into all, or "a few" into none.
  const percent = share > 0 && share < 1 ? Math.min(99.9, Math.max(0.1, 100 * share)) : 100 * share;
  return `${Number(percent.toFixed(1))}%`;
}
