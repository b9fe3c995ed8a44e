import { expect, test } from "vitest";
import { toBands } from "./bands";

test("one-sample spikes keep their height and time, and an absent channel stays absent", () => {
  const t = Array.from({ length: 4000 }, (_, i) => i / 10);
  const x = t.map((_, i) => (i === 1234 ? 0.5 : i === 1235 ? -0.25 : 0));
  const [times, high = [], low = [], absent] = toBands({ t, channels: { x } }, ["x", "y"], 100);
  expect(times.length).toBeLessThanOrEqual(201);
  expect(Math.abs((times[high.indexOf(50)] ?? 0) - 123.4)).toBeLessThan(1);
  expect(low).toContain(-25);
  expect(new Set(absent)).toEqual(new Set([null]));
});

test("no series gives empty bands", () => {
  expect(toBands(undefined, ["x"], 1)).toEqual([[], [], []]);
});
