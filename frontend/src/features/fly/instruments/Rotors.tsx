import type { Telemetry } from "../../../api/types";
import { DEG_PER_RAD, fixed, measured, scaled } from "../../../ui/format";
import { Panel } from "../../../ui/Panel";
import { Meter } from "./Meter";

export const ROTORS = ["front left", "front right", "rear right", "rear left"];
const NEAR_LIMIT = 0.9;

interface CellProps {
  value: number | undefined;
  limit: number | undefined;
  angle?: boolean;
}

function Cell({ value, limit, angle = false }: CellProps) {
  const share = limit ? scaled(value, 1 / limit) : null;
  return (
    <td>
      {angle ? measured(scaled(value, DEG_PER_RAD), 0, "°") : measured(value, 1, " N")}
      <Meter share={share} centred={angle} warn={Math.abs(share ?? 0) > NEAR_LIMIT} />
    </td>
  );
}

export function Rotors({ telemetry }: { telemetry: Telemetry | null }) {
  const limitN = telemetry?.thrust_limit_n;
  const range = telemetry?.gimbal_range;
  const limits = `limits ${fixed(limitN, 1)} N, ±${fixed(scaled(range, DEG_PER_RAD), 0)}°`;
  return (
    <Panel
      title="Rotors"
      terms={["Gimbal angles α and β", "Cable winding"]}
      className="live"
      aside={<span className="muted">{limits}</span>}
    >
      <table className="figures rotors">
        <thead>
          <tr>
            <td />
            <th>Thrust</th>
            <th title="The duct's angle about body y">Winding α</th>
            <th title="The motors' angle inside the duct">Winding β</th>
          </tr>
        </thead>
        <tbody>
          {ROTORS.map((name, i) => (
            <tr key={name}>
              <th scope="row">
                {i + 1} {name}
              </th>
              <Cell value={telemetry?.thrust_n?.[i]} limit={limitN} />
              <Cell value={telemetry?.alpha?.[i]} limit={range} angle />
              <Cell value={telemetry?.beta?.[i]} limit={range} angle />
            </tr>
          ))}
        </tbody>
      </table>
    </Panel>
  );
}
