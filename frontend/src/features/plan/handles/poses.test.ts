import { Quaternion } from "three";
import { expect, test } from "vitest";
import { attitudeAt, frameOf, toRpy } from "./poses";
import { RPY_VECTORS } from "./rpyVectors.gen";

test.each(RPY_VECTORS)("rpy $rpy converts as it does in Python", ({ rpy, quaternion }) => {
  const expected = frameOf({ position: [0, 0, 0], quaternion }).quaternion;
  const converted = attitudeAt({ rpy: [...rpy] }, []) ?? new Quaternion(0, 0, 0, 0);
  expect(converted.angleTo(expected)).toBeLessThan(1e-6);
  expect(toRpy(expected)).toEqual(rpy);
});
