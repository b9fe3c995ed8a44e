import { expect, test } from "vitest";
import { filterQuery } from "./filters";

const asked = (address: string) =>
  Object.fromEntries(new URLSearchParams(filterQuery(new URLSearchParams(address))));

test("a day is taken whole, in local time", () => {
  expect(asked("from=2026-03-04&to=2026-03-04")).toEqual({
    since: new Date(2026, 2, 4).toISOString(),
    until: new Date(2026, 2, 4, 23, 59, 59, 999).toISOString(),
  });
});

test("centimetres become metres, and what cannot be read is left out", () => {
  expect(asked("max=2,5&min=abc&from=soon&q=a%26b&page=3")).toEqual({
    q: "a&b",
    max_rmse_m: "0.025",
  });
});
