import {
  BufferGeometry,
  CanvasTexture,
  CircleGeometry,
  Color,
  Float32BufferAttribute,
  Group,
  Line,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshBasicMaterial,
  Sprite,
  SpriteMaterial,
  SRGBColorSpace,
  Vector3,
} from "three";
import type { Palette } from "./palette";

const HALF_CELLS = 12;

function label(text: string, color: Color): Sprite {
  const canvas = document.createElement("canvas");
  canvas.width = canvas.height = 64;
  const pen = canvas.getContext("2d");
  if (pen) {
    pen.font = "600 44px 'Inter Variable', sans-serif";
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    pen.fillStyle = color.getStyle();
    pen.fillText(text, 32, 34);
  }
  const map = new CanvasTexture(canvas);
  map.colorSpace = SRGBColorSpace;
  const sprite = new Sprite(new SpriteMaterial({ map, sizeAttenuation: false, depthWrite: false }));
  sprite.scale.setScalar(0.026);
  return sprite;
}

/** The smallest power of ten, from 1 m up, whose grid covers a scene of this radius. */
export function gridCellM(radiusM: number): number {
  return 10 ** Math.max(0, Math.ceil(Math.log10(radiusM / HALF_CELLS)));
}

/** A grid about `centre` that fades outward, and the east and north axes at the origin. */
export function buildFloor(centre: Vector3, cellM: number, palette: Palette): Group {
  const points: number[] = [];
  const colors: number[] = [];
  const middleX = Math.round(centre.x / cellM);
  const middleY = Math.round(centre.y / cellM);
  const background = new Color(palette.background);
  const vertex = (i: number, j: number, major: boolean) => {
    const fade = Math.min(1, Math.hypot(i, j) / HALF_CELLS);
    const color = new Color(major ? palette.gridMajor : palette.gridMinor).lerp(background, fade);
    points.push((middleX + i) * cellM, (middleY + j) * cellM, 0);
    colors.push(color.r, color.g, color.b);
  };
  for (let line = -HALF_CELLS; line <= HALF_CELLS; line++) {
    for (let along = -HALF_CELLS; along < HALF_CELLS; along++) {
      for (const end of [along, along + 1]) vertex(line, end, (middleX + line) % 5 === 0);
      for (const end of [along, along + 1]) vertex(end, line, (middleY + line) % 5 === 0);
    }
  }
  const grid = new BufferGeometry()
    .setAttribute("position", new Float32BufferAttribute(points, 3))
    .setAttribute("color", new Float32BufferAttribute(colors, 3));
  const floor = new Group();
  floor.add(new LineSegments(grid, new LineBasicMaterial({ vertexColors: true })));

  const color = new Color(palette.path);
  for (const [name, tip] of [
    ["E", new Vector3(cellM, 0, 0.002)],
    ["N", new Vector3(0, cellM, 0.002)],
  ] as const) {
    const axis = new BufferGeometry().setFromPoints([new Vector3(0, 0, 0.002), tip]);
    const sprite = label(name, color);
    sprite.position.copy(tip).multiplyScalar(1.15);
    floor.add(new Line(axis, new LineBasicMaterial({ color })), sprite);
  }
  return floor;
}

/** A spot on the floor and a plumb line: without them, height cannot be judged on a flat screen. */
export class Plumb extends Group {
  private readonly line: Line;

  constructor(palette: Palette) {
    super();
    const faint = { color: palette.shadow, transparent: true, depthWrite: false };
    const unit = new BufferGeometry().setFromPoints([new Vector3(), new Vector3(0, 0, 1)]);
    this.line = new Line(unit, new LineBasicMaterial({ ...faint, opacity: 0.3 }));
    const spot = new CircleGeometry(0.3, 32).translate(0, 0, 0.003);
    this.add(this.line, new Mesh(spot, new MeshBasicMaterial({ ...faint, opacity: 0.12 })));
  }

  show([x = 0, y = 0, z = 0]: readonly number[]): void {
    this.position.set(x, y, 0);
    this.line.scale.z = Math.max(z, 1e-3);
  }
}
