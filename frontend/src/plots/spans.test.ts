import { expect, test } from "vitest";
import { across, parseSpan, spanText, zoomed } from "./spans";

const WHOLE = [-1, 99] as const;

test("a span survives the address, and a mangled one is dropped", () => {
  expect(parseSpan(spanText([-0.5, 12.0025]) ?? "", WHOLE)).toEqual([-0.5, 12.0025]);
  expect(parseSpan("50,1e9", WHOLE)).toEqual([50, 99]);
  for (const text of ["", "3", "3,", "5,2", "a,b", "200,300"]) {
    expect(parseSpan(text, WHOLE)).toBeUndefined();
  }
});

test("zooming keeps its centre in place and stays within the flight", () => {
  expect(zoomed([10, 50], 0.5, 20, WHOLE)).toEqual([15, 35]);
  expect(zoomed([90, 98], 2, 94, WHOLE)).toEqual([83, 99]);
  expect(zoomed([10, 90], 2, 50, WHOLE)).toEqual(WHOLE);
  const [from, to] = zoomed([10, 11], 1e-9, 10.5, WHOLE);
  expect(to - from).toBeCloseTo(0.02);
});

test("a stretch is cut to the view", () => {
  expect(across([10, 20], 5, 15)).toEqual({ left: "0%", width: "50%" });
  expect(across([10, 20], 21)).toBeUndefined();
});
