import { Quaternion, Vector3 } from "three";
import { expect, test } from "vitest";
import { NOSE_CAMERA, turnToNose, UP } from "./cameras";
import { ForceArrow } from "./force";

test("the onboard camera looks along the nose, upright", () => {
  expect(new Vector3(0, 0, -1).applyQuaternion(NOSE_CAMERA).x).toBeCloseTo(1);
  expect(new Vector3(0, 1, 0).applyQuaternion(NOSE_CAMERA).z).toBeCloseTo(1);
});

test("the chase view turns the short way, and keeps still at 90° of pitch", () => {
  expect(turnToNose(3, new Quaternion().setFromAxisAngle(UP, -3))).toBeCloseTo(2 * Math.PI - 6);
  for (const pitch of [1.56, 1.58]) {
    expect(turnToNose(1, new Quaternion().setFromAxisAngle(new Vector3(0, 1, 0), pitch))).toBe(0);
  }
});

test("the force arrow points along the force, and an absent force draws none", () => {
  const arrow = new ForceArrow(0);
  arrow.show([1, 2, 3], [0, -6, 8]);
  const along = UP.clone().applyQuaternion(arrow.quaternion);
  expect(arrow.visible).toBe(true);
  expect(along.distanceTo(new Vector3(0, -0.6, 0.8))).toBeCloseTo(0);
  arrow.show([1, 2, 3], null);
  expect(arrow.visible).toBe(false);
});
