/** What a new object, step or disturbance begins as. */
import { fieldsOf, type Schema } from "./schema";
import { type Fields, listAt, valueAt } from "./tree";

// Each object stands in its own direction from the origin, where a task can reach it.
const STARTERS: Record<string, Fields> = {
  pipe: { from: [2, -1.5, 1.8], to: [2, 1.5, 1.8] },
  box: { center: [-1.5, -1.5, 0.4], size: [0.8, 0.8, 0.8] },
  valve: { center: [1.5, 0, 1.5], axis: [-1, 0, 0] },
  wall: { center: [0, 2, 1.5], normal: [0, -1, 0], size: [2, 3] },
  board: { center: [-2, 0, 1], normal: [1, 0, 0] },
  hand: { center: [0, -1.5, 1.5] },
  rotate: { axis: [0, 0, 1], angle: 90 },
  pull: { force: [5, 0, 0] },
  wind: { speed: 8, direction: [0, 1, 0] },
  vio_loss: { start: 5, duration: 0.3 },
  vio_jump: { shift: [0.05, 0, 0], start: 3 },
  impulse: { impulse: [1, 0, 0] },
};

export const STARTER_GEOFENCE = { min: [-4, -4, 0], max: [4, 4, 4.5] };

/** Kinds with no starter get the least that their required fields allow. */
export function starter(kind: string, schema: Schema | undefined): Fields {
  const least = (field: Schema): unknown =>
    field.prefixItems?.map(least) ?? field.enum?.[0] ?? Math.max(field.minimum ?? 0, 0);
  const required = fieldsOf(schema).filter(
    ([key, field]) => schema?.required?.includes(key) && field.type !== "string",
  );
  return {
    ...Object.fromEntries(required.map(([key, field]) => [key, least(field)])),
    ...STARTERS[kind],
  };
}

export function objectIds(mission: unknown, type?: string): string[] {
  return listAt(mission, ["scene"])
    .filter((item) => type === undefined || valueAt(item, ["type"]) === type)
    .map((item) => String(valueAt(item, ["id"])));
}

export function freeId(mission: unknown, stem: string): string {
  const taken = new Set(objectIds(mission));
  let id = stem;
  for (let n = 2; taken.has(id); n++) id = `${stem}-${n}`;
  return id;
}
