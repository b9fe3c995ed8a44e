import { expect, test } from "vitest";
import { permits, standingOf } from "./authority";

const lease = { name: "ada", holder: "first", since: "2026-01-01T00:00:00Z" };
const permitted = (...given: Parameters<typeof standingOf>) =>
  ["arm", "jog", "land", "abort", "kill"].filter((name) => permits(standingOf(...given), name));

test("command belongs to a sign-in, and other operators may only bring the vehicle down", () => {
  expect(permitted({ role: "operator", holder: "first" }, lease)).toHaveLength(5);
  expect(permitted({ role: "operator", holder: "second" }, null)).toHaveLength(5);
  expect(permitted({ role: "admin", holder: "second" }, lease)).toEqual(["land", "abort", "kill"]);
});

test("a viewer commands nothing", () => {
  expect(permitted({ role: "viewer", holder: "second" }, null)).toEqual([]);
});
