/** Places in YAML source, and values written as source. */
import { isCollection, isNode, isPair, type Pair } from "yaml";
import { isFields } from "./tree";

const PLAIN = /^\p{L}([\p{L}\p{N} _.-]*[\p{L}\p{N}_.])?$/u;
const RESERVED = /^(true|false|null|yes|no|on|off|nan|inf|infinity)$/i;

/** A value on one line. */
export function inline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (isFields(value)) {
    const pairs = Object.entries(value).map(([key, item]) => `${inline(key)}: ${inline(item)}`);
    return `{${pairs.join(", ")}}`;
  }
  const plain = typeof value === "string" && PLAIN.test(value) && !RESERVED.test(value);
  return plain ? value : JSON.stringify(value ?? null);
}

export function splice(text: string, from: number, to: number, insert: string): string {
  return text.slice(0, from) + insert + text.slice(to);
}

export function lineStart(text: string, at: number): number {
  return at === 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1;
}

/** Just past the line's break. */
export function lineEnd(text: string, at: number): number {
  return text.indexOf("\n", at) + 1 || text.length;
}

/** The start of the line, or of the comment lines that stand directly over it. */
export function commentedStart(text: string, at: number): number {
  let start = lineStart(text, at);
  while (start > 0 && /^\s*#/.test(text.slice(lineStart(text, start - 1), start))) {
    start = lineStart(text, start - 1);
  }
  return start;
}

export function startOf(node: unknown): number {
  if (isPair(node)) return startOf(node.key);
  return (isNode(node) && node.range?.[0]) || 0;
}

/** Where the last character of a value ends, before any comment or blank line. */
export function endOf(text: string, node: unknown): number {
  if (isPair(node)) return endOf(text, node.value ?? node.key);
  if (isCollection(node) && !node.flow) return endOf(text, node.items.at(-1));
  let end = (isNode(node) && node.range?.[1]) || 0;
  while (/\s/.test(text[end - 1] ?? "")) end--;
  return end;
}

export function keyOf(pair: Pair): string {
  return String(pair.key);
}
