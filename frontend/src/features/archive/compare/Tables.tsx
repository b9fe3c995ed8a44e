import { Link as TextLink } from "@radix-ui/themes";
import { Link } from "wouter";
import { url } from "../../../api/http";
import type { Comparison } from "../../../api/types";
import { seriesColor, useInk } from "../../../plots/canvas";
import { KindBadge } from "../../../ui/badges";
import { Panel } from "../../../ui/Panel";
import { ErrorTable, MeasureChoice, useMeasure } from "../ErrorTable";
import { runLetter } from "./figures";

const MAX_DIFF_LINES = 400;

function RunKey({ index }: { index: number }) {
  return (
    <b className="run-key" style={{ borderColor: seriesColor(useInk(), index) }}>
      {runLetter(index)}
    </b>
  );
}

/** A badge beside the label already says it. */
function withoutKind(label: string, kind: string): string {
  return label.replace(` (${kind})`, "");
}

export function Runs({ comparison: { runs } }: { comparison: Comparison }) {
  const measure = useMeasure();
  const rows = runs.map(({ id, kind, label, stats }, i) => ({
    key: `run-${runLetter(i)}`,
    head: (
      <div className="run" title={label}>
        <RunKey index={i} />
        {kind === "rehearsal" ? (
          <span>{withoutKind(label, kind)}</span>
        ) : (
          <TextLink asChild>
            <Link href={url`/archive/${id}`}>{withoutKind(label, kind)}</Link>
          </TextLink>
        )}
        <KindBadge kind={kind} />
      </div>
    ),
    stats,
    measure,
  }));
  return (
    <Panel title="Runs" terms={["RMSE", "Rehearsal"]} aside={<MeasureChoice />}>
      <ErrorTable rows={rows} />
    </Panel>
  );
}

function MissionDiff({ index, lines }: { index: number; lines: string[] }) {
  if (lines.length === 0) return null;
  const shown = lines.slice(0, MAX_DIFF_LINES).map((text, key) => ({ text, key }));
  return (
    <>
      <p className="table-note">
        The mission of {runLetter(index)} (+) against that of A (−)
        {lines.length > shown.length && `, first ${shown.length} of ${lines.length} lines`}
      </p>
      <ol className="source diff">
        {shown.map(({ text, key }) => (
          <li key={key} data-change={text[0]}>
            {text}
          </li>
        ))}
      </ol>
    </>
  );
}

export function Differences({ comparison: { runs, parameters } }: { comparison: Comparison }) {
  const missionsDiffer = runs.some(({ mission_diff }) => mission_diff.length > 0);
  return (
    <Panel title="What differed">
      {parameters.length > 0 && (
        <table className="sheet parameters">
          <thead>
            <tr>
              <td />
              {runs.map(({ id }, i) => (
                <th key={id} scope="col">
                  <RunKey index={i} />
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {parameters.map(({ name, values }) => (
              <tr key={name}>
                <th scope="row">{name}</th>
                {runs.map(({ id }, i) => (
                  <td key={id} title={values[i] ?? undefined}>
                    {values[i] ?? "–"}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {runs.map(({ id, mission_diff }, i) => (
        <MissionDiff key={id} index={i} lines={mission_diff} />
      ))}
      {!missionsDiffer && (
        <p className="table-note">
          No difference from A is known in the missions{parameters.length === 0 && " or parameters"}
          .{runs.some(({ kind }) => kind === "imported") && " An imported log may hold neither."}
        </p>
      )}
    </Panel>
  );
}
