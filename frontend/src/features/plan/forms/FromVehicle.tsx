import { Crosshair2Icon } from "@radix-ui/react-icons";
import { Button } from "@radix-ui/themes";
import type { CheckedPlan } from "../../../api/types";
import { useVehicle } from "../../fly/selection";
import { edit } from "../document/actions";
import { type Fields, type Path, valueAt } from "../document/tree";
import { attitudeEdit, frameOf, holdsPose, rounded, vector } from "../handles/poses";

interface Touch {
  reach: keyof CheckedPlan["reach"];
  /** The direction of that reach, in the body frame. */
  outward: number[];
  /** The object's field that faces back along it. */
  key: string;
  help: string;
}

const AT_FEET: Touch = {
  reach: "feet_m",
  outward: [0, 0, -1],
  key: "normal",
  help: "Puts the face's middle at the feet.",
};
const TOUCHES: Record<string, Touch> = {
  valve: {
    reach: "fork_m",
    outward: [1, 0, 0],
    key: "axis",
    help: "Puts the wheel's middle, or the lever's pivot, between the fork's tips.",
  },
  wall: AT_FEET,
  board: AT_FEET,
};

/** Takes a pose, or the place of an object that it touches, from the live vehicle. */
export function FromVehicle({
  mission,
  path,
  plan,
}: {
  mission: Fields;
  path: Path;
  plan?: CheckedPlan;
}) {
  const vehicle = useVehicle();
  const type = valueAt(mission, [...path, "type"]);
  const touch = TOUCHES[String(type)];
  if (!touch && !holdsPose(mission, path)) return null;
  const pose =
    vehicle?.stale || vehicle?.telemetry?.vio_lost ? undefined : vehicle?.telemetry?.pose;
  const reach = (touch && plan?.reach[touch.reach]) ?? 0;
  let obstacle = touch && !reach ? "Needs a planned step that works on it." : undefined;
  if (!pose) obstacle = "Needs a live position from a vehicle.";

  function take() {
    if (!pose) return;
    const { position, quaternion } = frameOf(pose);
    if (!touch)
      return edit([
        { path: [...path, "position"], value: rounded(position) },
        attitudeEdit(mission, path, quaternion),
      ]);
    const outward = vector(touch.outward).applyQuaternion(quaternion);
    position.addScaledVector(outward, reach);
    if (type === "board") outward.setZ(0).normalize();
    edit([
      { path: [...path, "center"], value: rounded(position) },
      { path: [...path, touch.key], value: rounded(outward.negate()) },
    ]);
  }
  return (
    <div>
      <Button size="1" variant="soft" disabled={!!obstacle} onClick={take}>
        <Crosshair2Icon /> Use the vehicle's current pose
      </Button>
      <p className="field-help">{obstacle ?? touch?.help}</p>
    </div>
  );
}
