import { CheckIcon, Cross2Icon, ExclamationTriangleIcon } from "@radix-ui/react-icons";
import type { Telemetry } from "../../../api/types";
import { Prose } from "../../../ui/Prose";

const GRADES = {
  blocked: { rank: 0, level: "critical", Icon: Cross2Icon },
  warning: { rank: 1, level: "warning", Icon: ExclamationTriangleIcon },
  ok: { rank: 2, level: "ok", Icon: CheckIcon },
};

// An older agent sends no winding, and takes no confirmation over the link.
const CONFIRM_WINDING =
  " This page cannot confirm it for this agent. On the vehicle's computer, run `morphquad winding --vehicle FILE` with its vehicle file.";

export function Checklist({ telemetry }: { telemetry: Telemetry }) {
  const { checklist: items, winding } = telemetry;
  const blocking = items.filter(({ grade }) => grade === "blocked").map(({ name }) => name);
  return (
    <section className="inset stack checklist" aria-label="Pre-arm checklist">
      <b>{blocking.length ? `Arming is blocked by: ${blocking.join(", ")}` : "Ready to arm"}</b>
      <ul>
        {items
          .toSorted((a, b) => GRADES[a.grade].rank - GRADES[b.grade].rank)
          .map(({ name, grade, detail }) => {
            const { level, Icon } = GRADES[grade];
            return (
              <li key={name} data-level={level}>
                <Icon role="img" aria-label={grade} />
                <p>
                  {name}:{" "}
                  <span className="muted">
                    <Prose text={detail} />
                  </span>
                  {!winding && detail.includes("`morphquad winding") && (
                    <Prose text={CONFIRM_WINDING} />
                  )}
                </p>
              </li>
            );
          })}
      </ul>
    </section>
  );
}
