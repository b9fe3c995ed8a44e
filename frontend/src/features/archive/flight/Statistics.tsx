import useSWRImmutable from "swr/immutable";
import { url } from "../../../api/http";
import type { FlightStats, SpanStats } from "../../../api/types";
import type { Span } from "../../../plots/spans";
import { spanText } from "../../../plots/spans";
import { setParameters, useParameter } from "../../../ui/address";
import { Choice, chosen } from "../../../ui/Choice";
import { Empty } from "../../../ui/Empty";
import { counted, fixed } from "../../../ui/format";
import { Panel } from "../../../ui/Panel";
import { Pending } from "../../../ui/Pending";
import { ErrorTable, MEASURES, type Measure, MeasureChoice, useMeasure } from "../ErrorTable";
import { stepName } from "./timeline";

const SCOPES = { flight: "Whole flight", span: "Span", steps: "Steps" };

function Figures({ stats }: { stats: SpanStats }) {
  if (Object.values(stats.errors).every(({ samples }) => samples === 0)) {
    return (
      <Empty title="No RMSE">
        None of these {counted(stats.samples, "sample")} had a setpoint.
      </Empty>
    );
  }
  const rows = Object.entries(MEASURES).map(([key, head]) => ({
    key,
    head,
    stats,
    measure: key as Measure,
  }));
  return (
    <>
      <ErrorTable rows={rows} />
      <p className="table-note">
        {fixed(stats.start, 2)} to {fixed(stats.end, 2)} s, {counted(stats.samples, "sample")}.
        {!stats.p95_exact && " Percentiles are within 0.1%."}
      </p>
    </>
  );
}

function SpanFigures({ id, span: [start, end] }: { id: string; span: Span }) {
  const { data, error, mutate } = useSWRImmutable<SpanStats>(
    url`/flights/${id}/span-stats?start=${start}&end=${end}`,
  );
  return data ? (
    <Figures stats={data} />
  ) : (
    <Pending what="the statistics" error={error} retry={mutate} />
  );
}

function StepFigures({ steps, measure }: { steps: FlightStats["steps"]; measure: Measure }) {
  if (steps.length === 0) return <Empty title="No steps">This flight recorded none.</Empty>;
  const rows = steps.map((step) => ({
    key: `step-${step.index}-${step.start}`,
    head: (
      <button
        type="button"
        onClick={() => setParameters({ span: spanText([step.start, step.end]) })}
      >
        {stepName(step)}
      </button>
    ),
    stats: step,
    measure,
  }));
  return <ErrorTable rows={rows} />;
}

export function Statistics({ id, selection }: { id: string; selection: Span | undefined }) {
  const scope = chosen(SCOPES, useParameter("stats"));
  const measure = useMeasure();
  const { data, error, mutate } = useSWRImmutable<FlightStats>(url`/flights/${id}/stats`);
  const tools = (
    <div className="panel-tools">
      {scope === "steps" && <MeasureChoice />}
      <Choice
        label="Scope"
        options={SCOPES}
        value={scope}
        onChange={(stats) => setParameters({ stats })}
      />
    </div>
  );
  let body = <Pending what="the statistics" error={error} retry={mutate} />;
  if (data && scope === "flight") body = <Figures stats={data.flight} />;
  if (data && scope === "steps") body = <StepFigures steps={data.steps} measure={measure} />;
  if (scope === "span") {
    body = selection ? (
      <SpanFigures id={id} span={selection} />
    ) : (
      <Empty title="No span selected">Drag across a plot, or click a step above the plots.</Empty>
    );
  }
  return (
    <Panel
      title="Tracking error"
      terms={["RMSE", "Reference", "Attitude"]}
      className="statistics"
      aside={tools}
    >
      {body}
    </Panel>
  );
}
