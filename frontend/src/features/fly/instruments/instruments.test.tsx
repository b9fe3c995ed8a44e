import { renderToStaticMarkup } from "react-dom/server";
import { expect, test } from "vitest";
import type { Telemetry } from "../../../api/types";
import { Health } from "./Health";
import { Rotors } from "./Rotors";
import { Tracking } from "./Tracking";

function shown(Instrument: typeof Health, fields: Partial<Telemetry>): string[] {
  const html = renderToStaticMarkup(<Instrument telemetry={fields as Telemetry} />);
  const cells = [...html.matchAll(/<(?:td|dd)[^>]*>([^<]+)/g)];
  return cells.map(([, text]) => text ?? "");
}

test("an absent channel reads as absent, and a zero as zero", () => {
  const absent = { battery: null, vio_lost: null, outside_force_n: null, thrust_n: null };
  expect(new Set(shown(Health, absent))).toEqual(new Set(["not reported"]));
  expect(shown(Rotors, absent)).toEqual(Array(12).fill("–"));
  expect(shown(Tracking, { rmse: null })).toEqual(Array(24).fill("–"));
  expect(shown(Health, { battery: 0 })[0]).toBe("0%");
});

test("winding is shown unwrapped", () => {
  expect(shown(Rotors, { alpha: [-2.5 * Math.PI, 0, 0, 0] })[1]).toBe("−450°");
});

test("each span's RMSE is in centimetres and degrees", () => {
  const rmse_step: Telemetry["rmse"] = {
    samples: 1,
    position_m: [0.03, null, 0.04],
    position_overall_m: 0.25,
    attitude_axes_deg: [1, 2, 3],
    attitude_deg: 120,
  };
  expect(shown(Tracking, { rmse_step }).slice(8, 16).join(" ")).toBe(
    "3.00 – 4.00 25.0 1.00 2.00 3.00 120",
  );
});
