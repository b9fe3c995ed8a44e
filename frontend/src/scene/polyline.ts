import { type InterleavedBufferAttribute, Vector3 } from "three";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";
import { LineSegments2 } from "three/addons/lines/LineSegments2.js";
import { LineSegmentsGeometry } from "three/addons/lines/LineSegmentsGeometry.js";
import type { Track } from "./types";

const MAX_SEGMENTS = 4096;
const MIN_SPACING_M = 0.02;

export function* trackPoints(track: Track, count = track.x.length): Generator<Vector3> {
  const point = new Vector3();
  for (let i = 0; i < count; i++) {
    point.set(track.x[i] ?? Number.NaN, track.y[i] ?? Number.NaN, track.z[i] ?? Number.NaN);
    if (Number.isFinite(point.lengthSq())) yield point;
  }
}

/** A thick line in one fixed buffer. A long track is drawn coarser, never cut short. */
export class Polyline extends LineSegments2 {
  private readonly segments = new Float32Array(6 * MAX_SEGMENTS);

  constructor(color: number, widthPx: number) {
    super(new LineSegmentsGeometry(), new LineMaterial({ color, linewidth: widthPx }));
    this.geometry.setPositions(this.segments);
    this.geometry.instanceCount = 0;
    this.frustumCulled = false;
  }

  show(track: Track, count = track.x.length): void {
    let spacing = MIN_SPACING_M;
    while (!this.fill(track, count, spacing)) spacing *= 2;
    const start = this.geometry.getAttribute("instanceStart") as InterleavedBufferAttribute;
    start.data.needsUpdate = true;
  }

  private fill(track: Track, count: number, spacing: number): boolean {
    let used = 0;
    let anchor: Vector3 | undefined;
    let last: Vector3 | undefined;
    const join = (from: Vector3, to: Vector3) => {
      from.toArray(this.segments, 6 * used);
      to.toArray(this.segments, 6 * used + 3);
      from.copy(to);
      used++;
    };
    for (const point of trackPoints(track, count)) {
      anchor ??= point.clone();
      last = (last ?? new Vector3()).copy(point);
      if (anchor.distanceTo(point) < spacing) continue;
      if (used === MAX_SEGMENTS - 1) return false;
      join(anchor, point);
    }
    if (anchor && last && !anchor.equals(last)) join(anchor, last);
    this.geometry.instanceCount = used;
    return true;
  }
}
