import { Quaternion, Vector3 } from "three";
import { expect, test } from "vitest";
import { handleAt } from "./handles";
import { attitudeAt } from "./poses";

test("positive pitch lowers the nose, after the yaw", () => {
  const attitude = attitudeAt({ rpy: [0, 30, 90] }, []) ?? new Quaternion();
  const nose = new Vector3(1, 0, 0).applyQuaternion(attitude);
  expect(nose.distanceTo(new Vector3(0, Math.sqrt(0.75), -0.5))).toBeLessThan(1e-12);
});

function stretched(mission: Record<string, unknown>, path: (string | number)[], by: number[]) {
  const handle = handleAt(mission, path);
  const edits = handle?.drags.scale?.({ ...handle, scale: new Vector3().fromArray(by) });
  return Object.fromEntries(edits?.map((edit) => [edit.path.at(-1), edit.value]) ?? []);
}

test("a pipe grows about its middle", () => {
  const scene = [{ type: "pipe", from: [1, 0, 1], to: [1, 3, 5] }];
  expect(stretched({ scene }, ["scene", 0], [2, 1, 3])).toEqual({
    from: [1, -1.5, -1],
    to: [1, 4.5, 7],
    diameter: 0.6,
  });
});

test("a wheel grows in diameter, and a lever in length", () => {
  const wheel = { type: "valve", center: [1, 0, 1], axis: [-1, 0, 0] };
  const scene = [wheel, { ...wheel, handle: "lever" }];
  expect(stretched({ scene }, ["scene", 0], [1, 2, 1])).toEqual({ diameter: 0.6 });
  expect(stretched({ scene }, ["scene", 1], [1, 2, 1])).toEqual({ length: 0.5 });
});

test("the geofence keeps its bottom when it grows", () => {
  const geofence = { min: [0, 0, 0], max: [2, 2, 2] };
  expect(stretched({ geofence }, ["geofence"], [2, 1, 2])).toEqual({
    min: [-1, 0, 0],
    max: [3, 2, 4],
  });
});

test("a hand can only be moved, as it has no size or attitude", () => {
  const mission = { scene: [{ id: "h", type: "hand", center: [1, 0, 1] }] };
  expect(Object.keys(handleAt(mission, ["scene", 0])?.drags ?? {})).toEqual(["translate"]);
});
