/** A task's figure has a name that ends in its unit, as in `press_force_n`. */
import { fixed, words } from "../../ui/format";

const UNITS = [
  { ending: "_m_s", unit: " m/s", digits: 2 },
  { ending: "_deg", unit: "°", digits: 1 },
  { ending: "_nm", unit: " N·m", digits: 2 },
  { ending: "_n", unit: " N", digits: 1 },
  { ending: "_m", unit: " m", digits: 3 },
  { ending: "_s", unit: " s", digits: 1 },
  { ending: "_percent", unit: "%", digits: 0 },
];

function unitOf(name: string) {
  return UNITS.find(({ ending }) => name.endsWith(ending)) ?? { ending: "", unit: "", digits: 3 };
}

export function figureName(name: string): string {
  return words(name.slice(0, name.length - unitOf(name).ending.length));
}

export function figureText(name: string, value: number | undefined): string {
  const { unit, digits } = unitOf(name);
  return value === undefined ? "–" : fixed(value, digits) + unit;
}

/** The names in any of them, in the order of their first appearance. */
export function namesIn(...figures: (Record<string, number> | null | undefined)[]): string[] {
  return [...new Set(figures.flatMap((each) => Object.keys(each ?? {})))];
}

/** An entry of a summary's `task`, which only a simulator fills. */
export function truthFact([name, value]: [string, number]): [string, string] {
  return [`${figureName(name)} (simulator's truth)`, figureText(name, value)];
}
