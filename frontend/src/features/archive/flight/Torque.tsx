import { Select } from "@radix-ui/themes";
import { useMemo } from "react";
import type { Flight } from "../../../api/types";
import { setParameters, useParameter } from "../../../ui/address";
import { QUIET } from "../../../ui/buttons";
import { hasCurve, TorquePlot } from "../../tasks/TorquePlot";

// More do not fit in the legend, so they are shown one at a time.
const MAX_TOGETHER = 3;

export function Torque({ flight: { summary } }: { flight: Flight }) {
  const picked = useParameter("torque");
  const all = useMemo(
    () =>
      (summary.tasks ?? [])
        .filter(hasCurve)
        .map((task) => ({ label: `${task.object}, step ${task.step + 1}`, task })),
    [summary],
  );
  const one = all.length > MAX_TOGETHER ? (all[Number(picked)] ?? all[0]) : undefined;
  const curves = useMemo(() => (one ? [one] : all), [one, all]);
  if (all.length === 0) return null;
  const tools = one && (
    <Select.Root
      size="1"
      value={String(all.indexOf(one))}
      onValueChange={(torque) => setParameters({ torque })}
    >
      <Select.Trigger {...QUIET} aria-label="Valve">
        Valve
      </Select.Trigger>
      <Select.Content position="popper" variant="soft">
        {all.map(({ label }, i) => (
          <Select.Item key={label} value={String(i)}>
            {label}
          </Select.Item>
        ))}
      </Select.Content>
    </Select.Root>
  );
  return (
    <div className="torque">
      <TorquePlot curves={curves} tools={tools} />
    </div>
  );
}
