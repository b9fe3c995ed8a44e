import { expect, test } from "vitest";
import { suggest } from "./completion";

const SCENE = "scene:\n  - {id: v1, type: valve}\n  - {id: w1, type: wall}\n";

test.each([
  ["steps:\n  - |\n", "turn_valve"],
  ["steps:\n  - takeoff: {|}\n", "height"],
  ["steps:\n  - perch:\n      wall: w1\n      |\n", "nail"],
  ["scene:\n  - {id: a, type: valve, |}\n", "spokes"],
  ["scene:\n  - {id: a, type: |}\n", "board"],
])("%j offers %s", (text, label) => {
  const [before = "", after = ""] = text.split("|");
  expect(suggest(before, after).map((option) => option.label)).toContain(label);
});

test("a task is offered only objects of its type", () => {
  expect(suggest(`${SCENE}steps:\n  - turn_valve: {valve: `, "}\n")).toEqual([{ label: "v1" }]);
});
