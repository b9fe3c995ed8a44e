import { Group, Vector3 } from "three";
import { expect, test } from "vitest";
import { sceneBounds } from "./bounds";
import { place } from "./objects";
import { PALETTES } from "./palette";
import { Polyline } from "./polyline";
import { VehicleModel } from "./vehicle";

test.each([
  [0, 0],
  [0.7, -0.4],
  [-2.5, 1.9],
  [14, Math.PI / 2],
])("the motors point along the thrust direction at alpha %f, beta %f", (a, b) => {
  const shape = { rotorPositions: [[0.2, 0.2, 0]], ductRadiusM: 0.1, maxThrustN: 24, solids: [] };
  const model = new VehicleModel(shape, PALETTES.dark);
  const rotors = [{ alphaRad: a, betaRad: b, thrustN: 10 }];
  model.show({ position: [1, 2, 3], quaternion: [1, 0, 0, 0], rotors });
  const thrust = new Vector3(Math.sin(a) * Math.cos(b), -Math.sin(b), Math.cos(a) * Math.cos(b));
  const drawn = model.gimbals[0]?.motors.getWorldDirection(new Vector3());
  expect(drawn?.distanceTo(thrust)).toBeLessThan(1e-12);
});

test("a quaternion is read w first: a quarter turn of yaw points the nose north", () => {
  const body = new Group();
  place(body, { position: [0, 0, 0], quaternion: [Math.SQRT1_2, 0, 0, Math.SQRT1_2] });
  expect(body.localToWorld(new Vector3(1, 0, 0)).y).toBeCloseTo(1, 12);
});

test("a track longer than the buffer is thinned and still reaches its end", () => {
  const x = Array.from({ length: 50_000 }, (_, i) => i * 0.25);
  const line = new Polyline(0, 1);
  line.show({ x, y: x.map(() => 0), z: x.map(() => 1) });
  const ends = line.geometry.getAttribute("instanceEnd");
  expect(line.geometry.instanceCount).toBeLessThanOrEqual(ends.count);
  expect(ends.getX(line.geometry.instanceCount - 1)).toBe(x.at(-1));
});

test("missing samples do not drag the camera's bounds to the origin", () => {
  const bounds = sceneBounds([], { x: [50, null, 52], y: [0, null, 0], z: [1, null, 1] });
  expect(bounds.min.x).toBeGreaterThan(49);
});
