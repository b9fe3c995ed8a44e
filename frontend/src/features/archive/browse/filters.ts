import { readNumber } from "../../../ui/fields/numbers";
import { CM_PER_M } from "../../../ui/format";

const AS_TYPED = [
  "q",
  "mission",
  "vehicle",
  "kind",
  "outcome",
  "object",
  "task_failed",
  "tag",
  "deleted",
];
export const FILTERS = [...AS_TYPED, "from", "to", "min", "max"];

export function rmseBound(centimetres: string): number | undefined {
  try {
    return readNumber(centimetres) / CM_PER_M;
  } catch {
    return undefined;
  }
}

/** The server's filter for the address, whose days are local and whose RMSE is in centimetres. */
export function filterQuery(address: URLSearchParams): string {
  const typed = (name: string) => address.get(name) ?? "";
  const moment = (day: string, time: string) => {
    const date = new Date(`${day}T${time}`);
    return /^\d{4}-/.test(day) && date.getFullYear() >= 1900 ? date.toISOString() : undefined;
  };
  const wanted = {
    ...Object.fromEntries(AS_TYPED.map((name) => [name, typed(name)])),
    since: moment(typed("from"), "00:00:00"),
    until: moment(typed("to"), "23:59:59.999"),
    min_rmse_m: rmseBound(typed("min"))?.toString(),
    max_rmse_m: rmseBound(typed("max"))?.toString(),
  };
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(wanted)) if (value) query.set(name, value);
  return query.toString();
}
