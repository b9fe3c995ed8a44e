import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { isMap, isScalar, isSeq } from "yaml";
import { fieldsOf, OBJECT_TYPES, referredType, schemaAt, unitOf } from "../document/schema";
import { objectIds } from "../document/starters";
import { type Path, parse, valueAt } from "../document/tree";

// Stands in for the word being typed, so that the parser can tell where it is.
const MARK = "__here__";

function find(node: unknown, path: Path): { path: Path; isKey: boolean } | undefined {
  if (isScalar(node)) return node.value === MARK ? { path, isKey: false } : undefined;
  if (isSeq(node)) return node.items.map((item, i) => find(item, [...path, i])).find(Boolean);
  if (!isMap(node)) return undefined;
  if (node.has(MARK)) return { path, isKey: true };
  return node.items.map(({ key, value }) => find(value, [...path, String(key)])).find(Boolean);
}

/** What the schema allows between `before` and `after`. */
export function suggest(before: string, after: string): Completion[] {
  const beginsKey = /(^|\n)[ -]*$/.test(before) && !/^ *:/.test(after);
  const document = parse(`${before}${MARK}${beginsKey ? ": " : ""}${after}`);
  const place = find(document.contents, []);
  if (!place) return [];
  let mission: unknown;
  try {
    mission = document.toJS();
  } catch {
    return [];
  }
  const { path, isKey } = place;
  const schema = schemaAt(path, mission);
  if (isKey) {
    const untyped = !schema && path[0] === "scene";
    const fields = untyped ? [["id", {}] as const, ["type", {}] as const] : [];
    return [...fields, ...fieldsOf(schema)]
      .filter(([key]) => valueAt(mission, [...path, key]) === undefined)
      .map(([label, field]) => ({
        label,
        apply: /^ *:/.test(after) ? label : `${label}: `,
        detail: "type" in field && !field.properties ? unitOf(field) : undefined,
        info: "description" in field ? field.description : undefined,
      }));
  }
  const type = referredType(schema);
  let values: unknown[] = schema?.type === "boolean" ? [true, false] : (schema?.enum ?? []);
  if (type) values = objectIds(mission, type);
  if (path[0] === "scene" && path[2] === "type") values = [...OBJECT_TYPES.keys()];
  return values.map((value) => ({ label: String(value) }));
}

export function complete(context: CompletionContext): CompletionResult | null {
  const word = context.matchBefore(/[a-z_][\w-]*/i);
  if (!word && !context.explicit) return null;
  const from = word?.from ?? context.pos;
  const options = suggest(context.state.sliceDoc(0, from), context.state.sliceDoc(context.pos));
  return { from, options, validFor: /^[\w-]*$/ };
}
