import { ArrowDownIcon, ArrowUpIcon, CopyIcon, TrashIcon } from "@radix-ui/react-icons";
import { Button } from "@radix-ui/themes";
import { IconAction } from "../../../ui/buttons";
import { Empty } from "../../../ui/Empty";
import { words } from "../../../ui/format";
import { Prose } from "../../../ui/Prose";
import { useStore } from "../../../ui/store";
import type { Check } from "../check/useCheck";
import { duplicate, edit, insert, remove, reorder } from "../document/actions";
import { schemaAt } from "../document/schema";
import { STARTER_GEOFENCE } from "../document/starters";
import { type Fields, listAt, type Path, valueAt } from "../document/tree";
import { fieldsPath, holdsPose, poseAt, rounded, toRpy } from "../handles/poses";
import { selection } from "../state";
import { Form } from "./Form";
import { FromVehicle } from "./FromVehicle";

function Actions({ path }: { path: Path }) {
  const index = Number(path.at(-1));
  const actions = [
    {
      name: "Move up",
      Icon: ArrowUpIcon,
      run: () => reorder(path, index - 1),
      shown: path[0] === "steps",
    },
    {
      name: "Move down",
      Icon: ArrowDownIcon,
      run: () => reorder(path, index + 1),
      shown: path[0] === "steps",
    },
    { name: "Duplicate", Icon: CopyIcon, run: () => duplicate(path), shown: path.length > 1 },
    { name: "Remove", Icon: TrashIcon, run: () => remove(path), shown: path.length > 0 },
  ];
  return actions
    .filter(({ shown }) => shown)
    .map(({ name, Icon, run }) => (
      <IconAction key={name} size="1" label={name} onClick={run}>
        <Icon />
      </IconAction>
    ));
}

function Points({ mission, list, current }: { mission: Fields; list: Path; current: unknown }) {
  const points = listAt(mission, list);
  const add = () =>
    insert(list, points.length, { t: Number(valueAt(points.at(-1), ["t"]) ?? 0) + 3 });
  return (
    <div className="points">
      {[...points.entries()].map(([i, point]) => (
        <Button
          key={i}
          size="1"
          variant={i === current ? "solid" : "soft"}
          onClick={() => selection.set([...list, i])}
        >
          {String(valueAt(point, ["t"]))} s
        </Button>
      ))}
      <Button size="1" variant="outline" onClick={add}>
        Add a point
      </Button>
    </div>
  );
}

/** The form of whatever is selected. */
export function Inspector({
  mission,
  check: { plan, problems = [] },
}: {
  mission: Fields;
  check: Check;
}) {
  const selected = useStore(selection);
  const path = fieldsPath(mission, selected);
  const schema = schemaAt(path, mission);
  if (path[0] === "geofence" && !mission.geofence) {
    const add = (
      <Button onClick={() => edit([{ path, value: STARTER_GEOFENCE }])}>Add a geofence</Button>
    );
    return (
      <Empty title="No geofence" action={add}>
        <Prose text={schema?.description} />
      </Empty>
    );
  }
  if (!schema || (selected.length > 1 && !valueAt(mission, selected))) {
    return <Empty title="Nothing to edit">Select a step or an object, in the list or in 3D.</Empty>;
  }
  const name = words(
    String(valueAt(mission, [...path, "type"]) ?? path[2] ?? path[0] ?? "mission"),
  );
  const pose = plan && holdsPose(mission, path) ? poseAt(mission, path, plan) : undefined;
  const list = path.slice(0, 3);
  return (
    <div key={path.join()} className="inset stack">
      <div className="inspector-title">
        <h1>
          {path[0] === "steps" && `${Number(path[1]) + 1}. `}
          {name}
          {path.length > 3 && `, point ${Number(path[3]) + 1}`}
        </h1>
        <Actions path={selected} />
      </div>
      {path.length > 0 && (
        <p className="muted">
          <Prose text={schema.description} />
        </p>
      )}
      {schemaAt(list, mission)?.items && <Points mission={mission} list={list} current={path[3]} />}
      <FromVehicle mission={mission} path={path} plan={plan} />
      <Form
        mission={mission}
        path={path}
        problems={problems}
        only={path.length ? undefined : ["name", "description"]}
        inherited={pose && { position: rounded(pose.position), rpy: toRpy(pose.quaternion) }}
      />
    </div>
  );
}
