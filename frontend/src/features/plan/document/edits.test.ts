import { expect, test } from "vitest";
import { applyEdits, rearrange } from "./edits";
import { type Path, read, valueAt } from "./tree";

const TEXT = `# Hall B
format: 1
description: >-
  Two
  lines

steps:
  # Clear of the bench
  - takeoff: {height: 1.20}   # measured
  - move: &there
      position: [1,  2, 3]  # by the door
      duration: 4
  - move: *there
  - move: {<<: *there, rpy: [0, 0, 9]}
  - land:
# The end
`;
const set = (path: Path, value: unknown, text = TEXT) => applyEdits(text, [{ path, value }]);

test.each<[Path, unknown, string, string]>([
  [["steps", 0, "takeoff", "height"], 2, "1.20}", "2}"],
  [["steps", 0, "takeoff", "duration"], 3, "1.20}", "1.20, duration: 3}"],
  [["steps", 0, "takeoff", "height"], undefined, "{height: 1.20}", "{}"],
  [["steps", 1, "move", "position"], [1, 5, 3], "[1,  2, 3]", "[1,  5, 3]"],
  [["steps", 1, "move", "duration"], undefined, "      duration: 4\n", ""],
  [["steps", 2, "move", "duration"], 7, ": *there\n", ": {position: [1, 2, 3], duration: 7}\n"],
  [["steps", 3, "move", "duration"], undefined, "9]}", "9], duration: null}"],
  [["steps", 4, "land", "duration"], 5, "land:", "land: {duration: 5}"],
  [["description"], "a: #b", ">-\n  Two\n  lines", '"a: #b"'],
  [["start", "position"], [0, 0, 1], "steps:", "start: {position: [0, 0, 1]}\nsteps:"],
])("setting %j to %j changes nothing else", (path, value, before, after) => {
  expect(set(path, value)).toBe(TEXT.replace(before, after));
});

test("a moved step takes its comments along", () => {
  const takeoff = "  # Clear of the bench\n  - takeoff: {height: 1.20}   # measured\n";
  expect(rearrange(TEXT, ["steps"], () => [1, 2, 3, 4, 0])).toBe(
    TEXT.replace(takeoff, "").replace("# The end", `${takeoff}# The end`),
  );
});

test("a list can be begun, emptied and begun again", () => {
  const add = (text: string) => rearrange(text, ["scene"], () => [{ value: { id: "no" } }]);
  expect(add(TEXT)).toContain('scene:\n  - {id: "no"}\nsteps:');
  expect(add(rearrange(add(TEXT), ["scene"], () => []))).toBe(add(TEXT));
});

test("removing an anchor that is in use is refused", () => {
  expect(() => rearrange(TEXT, ["steps"], () => [0, 2])).toThrow("anchor");
});

test("JSON can be edited too", () => {
  const json = JSON.stringify({ steps: [{ hold: {} }, { land: {} }] }, null, 2);
  const swapped = rearrange(json, ["steps"], () => [1, 0]);
  const edited = set(["steps", 1, "hold", "duration"], 3, swapped);
  expect(valueAt(read(edited).mission, ["steps"])).toEqual([
    { land: {} },
    { hold: { duration: 3 } },
  ]);
});
