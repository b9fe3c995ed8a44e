/** What dragging each part of a mission does to its fields. */
import { Euler, Quaternion, Vector3 } from "three";
import type { PlanView } from "../../../api/types";
import type { Edit } from "../document/edits";
import { isUnused, schemaAt } from "../document/schema";
import { type Fields, kindOf, listAt, numbersAt, type Path, valueAt } from "../document/tree";
import type { HandleMode } from "../state";
import {
  attitudeAt,
  attitudeEdit,
  type Frame,
  holdsPose,
  poseAt,
  round,
  rounded,
  vector,
} from "./poses";

const MIN_SIZE_M = 0.01;

type Dragged = Frame & { scale: Vector3 };

export interface Handle extends Frame {
  drags: Partial<Record<HandleMode, (to: Dragged) => Edit[]>>;
}

/** Local x along the direction and local y level. */
function along({ x, y, z }: Vector3): Quaternion {
  const turn = new Euler(0, -Math.atan2(z, Math.hypot(x, y)), Math.atan2(y + 0, x + 0), "ZYX");
  return new Quaternion().setFromEuler(turn);
}

function forward(quaternion: Quaternion): Vector3 {
  return new Vector3(1, 0, 0).applyQuaternion(quaternion);
}

function sized(length: number, factor: number): number {
  return round(Math.max(MIN_SIZE_M, length * Math.abs(factor)));
}

/** A round thing follows whichever of the two handles across it was pulled. */
function across({ y, z }: Vector3): number {
  return Math.abs(y - 1) > Math.abs(z - 1) ? y : z;
}

function access(mission: Fields, path: Path) {
  const get = (key: string) =>
    valueAt(mission, [...path, key]) ?? schemaAt([...path, key], mission)?.default;
  return {
    has: (key: string) => schemaAt([...path, key], mission) !== undefined,
    number: (key: string) => Number(get(key)),
    vector: (key: string) => vector(numbersAt(get(key), [])),
    set: (key: string, value: unknown): Edit => ({
      path: [...path, key],
      value: value instanceof Vector3 ? rounded(value) : value,
    }),
  };
}

type Access = ReturnType<typeof access>;

function pipeHandle(at: Access): Handle {
  const span = at.vector("to").sub(at.vector("from"));
  const ends = ({ position, quaternion, scale }: Dragged) => {
    const half = forward(quaternion).multiplyScalar(sized(span.length(), scale.x) / 2);
    return [at.set("from", position.clone().sub(half)), at.set("to", position.clone().add(half))];
  };
  return {
    position: at.vector("from").lerp(at.vector("to"), 0.5),
    quaternion: along(span),
    drags: {
      translate: ends,
      rotate: ends,
      scale: (to) => [
        ...ends(to),
        at.set("diameter", sized(at.number("diameter"), across(to.scale))),
      ],
    },
  };
}

function fenceHandle(at: Access): Handle {
  const [min, max] = [at.vector("min"), at.vector("max")];
  const centre = min.clone().lerp(max, 0.5);
  const corners = ({ position, scale }: Dragged) => {
    const size = vector(
      [...max.clone().sub(min)].map((side, i) => sized(side, scale.getComponent(i))),
    );
    // It grows upward, so that its bottom stays on the floor.
    const low = position.clone().sub(new Vector3(size.x / 2, size.y / 2, centre.z - min.z));
    return [at.set("min", low), at.set("max", low.clone().add(size))];
  };
  return {
    position: centre,
    quaternion: new Quaternion(),
    drags: { translate: corners, scale: corners },
  };
}

function objectHandle(mission: Fields, path: Path, at: Access): Handle {
  const direction = ["axis", "normal"].find(at.has);
  const upright = valueAt(mission, [...path, "type"]) === "board";
  function scale({ scale: by }: Dragged): Edit[] {
    const size = at.vector("size");
    if (!direction)
      return [at.set("size", [sized(size.x, by.x), sized(size.y, by.y), sized(size.z, by.z)])];
    const span = isUnused(path, "diameter", mission) ? "length" : "diameter";
    const depth = ["stem", "thickness"].filter((key) => at.has(key) && by.x !== 1);
    return [
      at.has("size")
        ? at.set("size", [sized(size.x, by.y), sized(size.y, by.z)])
        : at.set(span, sized(at.number(span), across(by))),
      ...depth.map((key) => at.set(key, sized(at.number(key), by.x))),
    ];
  }
  function rotate({ quaternion }: Dragged): Edit[] {
    if (!direction) return [attitudeEdit(mission, path, quaternion)];
    const facing = forward(quaternion);
    return [at.set(direction, upright ? facing.setZ(0).normalize() : facing)];
  }
  return {
    position: at.vector("center"),
    quaternion: direction
      ? along(at.vector(direction))
      : (attitudeAt(mission, path) ?? new Quaternion()),
    drags: { translate: ({ position }) => [at.set("center", position)], rotate, scale },
  };
}

export function handleAt(mission: Fields, path: Path, plan?: PlanView): Handle | undefined {
  const at = access(mission, path);
  if (holdsPose(mission, path)) {
    return {
      ...poseAt(mission, path, plan),
      drags: {
        translate: ({ position }) => [at.set("position", position)],
        rotate: ({ quaternion }) => [attitudeEdit(mission, path, quaternion)],
      },
    };
  }
  if (!valueAt(mission, path)) return undefined;
  if (path[0] === "geofence") return fenceHandle(at);
  if (path[0] !== "scene") return undefined;
  if (at.has("sway")) {
    const translate = ({ position }: Dragged) => [at.set("center", position)];
    return { position: at.vector("center"), quaternion: new Quaternion(), drags: { translate } };
  }
  if (at.has("from")) return pipeHandle(at);
  return at.has("center") ? objectHandle(mission, path, at) : undefined;
}

/** The selections that have a pose: the start, moves and setpoints. */
export function poseSelections(mission: Fields): Path[] {
  const steps = listAt(mission, ["steps"]).flatMap((step, i): Path[] => {
    const at = ["steps", i, kindOf(step)];
    if (holdsPose(mission, at)) return [["steps", i]];
    return listAt(mission, at).map((_, point) => [...at, point]);
  });
  return [["start"], ...steps];
}
