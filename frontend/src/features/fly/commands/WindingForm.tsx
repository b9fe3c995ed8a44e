import { MinusIcon, PlusIcon } from "@radix-ui/react-icons";
import { Button } from "@radix-ui/themes";
import { useState } from "react";
import type { CableWinding } from "../../../api/types";
import { IconAction } from "../../../ui/buttons";
import { DEG_PER_RAD, fixed, measured } from "../../../ui/format";
import { ROTORS } from "../instruments/Rotors";
import { ask } from "./requests";

const AXES = ["α", "β"].flatMap((axis) =>
  ROTORS.map((place, rotor) => ({ name: `${axis}${rotor + 1}`, place })),
);

interface Props {
  vehicleId: string;
  winding: CableWinding;
  /** Radians either way that the cables allow. */
  range: number;
  permitted: boolean;
  live: boolean;
}

/** Shows the presumed winding, for the operator to correct by whole turns and confirm. */
export function WindingForm({ vehicleId, winding, range, permitted, live }: Props) {
  const [added, setAdded] = useState(AXES.map(() => 0));
  const [sending, setSending] = useState(false);
  const limitDeg = range * DEG_PER_RAD;

  async function confirm() {
    const { count_id, angles_deg } = winding;
    setSending(true);
    const body = { count_id, angles_deg, added_turns: added };
    await ask(vehicleId, "Cable winding", "POST", "winding", body);
    setSending(false);
  }

  function row({ name, place }: (typeof AXES)[number], index: number) {
    const turns = added[index] ?? 0;
    const degrees = (winding.angles_deg[index] ?? Number.NaN) + 360 * turns;
    const step = (by: number, label: string, Icon: typeof PlusIcon) => (
      <IconAction
        size="1"
        label={label}
        disabled={!permitted || degrees * by >= limitDeg}
        onClick={() => setAdded(added.with(index, turns + by))}
      >
        <Icon />
      </IconAction>
    );
    const level = Math.abs(degrees) > limitDeg ? "critical" : turns ? "warning" : undefined;
    return (
      <tr key={name} data-level={level}>
        <th scope="row">
          <b>{name}</b> {place}
        </th>
        <td>{measured(degrees, 0, "°")}</td>
        <td>{fixed(degrees / 360, 1)}</td>
        <td>
          {step(-1, `Take a turn from ${name}`, MinusIcon)}
          {step(1, `Add a turn to ${name}`, PlusIcon)}
        </td>
      </tr>
    );
  }

  return (
    <section className="inset stack winding" aria-label="Cable winding">
      <b>Are the cables wound like this?</b>
      <table className="figures">
        <thead>
          <tr>
            <td />
            <th>Angle</th>
            <th>Turns</th>
            <th>Correct</th>
          </tr>
        </thead>
        <tbody>{AXES.map(row)}</tbody>
      </table>
      <p className="field-help">
        {permitted
          ? "Look at each cable. Arming unwinds the gimbals by these angles, so a wrong count can tear one."
          : "Only the vehicle's commander can confirm it."}
      </p>
      <Button disabled={!permitted || !live || sending} onClick={confirm}>
        Confirm winding
      </Button>
    </section>
  );
}
