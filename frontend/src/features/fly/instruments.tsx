import type { PlanView, Telemetry } from "../../api/types";
import { DEG_PER_RAD, fixed, scaled, seconds } from "../../ui/format";
import { Panel } from "../../ui/Panel";
import { RmseReadout } from "../../ui/RmseReadout";
import { StepList } from "../../ui/StepList";

const ROTORS = ["front left", "front right", "rear right", "rear left"];
const NEAR_LIMIT = 0.9;

interface Props {
  telemetry: Telemetry | null;
  plan: PlanView | undefined;
}

function Meter({ share, warn = false }: { share: number; warn?: boolean }) {
  return (
    <div className="meter" data-warn={warn}>
      <i style={{ width: `${100 * Math.min(1, Math.max(0, share))}%` }} />
    </div>
  );
}

export function Tracking({ telemetry }: Pick<Props, "telemetry">) {
  const rmse = telemetry?.rmse;
  const span = telemetry?.recording ? "this flight" : "last flight";
  return (
    <Panel
      title="Tracking RMSE"
      className="live"
      aside={<span className="muted">{rmse && span}</span>}
    >
      <RmseReadout positionM={rmse?.position_m} attitudeDeg={rmse?.attitude_deg} />
      <dl className="facts inset">
        <dt>Position x, y, z</dt>
        <dd>{[0, 1, 2].map((i) => fixed(telemetry?.pose?.position[i], 2)).join(", ")} m</dd>
      </dl>
    </Panel>
  );
}

export function Progress({ telemetry, plan }: Props) {
  if (!plan) {
    return (
      <Panel title="Mission" className="grow">
        <p className="inset muted">Its steps and progress appear here.</p>
      </Panel>
    );
  }
  const flying = telemetry?.recording ?? false;
  const step = flying ? telemetry?.step : null;
  const complete = telemetry?.mission_complete ?? false;
  // The flight's clock runs on through a hold or an early landing; the mission does not.
  const onPlan = flying && telemetry?.phase === "flying";
  const time = complete
    ? plan.duration_s
    : onPlan
      ? Math.min(telemetry.t ?? 0, plan.duration_s)
      : null;
  const state = complete ? "complete" : !flying ? "loaded" : onPlan ? "running" : "not running";
  return (
    <Panel title="Mission" className="live grow" aside={<span className="muted">{state}</span>}>
      <div className="inset stack progress">
        <div className="spread">
          <b>{plan.name}</b>
          <span className="muted">
            {time !== null && `${fixed(time, 1)} / `}
            {seconds(plan.duration_s)}
          </span>
        </div>
        <Meter share={(time ?? 0) / plan.duration_s} />
      </div>
      <StepList steps={plan.steps} current={step} />
    </Panel>
  );
}

export function Rotors({ telemetry, plan }: Props) {
  const limitN = plan?.vehicle.max_thrust_n;
  const degrees = (radians: number | undefined) => `${fixed(scaled(radians, DEG_PER_RAD), 0)}°`;
  return (
    <Panel
      title="Rotors"
      className="live"
      aside={limitN && <span className="muted">limit {fixed(limitN, 1)} N</span>}
    >
      <table className="rotors">
        <thead>
          <tr>
            <th>Rotor</th>
            <th colSpan={2}>Thrust</th>
            <th title="The duct's angle about body y">α</th>
            <th title="The motors' angle inside the duct">β</th>
          </tr>
        </thead>
        <tbody>
          {ROTORS.map((name, i) => {
            const thrustN = telemetry?.thrust_n?.[i];
            const share = limitN ? (thrustN ?? 0) / limitN : 0;
            return (
              <tr key={name}>
                <th scope="row">
                  {i + 1} {name}
                </th>
                <td>
                  <Meter share={share} warn={share > NEAR_LIMIT} />
                </td>
                <td>{fixed(thrustN, 1)} N</td>
                <td>{degrees(telemetry?.alpha?.[i])}</td>
                <td>{degrees(telemetry?.beta?.[i])}</td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </Panel>
  );
}
