import {
  BoxGeometry,
  type BufferGeometry,
  ConeGeometry,
  CylinderGeometry,
  DoubleSide,
  Group,
  LatheGeometry,
  type Material,
  Mesh,
  MeshBasicMaterial,
  MeshPhongMaterial,
  type Object3D,
  RingGeometry,
  Shape,
  ShapeGeometry,
  SphereGeometry,
  TorusGeometry,
  Vector2,
} from "three";
import { RoundedBoxGeometry } from "three/addons/geometries/RoundedBoxGeometry.js";
import { Line2 } from "three/addons/lines/Line2.js";
import { LineGeometry } from "three/addons/lines/LineGeometry.js";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";
import { OUTSIDE_ONLY } from "./cameras";
import { alongZ, buildSolids, place } from "./objects";
import type { Palette } from "./palette";
import type { VehicleShape, VehicleState } from "./types";

const FULL_THRUST_ARROW_M = 0.4;

function add(parent: Object3D, geometry: BufferGeometry, material: Material): Mesh {
  const mesh = new Mesh(geometry, material);
  parent.add(mesh);
  return mesh;
}

function veil(color: number, opacity: number): Material {
  return new MeshBasicMaterial({
    color,
    opacity,
    transparent: true,
    depthWrite: false,
    side: DoubleSide,
    forceSinglePass: true,
  });
}

function reachAlong(shape: VehicleShape, axis: number): number {
  return Math.max(...shape.rotorPositions.map((position) => Math.abs(position[axis] ?? 0)));
}

function paints(palette: Palette) {
  const solid = (color: number) => new MeshPhongMaterial({ color, shininess: 45 });
  return {
    shell: solid(palette.shell),
    frame: solid(palette.frame),
    nose: solid(palette.nose),
    lens: solid(0x0b0d10),
    blur: veil(palette.frame, 0.3),
    thrust: veil(palette.thrust, 0.85),
  };
}

type Paints = ReturnType<typeof paints>;

/** The duct turns by alpha about body y; the motors inside it by beta about the turned x. */
class Gimbal {
  readonly duct = new Group();
  readonly motors = new Group();
  readonly arrow = new Group();

  constructor(position: readonly number[], r: number, paint: Paints) {
    this.duct.position.fromArray(position);
    this.duct.add(this.motors);
    this.motors.add(this.arrow);

    const wall = [
      [0.93, -0.2],
      [0.98, -0.22],
      [1, 0],
      [1, 0.2],
      [0.94, 0.22],
      [0.92, 0],
      [0.93, -0.2],
    ].map(([radius = 0, height = 0]) => new Vector2(radius * r, height * r));
    add(this.duct, alongZ(new LatheGeometry(wall, 32)), paint.shell);
    const rim = new TorusGeometry(0.97 * r, 0.055 * r, 6, 32).translate(0, 0, 0.22 * r);
    add(this.duct, rim, (position[0] ?? 0) > 0 ? paint.nose : paint.frame);
    add(this.duct, new BoxGeometry(1.9 * r, 0.08 * r, 0.08 * r), paint.frame);

    add(this.motors, alongZ(new CylinderGeometry(0.17 * r, 0.17 * r, 0.62 * r, 14)), paint.frame);
    for (const side of [1, -1]) {
      const height = 0.33 * r * side;
      const blade = new SphereGeometry(1, 10, 4).scale(0.8 * r, 0.1 * r, 0.02 * r);
      add(this.motors, blade.rotateZ(0.8 * side).translate(0, 0, height), paint.frame);
      add(this.motors, new RingGeometry(0.17 * r, 0.8 * r, 24).translate(0, 0, height), paint.blur);
    }
    const shaft = alongZ(new CylinderGeometry(0.003, 0.003, 0.8, 6)).translate(0, 0, 0.4);
    add(this.arrow, shaft, paint.thrust);
    add(this.arrow, alongZ(new ConeGeometry(0.011, 0.2, 10)).translate(0, 0, 0.9), paint.thrust);
    this.arrow.position.z = 0.35 * r;
  }
}

