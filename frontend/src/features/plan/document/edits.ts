/** Edits that touch only the characters they must, so that comments and layout survive. */
import { isMap, isScalar, isSeq, type Pair, type YAMLMap, type YAMLSeq } from "yaml";
import {
  commentedStart,
  endOf,
  inline,
  keyOf,
  lineEnd,
  lineStart,
  splice,
  startOf,
} from "./source";
import { type Fields, isFields, listAt, type Path, parse, read, valueAt } from "./tree";

/** A value of `undefined` removes the field. */
export interface Edit {
  path: Path;
  value: unknown;
}

/** The deepest node on the path that is written out, and not reached through an alias. */
function descend(text: string, path: Path) {
  let node: unknown = parse(text).contents;
  let pair: Pair | undefined;
  let depth = 0;
  for (const key of path) {
    const found = isMap(node) ? node.items.find((item) => keyOf(item) === key) : undefined;
    const item = isSeq(node) ? node.items[key as number] : found?.value;
    if (!item) break;
    [node, pair] = [item, found];
    depth++;
  }
  return { node, pair, depth };
}

function withValue(root: unknown, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  const child = withValue(valueAt(root, [key]), rest, value);
  if (Array.isArray(root)) return root.with(key as number, child);
  const fields: Fields = { ...(isFields(root) ? root : {}), [key]: child };
  if (child === undefined) delete fields[key];
  return fields;
}

/** What follows a key's colon. A list of maps gets a line for each. */
function afterColon(value: unknown, indent: string | undefined): string {
  if (indent === undefined || !Array.isArray(value) || !isFields(value[0])) {
    return ` ${inline(value)}`;
  }
  return value.map((item) => `\n${indent}  - ${inline(item)}`).join("");
}

function indentOf(text: string, node: unknown): string {
  return " ".repeat(startOf(node) - lineStart(text, startOf(node)));
}

function addPair(text: string, map: YAMLMap, key: string, value: unknown): string {
  const last = map.items.at(-1);
  if (map.flow) {
    const at = last ? endOf(text, last) : startOf(map) + 1;
    return splice(text, at, at, `${last ? ", " : ""}${key}: ${inline(value)}`);
  }
  const indent = indentOf(text, last);
  const steps = map.items.find((pair) => keyOf(pair) === "steps");
  const before = steps && key !== "disturbances";
  const at = before ? commentedStart(text, startOf(steps)) : lineEnd(text, endOf(text, last));
  return splice(text, at, at, `${indent}${key}:${afterColon(value, indent)}\n`);
}

function removePair(text: string, map: YAMLMap, index: number): string {
  const [previous, pair, next] = [-1, 0, 1].map((offset) => map.items[index + offset]);
  const [from, to] = [startOf(pair), endOf(text, pair)];
  if (map.flow) {
    if (next) return splice(text, from, startOf(next), "");
    return splice(text, previous ? endOf(text, previous) : from, to, "");
  }
  if (!previous && !next) return splice(text, from, to, "{}");
  const firstOfItem = text.slice(lineStart(text, from), from).trim() !== "";
  if (firstOfItem) return splice(text, from, startOf(next), "");
  return splice(text, lineStart(text, from), lineEnd(text, to), "");
}

function replaceNode(text: string, node: unknown, pair: Pair | undefined, value: unknown): string {
  const end = endOf(text, node);
  const block = (isMap(node) || isSeq(node)) && !node.flow;
  const empty = isScalar(node) && startOf(node) >= end;
  if (!pair || !(block || empty || (isSeq(node) && node.items.length === 0))) {
    return splice(text, startOf(node), end, inline(value));
  }
  const colon = text.indexOf(":", endOf(text, pair.key)) + 1;
  const ownLine = text.slice(lineStart(text, startOf(pair)), startOf(pair)) === "";
  return splice(text, colon, end, afterColon(value, ownLine ? "" : undefined));
}

function setValue(text: string, { path, value }: Edit): string {
  const { mission } = read(text);
  if (JSON.stringify(valueAt(mission, path)) === JSON.stringify(value)) return text;
  const wanted = withValue(mission, path, value);
  const { node, pair, depth } = descend(text, value === undefined ? path.slice(0, -1) : path);
  if (isMap(node) && depth < path.length) {
    const key = String(path[depth]);
    const index = node.items.findIndex((item) => keyOf(item) === key);
    if (index < 0) return addPair(text, node, key, valueAt(wanted, path.slice(0, depth + 1)));
    const removed = removePair(text, node, index);
    // A merged value may show through; null then says that it is left out.
    return setValue(removed, { path, value });
  }
  if (isSeq(node) && Array.isArray(value) && depth === path.length) {
    if (node.items.length === value.length) {
      return applyEdits(
        text,
        value.map((item, i) => ({ path: [...path, i], value: item })),
      );
    }
  }
  return replaceNode(text, node, pair, valueAt(wanted, path.slice(0, depth)));
}

function ended(text: string): string {
  return text.endsWith("\n") ? text : `${text}\n`;
}

function checked(text: string): string {
  if (read(text).mission) return text;
  throw new Error("That change would break the text, as by removing an anchor. Make it in Text.");
}

export function applyEdits(text: string, edits: readonly Edit[]): string {
  return edits.reduce((current, edit) => checked(setValue(current, edit)), ended(checked(text)));
}

/** An item of the new list: the index of an old one, or a new value. */
export type Slot = number | { value: unknown };

function rearrangeBlock(text: string, list: YAMLSeq, slots: readonly Slot[]): string {
  const tokens = list.srcToken?.type === "block-seq" ? list.srcToken.items : [];
  const dashes = tokens.flatMap(({ start }) => start.filter(({ type }) => type === "seq-item-ind"));
  const starts = dashes.map(({ offset }) => commentedStart(text, offset));
  const end = lineEnd(text, endOf(text, list));
  const indent = indentOf(text, list);
  const lines = slots.map((slot) =>
    typeof slot === "number"
      ? text.slice(starts[slot], starts[slot + 1] ?? end)
      : `${indent}- ${inline(slot.value)}\n`,
  );
  return splice(text, starts[0] ?? end, end, lines.join(""));
}

/** Adds, removes, repeats or reorders a list's items. Each takes its comments along. */
export function rearrange(source: string, path: Path, change: (slots: Slot[]) => Slot[]): string {
  const text = ended(checked(source));
  const items = listAt(read(text).mission, path);
  const slots = change([...items.keys()]);
  const { node, depth } = descend(text, path);
  if (depth === path.length && isSeq(node) && !node.flow && slots.length > 0) {
    return checked(rearrangeBlock(text, node, slots));
  }
  const value = slots.map((slot) => (typeof slot === "number" ? items[slot] : slot.value));
  const sameLength = value.length === items.length;
  const cleared = sameLength ? applyEdits(text, [{ path, value: [] }]) : text;
  return applyEdits(cleared, [{ path, value }]);
}
