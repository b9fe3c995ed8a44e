import {
  BoxGeometry,
  type BufferGeometry,
  CapsuleGeometry,
  CylinderGeometry,
  Group,
  type Material,
  Mesh,
  type Object3D,
  SphereGeometry,
  Sprite,
  type Texture,
} from "three";
import type { Pose, Solid } from "./types";

export function place(object: Object3D, { position, quaternion }: Pose): void {
  const [w = 1, x = 0, y = 0, z = 0] = quaternion;
  object.position.fromArray(position);
  object.quaternion.set(x, y, z, w).normalize();
}

/** three.js builds round shapes along y; ours lie along z. */
export function alongZ<T extends BufferGeometry>(geometry: T): T {
  return geometry.rotateX(Math.PI / 2);
}

function solidGeometry({ shape, size }: Solid): BufferGeometry {
  const [a = 0, b = 0, c = 0] = size;
  switch (shape) {
    case "box":
      return new BoxGeometry(2 * a, 2 * b, 2 * c);
    case "cylinder":
      return alongZ(new CylinderGeometry(a, a, 2 * b, 32));
    case "capsule":
      return alongZ(new CapsuleGeometry(a, 2 * b, 6, 24));
    case "sphere":
      return new SphereGeometry(a, 24, 16);
  }
}

/** Each mesh keeps its solid in `userData`, so that a ray cast can name what it hit. */
export function buildSolids(solids: readonly Solid[], material: Material): Group {
  const group = new Group();
  for (const solid of solids) {
    const mesh = new Mesh(solidGeometry(solid), material);
    place(mesh, solid);
    mesh.userData = { solid };
    group.add(mesh);
  }
  return group;
}

/** Frees the GPU memory of everything under `root`. */
export function disposeTree(root: Object3D): void {
  root.traverse((object) => {
    const { geometry, material } = object as {
      geometry?: BufferGeometry;
      material?: Material & { map?: Texture | null };
    };
    // All sprites share one geometry, which three.js owns.
    if (!(object instanceof Sprite)) geometry?.dispose();
    material?.map?.dispose();
    material?.dispose();
  });
}
