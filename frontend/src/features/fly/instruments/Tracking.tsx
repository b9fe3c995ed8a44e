import type { Telemetry } from "../../../api/types";
import { CM_PER_M, fixed, scaled } from "../../../ui/format";
import { Panel } from "../../../ui/Panel";
import { RmseReadout } from "../../../ui/RmseReadout";

const COLUMNS = ["x", "y", "z", "all", "roll", "pitch", "yaw", "all "];

function Row({ name, rmse }: { name: string; rmse: Telemetry["rmse"] | undefined }) {
  const values = rmse && [
    ...[...rmse.position_m, rmse.position_overall_m].map((metres) => scaled(metres, CM_PER_M)),
    ...rmse.attitude_axes_deg,
    rmse.attitude_deg,
  ];
  return (
    <tr>
      <th scope="row">{name}</th>
      {COLUMNS.map((column, i) => {
        const value = values?.[i];
        return <td key={column}>{fixed(value, !value || value < 10 ? 2 : value < 100 ? 1 : 0)}</td>;
      })}
    </tr>
  );
}

export function Tracking({ telemetry }: { telemetry: Telemetry | null }) {
  const rmse = telemetry?.rmse;
  const span = telemetry?.recording ? "this flight" : "last flight";
  return (
    <Panel
      title="Tracking RMSE"
      terms={["RMSE", "Reference", "Attitude"]}
      className="live"
      aside={<span className="muted">{rmse && span}</span>}
    >
      <RmseReadout positionM={rmse?.position_m} attitudeDeg={rmse?.attitude_deg} />
      <table className="figures rmse">
        <thead>
          <tr>
            <td rowSpan={2} />
            <th colSpan={4}>Position, cm</th>
            <th colSpan={4}>Attitude, deg</th>
          </tr>
          <tr>
            {COLUMNS.map((column) => (
              <th key={column}>{column}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          <Row name="Flight" rmse={rmse} />
          <Row name="Step" rmse={telemetry?.rmse_step} />
          <Row name="Last 5 s" rmse={telemetry?.rmse_recent} />
        </tbody>
      </table>
    </Panel>
  );
}
