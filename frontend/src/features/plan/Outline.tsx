import { PlusIcon } from "@radix-ui/react-icons";
import { Button, DropdownMenu } from "@radix-ui/themes";
import { seconds, words } from "../../ui/format";
import { Panel } from "../../ui/Panel";
import { Prose } from "../../ui/Prose";
import { useStore } from "../../ui/store";
import type { Check } from "./check/useCheck";
import { addDisturbance, addObject, addStep } from "./document/actions";
import { fieldsOf, OBJECT_TYPES, type Schema, schemaAt } from "./document/schema";
import { type Fields, kindOf, listAt, type Path, startsWith, valueAt } from "./document/tree";
import { plannedPose, rounded } from "./handles/poses";
import { cursor, selection, tab } from "./state";

function AddMenu({
  what,
  kinds,
  onAdd,
}: {
  what: string;
  kinds: [string, Schema][];
  onAdd: (kind: string) => void;
}) {
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger>
        <Button size="1" variant="ghost" aria-label={`Add ${what}`}>
          <PlusIcon /> Add
        </Button>
      </DropdownMenu.Trigger>
      <DropdownMenu.Content size="1" variant="soft">
        {kinds.map(([kind, { description }]) => (
          <DropdownMenu.Item key={kind} className="explained" onSelect={() => onAdd(kind)}>
            <b>{words(kind)}</b>{" "}
            <span className="muted">
              <Prose text={description} />
            </span>
          </DropdownMenu.Item>
        ))}
      </DropdownMenu.Content>
    </DropdownMenu.Root>
  );
}

interface RowProps {
  path: Path;
  name: string;
  detail?: string;
  severity?: string;
  time?: number;
}

function Row({ path, name, detail, severity, time }: RowProps) {
  const selected = useStore(selection);
  const current = path.length ? startsWith(selected, path) : selected.length === 0;
  function choose() {
    selection.set(path);
    if (time !== undefined) cursor.set(time);
    if (tab.get() === "rehearsal") tab.set("form");
  }
  return (
    <li aria-current={current || undefined} data-severity={severity}>
      <button type="button" className="step" onClick={choose}>
        <span className="muted">{path[0] === "steps" && Number(path[1]) + 1}</span>{" "}
        <span>{name}</span> <span className="muted">{detail}</span>
      </button>
    </li>
  );
}

/** Every part of the mission, to select one or add another. */
export function Outline({
  mission,
  check: { plan, fresh, problems },
}: {
  mission: Fields;
  check: Check;
}) {
  const positionBefore = (step: number) =>
    rounded(plannedPose(plan, plan?.steps[step - 1]?.end ?? 0)?.position ?? [0, 0, 1]);
  function severity(path: Path) {
    if (problems?.some((problem) => startsWith(problem.path, path))) return "error";
    const own =
      fresh && path[0] === "steps"
        ? plan?.check.findings.filter(({ step }) => step === path[1])
        : [];
    return own?.map((finding) => finding.severity).sort()[0];
  }
  const rows = (list: string, describe: (item: unknown, i: number) => Omit<RowProps, "path">) => (
    <ol className="steps">
      {[...listAt(mission, [list]).entries()].map(([i, item]) => (
        <Row key={i} path={[list, i]} severity={severity([list, i])} {...describe(item, i)} />
      ))}
    </ol>
  );
  const kinds = (list: string) => fieldsOf(schemaAt([list, 0], mission));
  return (
    <>
      <Panel title="Mission" terms={["Geofence", "Failsafe"]}>
        <ol className="steps">
          <Row path={[]} name="Name and description" />
          <Row
            path={["start"]}
            name="Start"
            severity={severity(["start"])}
            detail={plan && (plan.starts_on_floor ? "on the floor" : "in the air")}
          />
          <Row
            path={["geofence"]}
            name="Geofence"
            severity={severity(["geofence"])}
            detail={mission.geofence ? "box" : "none"}
          />
          <Row
            path={["failsafes"]}
            name="Failsafes"
            severity={severity(["failsafes"])}
            detail={mission.failsafes ? "its own" : "the vehicle's"}
          />
        </ol>
      </Panel>
      <Panel
        title="Scene"
        className="bounded"
        aside={<AddMenu what="an object" kinds={[...OBJECT_TYPES]} onAdd={addObject} />}
      >
        {rows("scene", (item) => ({
          name: String(valueAt(item, ["id"])),
          detail: words(String(valueAt(item, ["type"]))),
        }))}
      </Panel>
      <Panel
        title="Steps"
        className="grow"
        aside={
          <AddMenu
            what="a step"
            kinds={kinds("steps")}
            onAdd={(kind) => addStep(kind, positionBefore)}
          />
        }
      >
        {rows("steps", (item, i) => {
          const step = fresh ? plan?.steps[i] : undefined;
          return {
            name: words(kindOf(item)),
            detail: step && `${step.start.toFixed(1)} – ${seconds(step.end)}`,
            time: step?.start,
          };
        })}
      </Panel>
      <Panel
        title="Disturbances"
        terms={["Disturbance", "VIO"]}
        className="bounded"
        aside={
          <AddMenu what="a disturbance" kinds={kinds("disturbances")} onAdd={addDisturbance} />
        }
      >
        {rows("disturbances", (item) => ({ name: words(kindOf(item)), detail: "simulation only" }))}
      </Panel>
    </>
  );
}
