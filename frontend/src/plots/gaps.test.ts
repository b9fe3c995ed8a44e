import { expect, test } from "vitest";
import { broken } from "./gaps";

test("a line breaks in a gap, and only there", () => {
  const gaps = [
    { start: -9, end: -5 },
    { start: 1, end: 5 },
    { start: 20, end: 30 },
  ];
  expect(broken([0, 1, 5, 6], [7, 8, 9, 0], gaps)).toEqual({
    x: [0, 1, 3, 5, 6],
    y: [7, 8, null, 9, 0],
  });
});