/** The aircraft. Its nose and the rims of its front ducts are orange. */
export class VehicleModel extends Group {
  readonly gimbals: Gimbal[];
  private readonly maxThrustN: number;

  constructor(shape: VehicleShape, palette: Palette) {
    super();
    const paint = paints(palette);
    const r = shape.ductRadiusM;
    const reach = reachAlong(shape, 0);
    this.maxThrustN = shape.maxThrustN;

    add(this, new RoundedBoxGeometry(1.35 * reach, 1.3 * r, 0.75 * r, 3, 0.22 * r), paint.shell);
    add(this, new BoxGeometry(2.1 * reach, 0.5 * r, 0.26 * r), paint.frame);
    const battery = new RoundedBoxGeometry(0.8 * reach, 0.75 * r, 0.3 * r, 2, 0.08 * r);
    add(this, battery.translate(-0.1 * reach, 0, 0.45 * r), paint.frame);
    const nose = new CylinderGeometry(0.2 * r, 0.4 * r, 0.9 * r, 20).rotateZ(-Math.PI / 2);
    add(this, nose.translate(reach + 0.45 * r, 0, 0), paint.nose);
    const lens = new SphereGeometry(0.17 * r, 12, 8).translate(reach + 0.88 * r, 0, 0);
    add(this, lens, paint.lens);

    this.gimbals = shape.rotorPositions.map((position) => {
      const [x = 0, y = 0, z = 0] = position;
      const span = Math.abs(y) - 0.96 * r;
      const side = Math.sign(y);
      const arm = new CylinderGeometry(0.09 * r, 0.09 * r, span, 10);
      add(this, arm.translate(x, (side * span) / 2, z), paint.frame);
      const servo = new BoxGeometry(0.3 * r, 0.3 * r, 0.36 * r);
      add(this, servo.translate(x, side * (span - 0.25 * r), z), paint.frame);
      const gimbal = new Gimbal(position, r, paint);
      this.add(gimbal.duct);
      return gimbal;
    });
    const fittings = shape.solids.filter(({ part }) => part !== "body" && part !== "duct");
    this.add(buildSolids(fittings, paint.frame));
  }

  show(state: VehicleState): void {
    place(this, state);
    this.gimbals.forEach(({ duct, motors, arrow }, index) => {
      const rotor = state.rotors[index];
      const share = (rotor?.thrustN ?? 0) / this.maxThrustN;
      duct.rotation.y = rotor?.alphaRad ?? 0;
      motors.rotation.x = rotor?.betaRad ?? 0;
      arrow.visible = share > 0.02;
      arrow.scale.z = Math.max(share, 0.02) * FULL_THRUST_ARROW_M;
    });
  }
}

/** The reference pose, as the aircraft's outline in its own plane, drawn to a point at the nose. */
export function buildGhost(shape: VehicleShape, palette: Palette): Group {
  const r = shape.ductRadiusM;
  const [x = 0, y = 0] = [0, 1].map((axis) => reachAlong(shape, axis));
  const corner = 1.15 * r;
  const quarter = Math.PI / 2;
  const outline = new Shape()
    .moveTo(x + 2 * r, 0)
    .lineTo(x + corner, 0.6 * r)
    .absarc(x, y, corner, 0, quarter)
    .absarc(-x, y, corner, quarter, 2 * quarter)
    .absarc(-x, -y, corner, 2 * quarter, 3 * quarter)
    .absarc(x, -y, corner, 3 * quarter, 4 * quarter)
    .lineTo(x + corner, -0.6 * r)
    .closePath();
  const edge = new LineGeometry().setFromPoints(outline.getPoints(4));
  const ghost = new Group();
  add(ghost, new ShapeGeometry(outline, 4), veil(palette.ghost, 0.1));
  ghost.add(new Line2(edge, new LineMaterial({ color: palette.ghost, linewidth: 1.4 })));
  for (const part of ghost.children) part.layers.set(OUTSIDE_ONLY);
  return ghost;
}
