import { expect, test } from "vitest";
import { FlightHistory, MAX_PLOT_ROWS, MAX_TRAIL_POINTS, PLOT_WINDOW_S } from "./history";

function frame(t: number, max = 0): Parameters<FlightHistory["add"]>[0] {
  return {
    t,
    pose: { position: [t, 0, 1], quaternion: [1, 0, 0, 0] },
    errors: { error_x_m: { value: 0, min: 0, max } },
  };
}

test("half an hour of frames stays bounded, and the trail still spans the flight", () => {
  const history = new FlightHistory("f");
  for (let i = 0; i <= 1800 * 30; i++) history.add(frame(i / 30));
  const { t } = history.series();
  expect(t.length).toBeLessThanOrEqual(MAX_PLOT_ROWS);
  expect(t[0]).toBeCloseTo(1800 - PLOT_WINDOW_S, 1);
  expect(history.trail().length).toBeLessThanOrEqual(MAX_TRAIL_POINTS);
  expect(history.trail()[0]?.[0]).toBe(0);
  expect(history.trail().at(-1)?.[0]).toBeGreaterThan(1795);
});

test("a spike between frames is plotted, and an absent channel is not zero", () => {
  const history = new FlightHistory("f");
  for (const sample of [frame(0), frame(1, 0.4), frame(2)]) history.add(sample);
  expect(history.series().channels.error_x_m).toContain(0.4);
  expect(new Set(history.series().channels.error_y_m)).toEqual(new Set([null]));
});

test("the server's record joins the live frames in order and without overlap", () => {
  const history = new FlightHistory("f");
  history.add(frame(2));
  history.add(frame(3));
  const t = [0, 1, 2, 2.5];
  history.backfill(
    { t, position: t.map((x) => [x, 0, 1]) },
    { t, channels: { error_x_m: [7, 8, 9, 9] } },
  );
  expect(history.trail().map(([x]) => x)).toEqual([0, 1, 2, 3]);
  expect(history.series().channels.error_x_m).toEqual([7, 8, 0, 0, 0, 0]);
});
