import { Button, Tabs } from "@radix-ui/themes";
import { lazy, Suspense, useEffect, useMemo } from "react";
import useSWRImmutable from "swr/immutable";
import type { Template } from "../../api/types";
import { Boundary } from "../../ui/Boundary";
import { Dismiss } from "../../ui/buttons";
import { Empty } from "../../ui/Empty";
import { refusedFields } from "../../ui/fields/inputs";
import { Notice } from "../../ui/Notice";
import { Panel } from "../../ui/Panel";
import { Pending } from "../../ui/Pending";
import { useStore } from "../../ui/store";
import { CheckPanel } from "./check/CheckPanel";
import { useCheck } from "./check/useCheck";
import { type Draft, history } from "./document/draft";
import { read } from "./document/tree";
import { Inspector } from "./forms/Inspector";
import { begin } from "./library/files";
import { ConflictDialog, TrajectoryDialog } from "./library/Questions";
import { Outline } from "./Outline";
import { PlanScene } from "./PlanScene";
import { RehearsalPanel } from "./rehearsal/RehearsalPanel";
import { useRehearsal } from "./rehearsal/useRehearsal";
import { SendToVehicle } from "./SendToVehicle";
import { listen } from "./shortcuts";
import { notice, tab } from "./state";
import { Toolbar } from "./Toolbar";
import { marksOf } from "./text/marks";
import "./plan.css";

const TextView = lazy(() => import("./text/TextView"));

function Message() {
  const shown = useStore(notice);
  if (!shown) return null;
  return (
    <div className="plan-message">
      <Notice kind={shown.kind}>{[shown.text, ...(shown.details ?? [])].join("\n• ")}</Notice>
      <Dismiss onClick={() => notice.set(undefined)} />
    </div>
  );
}

function Editor({ draft, templates }: { draft: Draft; templates: Template[] }) {
  const { mission, obstacle } = useMemo(() => read(draft.text), [draft.text]);
  const check = useCheck(draft);
  const { plan, fresh, pending, problems } = check;
  const marks = useMemo(
    () => (pending ? undefined : marksOf(fresh ? plan : undefined, problems)),
    [pending, fresh, plan, problems],
  );
  const rehearsal = useRehearsal(draft.text);
  const shown = useStore(tab);
  const ready = useStore(refusedFields) === 0 && fresh;
  const toText = <Button onClick={() => tab.set("text")}>Edit the text</Button>;
  return (
    <main className="view plan" data-tab={shown}>
      <div className="plan-top">
        <Toolbar
          name={String(mission?.name ?? "Untitled mission")}
          draft={draft}
          templates={templates}
          onRehearse={ready && !rehearsal.running ? rehearsal.start : undefined}
        />
        <Message />
      </div>
      <div className="column">
        {mission ? (
          <Outline mission={mission} check={check} />
        ) : (
          <div className="panel grow">
            <Empty title="No outline">{obstacle}</Empty>
          </div>
        )}
        <Panel title="Vehicle">
          <SendToVehicle
            text={ready && plan?.check.ok ? draft.text : undefined}
            checking={pending}
          />
        </Panel>
      </div>
      <Boundary>
        <PlanScene
          mission={mission}
          check={check}
          playback={shown === "rehearsal" ? rehearsal.playback : undefined}
        />
      </Boundary>
      <div className="column">
        <Tabs.Root
          className="panel grow"
          value={shown}
          onValueChange={(value) => tab.set(value as typeof shown)}
        >
          <Tabs.List size="1">
            <Tabs.Trigger value="form">Form</Tabs.Trigger>
            <Tabs.Trigger value="text">Text</Tabs.Trigger>
            <Tabs.Trigger value="rehearsal">Rehearsal</Tabs.Trigger>
          </Tabs.List>
          <Tabs.Content value="form" className="panel-body">
            {mission ? (
              <Inspector mission={mission} check={check} />
            ) : (
              <Empty title="No form" action={toText}>
                {obstacle}
              </Empty>
            )}
          </Tabs.Content>
          <Tabs.Content value="text" className="panel-body">
            <Boundary>
              <Suspense>
                <TextView marks={marks} />
              </Suspense>
            </Boundary>
          </Tabs.Content>
          <Tabs.Content value="rehearsal" className="panel-body">
            <RehearsalPanel rehearsal={rehearsal} />
          </Tabs.Content>
        </Tabs.Root>
        <CheckPanel check={check} />
      </div>
      <ConflictDialog />
      <TrajectoryDialog />
    </main>
  );
}

export function PlanView() {
  const { present } = useStore(history);
  const { data: templates, error, mutate } = useSWRImmutable<Template[]>("/templates");
  useEffect(listen, []);
  useEffect(() => {
    if (!present && templates?.[0]) begin(templates[0].text);
  }, [present, templates]);
  if (present) return <Editor draft={present} templates={templates ?? []} />;
  return (
    <main className="view">
      <Pending what="the templates" error={error} retry={mutate} />
    </main>
  );
}
