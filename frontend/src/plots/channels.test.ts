import { expect, test } from "vitest";
import { CHANNELS } from "../api/tables.gen";
import { CHANNEL_GROUPS, unitOf } from "./channels";

test("every vector of the trace is in exactly one group", () => {
  const grouped = Object.values(CHANNEL_GROUPS).flat();
  const wanted = CHANNELS.flatMap(({ columns }) => (columns.length > 1 ? columns : []));
  expect(grouped.filter((name) => !name.startsWith("error_")).sort()).toEqual(wanted.sort());
});

test("an estimate is plotted with its reference", () => {
  expect(CHANNEL_GROUPS["Estimated position"]).toEqual(["x", "y", "z", "ref_x", "ref_y", "ref_z"]);
});

test("units come from the trace's table, and position errors are in centimetres", () => {
  const names = ["ref_vx", "thrust2", "error_x_m", "error_yaw_deg", "unknown"];
  expect(names.map(unitOf)).toEqual(["m/s", "N", "cm", "deg", ""]);
});
