import { ConeGeometry, CylinderGeometry, Group, Mesh, MeshBasicMaterial, Vector3 } from "three";
import { UP } from "./cameras";
import { alongZ } from "./objects";

const METRES_PER_NEWTON = 0.1;
const LEAST_N = 1;
const LONGEST_M = 2;
const HEAD_M = 0.09;

/** A force from the centre of mass, drawn over the vehicle so that the body never hides it. */
export class ForceArrow extends Group {
  private readonly shaft: Mesh;
  private readonly head: Mesh;

  constructor(color: number) {
    super();
    const paint = new MeshBasicMaterial({ color, depthTest: false, transparent: true });
    this.shaft = new Mesh(
      alongZ(new CylinderGeometry(0.01, 0.01, 1, 8)).translate(0, 0, 0.5),
      paint,
    );
    this.head = new Mesh(alongZ(new ConeGeometry(0.035, HEAD_M, 12)), paint);
    this.renderOrder = 3;
    this.add(this.shaft, this.head);
  }

  show(position: readonly number[], forceN: readonly number[] | null | undefined): void {
    const force = new Vector3().fromArray(forceN ?? [0, 0, 0]);
    this.visible = force.length() >= LEAST_N;
    if (!this.visible) return;
    const lengthM = Math.min(force.length() * METRES_PER_NEWTON, LONGEST_M);
    this.position.fromArray(position);
    this.quaternion.setFromUnitVectors(UP, force.normalize());
    this.shaft.scale.z = lengthM - HEAD_M;
    this.head.position.z = lengthM - HEAD_M / 2;
  }
}
