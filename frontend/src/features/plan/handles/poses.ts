/** Between the mission's numbers and three.js. */
import { Euler, MathUtils, Quaternion, Vector3 } from "three";
import type { PlanView } from "../../../api/types";
import { blendPose, locate } from "../../../scene/fromApi";
import type { Pose } from "../../../scene/types";
import type { Edit } from "../document/edits";
import { schemaAt } from "../document/schema";
import { type Fields, kindOf, numbersAt, type Path, valueAt } from "../document/tree";

export interface Frame {
  position: Vector3;
  quaternion: Quaternion;
}

export function round(value: number, digits = 3): number {
  return Number(value.toFixed(digits)) + 0;
}

export function rounded(values: Iterable<number>, digits = 3): number[] {
  return [...values].map((value) => round(value, digits));
}

export function vector(values: readonly number[] = [0, 0, 0]): Vector3 {
  return new Vector3(values[0], values[1], values[2]);
}

function fromWxyz([w = 1, x = 0, y = 0, z = 0]: readonly number[]): Quaternion {
  return new Quaternion(x, y, z, w).normalize();
}

export function frameOf(pose: Pose | undefined): Frame {
  return { position: vector(pose?.position), quaternion: fromWxyz(pose?.quaternion ?? []) };
}

/** Degrees, with R = Rz(yaw)·Ry(pitch)·Rx(roll). A test holds this and `attitudeAt` to Python's. */
export function toRpy(quaternion: Quaternion): number[] {
  const { x, y, z } = new Euler().setFromQuaternion(quaternion, "ZYX");
  return rounded([x, y, z].map(MathUtils.radToDeg), 1);
}

export function attitudeAt(mission: Fields, path: Path): Quaternion | undefined {
  const wxyz = numbersAt(mission, [...path, "quaternion"]);
  const rpy = numbersAt(mission, [...path, "rpy"])?.map(MathUtils.degToRad);
  if (wxyz) return fromWxyz(wxyz);
  return rpy && new Quaternion().setFromEuler(new Euler(rpy[0], rpy[1], rpy[2], "ZYX"));
}

/** In whichever of the two notations the mission uses there. */
export function attitudeEdit(mission: Fields, path: Path, quaternion: Quaternion): Edit {
  const { w, x, y, z } = quaternion;
  return valueAt(mission, [...path, "quaternion"])
    ? { path: [...path, "quaternion"], value: rounded([w, x, y, z], 5) }
    : { path: [...path, "rpy"], value: toRpy(quaternion) };
}

export function plannedPose(plan: PlanView | undefined, time: number): Pose | undefined {
  return plan && blendPose(plan.path.position, plan.path.quaternion, locate(plan.path.t, time));
}

/** Where the selection's fields are: a step keeps them under its kind. */
export function fieldsPath(mission: Fields, selected: Path): Path {
  const keyed = selected.length === 2 && selected[0] !== "scene";
  return keyed ? [...selected, kindOf(valueAt(mission, selected))] : selected;
}

export function holdsPose(mission: Fields, path: Path): boolean {
  return schemaAt(path, mission)?.properties?.position !== undefined;
}

/** When the vehicle is at the start, at the end of a step, or at one of a step's points. */
export function timeOf(mission: Fields, path: Path, plan: PlanView | undefined): number {
  const step = path[0] === "steps" ? plan?.steps[Number(path[1])] : undefined;
  const t = valueAt(mission, [...path, "t"]);
  return step ? (typeof t === "number" ? step.start + t : step.end) : 0;
}

/** The pose written at `path`, with the plan's in place of what is left out. */
export function poseAt(mission: Fields, path: Path, plan: PlanView | undefined): Frame {
  const planned = frameOf(plannedPose(plan, timeOf(mission, path, plan)));
  const position = numbersAt(mission, [...path, "position"]);
  return {
    position: position ? vector(position) : planned.position,
    quaternion: attitudeAt(mission, path) ?? planned.quaternion,
  };
}
