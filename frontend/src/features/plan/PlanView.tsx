import { Badge } from "@radix-ui/themes";
import { useState } from "react";
import useSWRImmutable from "swr/immutable";
import { ApiError, request } from "../../api/http";
import type { PlanView as Plan, Problem } from "../../api/types";
import { blendPose, locate, usePlanScene } from "../../scene/fromApi";
import { VehicleLayer } from "../../scene/layers";
import { SceneView } from "../../scene/SceneView";
import { Empty } from "../../ui/Empty";
import { seconds } from "../../ui/format";
import { Panel } from "../../ui/Panel";
import { Pending } from "../../ui/Pending";
import { Scrubber } from "../../ui/Scrubber";
import { SourceText } from "../../ui/SourceText";
import { StepList, stepAt } from "../../ui/StepList";
import { MissionPicker } from "./MissionPicker";
import { ProblemList } from "./ProblemList";
import { SendToVehicle } from "./SendToVehicle";
import { useMissionSource } from "./source";
import "./plan.css";

function PlanFacts({ plan }: { plan: Plan }) {
  return (
    <dl className="facts">
      <dt>Duration</dt>
      <dd>{seconds(plan.duration_s)}</dd>
      <dt>Starts</dt>
      <dd>{plan.starts_on_floor ? "on the floor" : "in the air"}</dd>
      <dt>Ends</dt>
      <dd>{plan.ends_on_floor ? "on the floor" : "holding in the air"}</dd>
    </dl>
  );
}

export function PlanView() {
  const source = useMissionSource();
  const { text } = source;
  const planning = useSWRImmutable(text === undefined ? null : ["plan", text], () =>
    request<Plan>("POST", "/plan", { text }),
  );
  const plan = planning.data;
  const problems = planning.error instanceof ApiError ? planning.error.problems : [];
  const { shape, solids, path } = usePlanScene(plan);

  const [cursor, setCursor] = useState({ plan, time: 0 });
  const time = cursor.plan === plan ? cursor.time : 0;
  const seek = (to: number) => setCursor({ plan, time: to });
  const pose =
    plan && blendPose(plan.path.position, plan.path.quaternion, locate(plan.path.t, time));

  const [picked, setPicked] = useState<Problem>();
  const marked = [...problems, ...(plan?.notes ?? [])].find((p) => p === picked) ?? problems[0];

  const pending = (
    <Pending
      what="the plan"
      error={source.error ?? planning.error}
      retry={source.error ? source.retry : planning.mutate}
    />
  );
  return (
    <main className="view plan">
      <div className="column plan-side">
        <Panel title="Mission">
          <div className="inset stack">
            <MissionPicker options={source.options} chosen={source.chosen} />
            {plan && <PlanFacts plan={plan} />}
          </div>
        </Panel>
        {problems.length > 0 ? (
          <Panel
            title="Problems"
            className="grow"
            aside={<Badge color="red">{problems.length}</Badge>}
          >
            <ProblemList problems={problems} kind="error" onPick={setPicked} />
          </Panel>
        ) : (
          <Panel title="Steps" className="grow">
            {plan && <ProblemList problems={plan.notes} kind="note" onPick={setPicked} />}
            {plan ? (
              <StepList steps={plan.steps} current={stepAt(plan.steps, time)} onSeek={seek} />
            ) : (
              pending
            )}
          </Panel>
        )}
        <Panel title="Vehicle">
          <SendToVehicle text={plan && text} />
        </Panel>
      </div>
      <div className="column plan-scene">
        <SceneView
          solids={solids}
          path={path}
          legend={plan ? ["path", "nose"] : []}
          overlay={
            problems.length > 0 && (
              <Empty title="No path to show">
                Correct the problems in the file and open it again.
              </Empty>
            )
          }
        >
          {shape && pose && <VehicleLayer shape={shape} state={{ ...pose, rotors: [] }} />}
        </SceneView>
        {plan && <Scrubber start={0} end={plan.duration_s} time={time} onSeek={seek} />}
      </div>
      <Panel title="Mission text" className="plan-text">
        {text !== undefined && <SourceText text={text} markedLine={marked?.line} />}
      </Panel>
    </main>
  );
}
