/** The mission's JSON Schema, from which the forms and the completions are made. */
import published from "../../../../../docs/mission.schema.json";
import { type Path, valueAt } from "./tree";

export interface Schema {
  $ref?: string;
  $defs?: Record<string, Schema>;
  anyOf?: Schema[];
  oneOf?: Schema[];
  type?: string;
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: (string | number)[];
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
  prefixItems?: Schema[];
  minimum?: number;
  maximum?: number;
  maxLength?: number;
}

const MISSION = published as unknown as Schema;

/** Follows references, and drops the `null` that stands for a field left out. */
export function resolve(schema: Schema): Schema {
  const { $ref, anyOf, ...own } = schema;
  const target = $ref ? MISSION.$defs?.[$ref.split("/").at(-1) ?? ""] : anyOf?.[0];
  return target ? { ...resolve(target), ...own } : schema;
}

export function fieldsOf(schema: Schema | undefined): [string, Schema][] {
  return Object.entries(schema?.properties ?? {}).map(([key, field]) => [key, resolve(field)]);
}

export const OBJECT_TYPES = new Map(
  (MISSION.properties?.scene?.items?.oneOf ?? [])
    .map(resolve)
    .map((schema) => [String(schema.properties?.type?.const), schema]),
);

/** `mission` tells which type each scene object has. */
export function schemaAt(path: Path, mission: unknown): Schema | undefined {
  let schema: Schema | undefined = MISSION;
  for (const [depth, key] of path.entries()) {
    const child: Schema | undefined =
      typeof key === "number" ? schema?.items : schema?.properties?.[key];
    schema = child && resolve(child);
    if (schema?.oneOf) {
      schema = OBJECT_TYPES.get(String(valueAt(mission, [...path.slice(0, depth + 1), "type"])));
    }
  }
  return schema;
}

/** The type of scene object whose id the field holds. */
export function referredType(schema: Schema | undefined): string | undefined {
  return /^The id of an? (\w+) in the scene/.exec(schema?.description ?? "")?.[1];
}

const UNITS: Record<string, string> = {
  "newton metres": "N·m",
  "newton seconds": "N·s",
  "metres a second squared": "m/s²",
  "degrees a second squared": "°/s²",
  "metres a second": "m/s",
  "degrees a second": "°/s",
  metres: "m",
  degrees: "°",
  newtons: "N",
  seconds: "s",
  kilograms: "kg",
  percent: "%",
};
const UNIT_WORDS = new RegExp(Object.keys(UNITS).join("|"));

export function unitOf({ description = "" }: Schema): string | undefined {
  return UNITS[UNIT_WORDS.exec(description.toLowerCase())?.[0] ?? ""];
}

const COMPONENTS: [RegExp, string[]][] = [
  [/^Roll, pitch/, ["roll", "pitch", "yaw"]],
  [/w, x, y, z/, ["w", "x", "y", "z"]],
  [/^Width and height/, ["width", "height"]],
  [/right and up/, ["right", "up"]],
  [/body's axes|forward, left/, ["forward", "left", "up"]],
  [/clockwise \(0 or less\)/, ["min", "max"]],
  [/^Side lengths|axis of the turn/, ["x", "y", "z"]],
];

/** Whether the field means nothing beside the others, as a wheel's spokes do on a lever. */
export function isUnused(path: Path, key: string, mission: unknown): boolean {
  const value = (name: string) => valueAt(mission, [...path, name]);
  if (value("type") !== "valve") return false;
  return (value("handle") === "lever" ? ["diameter", "spokes"] : ["length"]).includes(key);
}

export function componentsOf({ description = "" }: Schema): string[] {
  return COMPONENTS.find(([pattern]) => pattern.test(description))?.[1] ?? ["east", "north", "up"];
}
