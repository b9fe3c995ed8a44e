import { expect, test } from "vitest";
import { centimetres, fixed, percentage } from "./format";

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

test("a share reads as all or none only when it is", () => {
  expect([0, 1e-6, 0.5, 0.99999, 1].map(percentage)).toEqual([
    "0%",
    "0.1%",
    "50%",
    "99.9%",
    "100%",
  ]);
});
