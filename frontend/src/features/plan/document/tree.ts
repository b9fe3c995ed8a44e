import { parseDocument } from "yaml";

export type Path = readonly (string | number)[];
export type Fields = Record<string, unknown>;

// Parsing more than this on every edit would freeze the page.
const MAX_FORM_CHARACTERS = 400_000;

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce((node, key) => (node as Fields | null | undefined)?.[key], root) ?? undefined;
}

export function listAt(root: unknown, path: Path): unknown[] {
  const value = valueAt(root, path);
  return Array.isArray(value) ? value : [];
}

export function numbersAt(root: unknown, path: Path): number[] | undefined {
  const values = listAt(root, path);
  return values.length && values.every(Number.isFinite) ? (values as number[]) : undefined;
}

export function startsWith(path: Path, prefix: Path): boolean {
  return prefix.every((key, i) => path[i] === key);
}

/** A step or a disturbance is a map with one key, its kind. */
export function kindOf(item: unknown): string {
  return (isFields(item) && Object.keys(item)[0]) || "";
}

export function parse(text: string) {
  return parseDocument(text, { merge: true, keepSourceTokens: true });
}

export type Reading = { mission: Fields; obstacle?: never } | { mission?: never; obstacle: string };

/** The values in the text, valid as a mission or not, or else why the forms cannot show them. */
export function read(text: string): Reading {
  if (text.length > MAX_FORM_CHARACTERS) return { obstacle: "It is too long for the forms." };
  const broken = { obstacle: "Its text has a mistake that the forms cannot show." };
  try {
    const document = parse(text);
    const mission: unknown = document.toJS({ maxAliasCount: 10_000 });
    // An alias inside its own anchor gives a loop, on which this throws.
    JSON.stringify(mission);
    return document.errors.length === 0 && isFields(mission) ? { mission } : broken;
  } catch {
    return broken;
  }
}
