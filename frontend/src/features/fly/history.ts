import type { PosePath, Series, Telemetry } from "../../api/types";
import { ERROR_CHANNELS } from "../../plots/channels";

export const PLOT_WINDOW_S = 30;
export const MAX_PLOT_ROWS = 4000;
export const MAX_TRAIL_POINTS = 2000;

type Row = { t: number; values: (number | null)[] };
type Point = { t: number; position: readonly number[] };

/** What the page remembers of a flight in progress. Neither buffer grows past its limit. */
export class FlightHistory {
  private rows: Row[] = [];
  private points: Point[] = [];
  private plotted: Series | undefined;
  private spacingM = 0.02;

  constructor(readonly flightId: string) {}

  add({ t, pose, errors }: Pick<Telemetry, "t" | "pose" | "errors">): void {
    const previous = this.rows.at(-1)?.t;
    if (t === null || (previous !== undefined && t <= previous)) return;
    if (pose) this.addPoint({ t, position: pose.position });
    // Both extremes are kept, so that a spike between two frames is still drawn.
    for (const extreme of ["min", "max"] as const) {
      this.rows.push({ t, values: ERROR_CHANNELS.map((name) => errors[name]?.[extreme] ?? null) });
    }
    this.trimRows();
  }

  /** Puts the server's record in front of what has been seen live. */
  backfill(track: Pick<PosePath, "t" | "position">, series: Series): void {
    const live = this.points;
    const firstPointT = live[0]?.t ?? Number.POSITIVE_INFINITY;
    this.points = [];
    track.position.forEach((position, i) => {
      const t = track.t[i];
      if (t !== undefined && t < firstPointT) this.addPoint({ t, position });
    });
    for (const point of live) this.addPoint(point);

    const firstRowT = this.rows[0]?.t ?? Number.POSITIVE_INFINITY;
    const earlier = series.t
      .map((t, i) => ({
        t,
        values: ERROR_CHANNELS.map((name) => series.channels[name]?.[i] ?? null),
      }))
      .filter(({ t }) => t < firstRowT);
    this.rows = earlier.concat(this.rows);
    this.trimRows();
  }

  trail(): (readonly number[])[] {
    return this.points.map(({ position }) => position);
  }

  /** The same object until there is something new to plot. */
  series(): Series {
    const column = (i: number) => this.rows.map(({ values }) => values[i] ?? null);
    this.plotted ??= {
      t: this.rows.map(({ t }) => t),
      channels: Object.fromEntries(ERROR_CHANNELS.map((name, i) => [name, column(i)])),
    };
    return this.plotted;
  }

  private addPoint(point: Point): void {
    const last = this.points.at(-1)?.position;
    const moved = last && Math.hypot(...last.map((value, i) => value - (point.position[i] ?? 0)));
    if (moved !== undefined && moved < this.spacingM) return;
    if (this.points.length >= MAX_TRAIL_POINTS) {
      this.points = this.points.filter((_, i) => i % 2 === 0);
      this.spacingM *= 2;
    }
    this.points.push(point);
  }

  private trimRows(): void {
    const oldest = (this.rows.at(-1)?.t ?? 0) - PLOT_WINDOW_S;
    const expired = this.rows.findIndex(({ t }) => t >= oldest);
    this.rows.splice(0, Math.max(expired, this.rows.length - MAX_PLOT_ROWS));
    this.plotted = undefined;
  }
}
