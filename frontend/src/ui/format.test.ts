import { expect, test } from "vitest";
import { centimetres, fixed } from "./format";

test("an absent value is a dash, not zero", () => {
  expect([null, undefined, Number.NaN].map(centimetres)).toEqual(["–", "–", "–"]);
  expect(centimetres(0)).toBe("0.00");
});

test("metres are shown as centimetres", () => {
  expect(centimetres(0.01234)).toBe("1.23");
});

test("a value that rounds to zero loses its sign", () => {
  expect([fixed(-0.004, 2), fixed(-0.006, 2)]).toEqual(["0.00", "−0.01"]);
});
