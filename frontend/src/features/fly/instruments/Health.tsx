import type { Telemetry } from "../../../api/types";
import { fixed, measured, scaled } from "../../../ui/format";
import { Panel } from "../../../ui/Panel";

const ABSENT = "not reported";

function ms(seconds: number | null | undefined, digits = 0): string {
  return measured(scaled(seconds, 1000), digits, " ms");
}

function triple(vector: readonly number[] | null | undefined, digits: number, unit: string) {
  return vector ? `${vector.map((value) => fixed(value, digits)).join(", ")} ${unit}` : ABSENT;
}

export function Health({ telemetry }: { telemetry: Telemetry | null }) {
  const { battery, vio_lost, vio_age_s, link_round_trip_s, loop, pose } = telemetry ?? {};
  const vio = `${vio_lost ? "Lost" : "Tracking"}, ${ms(vio_age_s)} old`;
  const rows: [name: string, text: string, bad?: boolean | null][] = [
    ["Battery", battery == null ? ABSENT : measured(100 * battery, 0, "%")],
    ["VIO", vio_lost == null ? ABSENT : vio, vio_lost],
    ["Link round trip", link_round_trip_s == null ? ABSENT : ms(link_round_trip_s, 1)],
    [
      "Loop mean, worst",
      loop
        ? `${fixed(1000 * loop.busy_mean_s, 2)}, ${fixed(1000 * loop.busy_max_s, 2)} of ${ms(loop.period_s, 1)}`
        : ABSENT,
    ],
    ["Worst tick delay", loop?.late_max_s == null ? ABSENT : ms(loop.late_max_s, 1)],
    ["Position x, y, z", triple(pose?.position, 2, "m")],
    ["Outside force x, y, z", triple(telemetry?.outside_force_n, 1, "N")],
    ["Outside torque, body", triple(telemetry?.outside_torque_nm, 2, "N·m")],
  ];
  return (
    <Panel
      title="Health and state"
      terms={["VIO", "Loop and tick", "Outside force"]}
      className="live health"
    >
      <dl className="facts inset">
        {rows.map(([name, text, bad]) => (
          <div key={name} data-level={bad ? "critical" : undefined}>
            <dt>{name}</dt>
            <dd className={text === ABSENT ? "muted" : undefined}>{text}</dd>
          </div>
        ))}
      </dl>
    </Panel>
  );
}
