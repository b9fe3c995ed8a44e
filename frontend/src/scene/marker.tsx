import { useEffect, useMemo } from "react";
import { BoxGeometry, ConeGeometry, Group, Mesh, MeshPhongMaterial, SphereGeometry } from "three";
import { OUTSIDE_ONLY } from "./cameras";
import { useMounted, useStage } from "./layers";
import { place } from "./objects";
import type { Palette } from "./palette";

interface Props {
  position: readonly number[];
  /** Without it the marker is a ball, which points nowhere. */
  quaternion?: readonly number[];
  sizeM: number;
  /** Draws the setpoint rather than the vehicle. */
  ghost?: boolean;
}

function buildMarker(palette: Palette, oriented: boolean, ghost: boolean): Group {
  const paint = (color: number) =>
    new MeshPhongMaterial(
      ghost ? { color: palette.ghost, transparent: true, opacity: 0.4 } : { color },
    );
  const parts = oriented
    ? [
        new Mesh(new BoxGeometry(0.6, 0.6, 0.08), paint(palette.shell)),
        new Mesh(new BoxGeometry(0.2, 0.03, 0.25).translate(-0.2, 0, 0.15), paint(palette.frame)),
        new Mesh(
          new ConeGeometry(0.12, 0.35, 16).rotateZ(-Math.PI / 2).translate(0.47, 0, 0),
          paint(palette.nose),
        ),
      ]
    : [new Mesh(new SphereGeometry(0.18, 16, 12), paint(palette.shell))];
  for (const part of parts) part.layers.set(OUTSIDE_ONLY);
  return new Group().add(...parts);
}

/** Stands in for a vehicle whose shape is not known. It is not to scale. */
export function MarkerLayer({ position, quaternion, sizeM, ghost = false }: Props) {
  const { stage, palette } = useStage();
  const oriented = quaternion !== undefined;
  const marker = useMounted(
    useMemo(() => buildMarker(palette, oriented, ghost), [palette, oriented, ghost]),
  );
  useEffect(() => {
    const pose = { position, quaternion: quaternion ?? [1, 0, 0, 0] };
    place(marker, pose);
    marker.scale.setScalar(sizeM);
    if (!ghost) stage.setSubject(pose);
    stage.invalidate();
  }, [stage, marker, position, quaternion, sizeM, ghost]);
  return null;
}
