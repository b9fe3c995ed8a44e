import { expect, test } from "vitest";
import { readNumber } from "./numbers";

test.each([
  ["30,5", 30.5],
  [" −0,125 ", -0.125],
  ["1.500", 1.5],
  ["1234,567", 1234.567],
  [",5", 0.5],
  ["1e-3", 0.001],
])("%s is %f", (typed, value) => expect(readNumber(typed)).toBe(value));

test("a comma that may separate thousands is refused with both readings", () => {
  expect(() => readNumber("1,500")).toThrow("1.5 or 1500");
});

test.each(["1.500,2", "1,2,3", "1 500", "2 m", "0x10", "Infinity", "1e999", "-", ""])(
  "%j is refused",
  (typed) => expect(() => readNumber(typed)).toThrow(),
);
