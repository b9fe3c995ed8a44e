import { expect, test } from "vitest";
import { blendPose, locate } from "./fromApi";

test("times outside the samples stay on the first and last", () => {
  expect(locate([0, 2], -1)).toEqual({ index: 0, share: 0 });
  expect(locate([0, 2], 5)).toEqual({ index: 1, share: 0 });
});

test("halfway through a quarter turn is an eighth turn, whatever the quaternion's sign", () => {
  const positions = [
    [0, 0, 0],
    [2, 0, 4],
  ];
  const quaternions = [
    [1, 0, 0, 0],
    [-Math.SQRT1_2, 0, 0, -Math.SQRT1_2],
  ];
  const pose = blendPose(positions, quaternions, locate([0, 2], 1));
  const [w = 0, , , z = 0] = pose?.quaternion ?? [];
  expect(pose?.position).toEqual([1, 0, 2]);
  expect(2 * Math.atan(z / w)).toBeCloseTo(Math.PI / 4, 9);
});
