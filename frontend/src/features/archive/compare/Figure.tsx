import { useMemo } from "react";
import useSWRImmutable from "swr/immutable";
import { get, url } from "../../../api/http";
import type { ComparedRun, Comparison } from "../../../api/types";
import { useInk } from "../../../plots/canvas";
import { channelLabel, shownFactor, unitOf } from "../../../plots/channels";
import { Gestures } from "../../../plots/Gestures";
import { LinePlot } from "../../../plots/LinePlot";
import { type Span, spanText } from "../../../plots/spans";
import { useSettled } from "../../../ui/settled";
import type { Spans } from "../flight/timeline";
import { distribution, envelope, overlay } from "./figures";

export const FIGURES = { series: "Overlay", envelope: "Envelope", distribution: "Distribution" };
const DRAW = { series: overlay, envelope, distribution };

interface Props {
  comparison: Comparison;
  figure: keyof typeof FIGURES;
  spans: Spans;
}

async function finer(run: ComparedRun, [from = 0, to = 0]: number[]): Promise<ComparedRun> {
  const { id, offset_s, stats, series } = run;
  const [start, end] = [Math.max(from + offset_s, stats.start), Math.min(to + offset_s, stats.end)];
  const held = Object.entries(series.channels)
    .filter(([, values]) => values.some((value) => value !== null))
    .map(([name]) => name);
  if (start >= end || held.length === 0) return run;
  const source = run.kind === "rehearsal" ? "rehearsals" : "flights";
  const { t, ...fine } = await get<ComparedRun["series"]>(
    url`/${source}/${id}/series?channels=${held.join()}&start=${start}&end=${end}&buckets=400`,
  );
  return { ...run, series: { ...fine, t: t.map((time) => time - offset_s) } };
}

function Figure({ comparison, figure, spans, channel }: Props & { channel: string }) {
  const ink = useInk();
  const lines = useMemo(
    () => DRAW[figure](comparison, channel, ink),
    [comparison, figure, channel, ink],
  );
  const shared = { title: channelLabel(channel), lines, absent: "Not recorded" };
  if (figure === "distribution") {
    const edges = comparison.distributions[channel]?.edges ?? [];
    const factor = shownFactor(channel);
    const range: Span = [factor * (edges[0] ?? 0), factor * (edges.at(-1) ?? 1)];
    return (
      <LinePlot {...shared} unlabelled unit="% of samples" xUnit={unitOf(channel)} view={range} />
    );
  }
  return (
    <LinePlot {...shared} unlabelled={figure === "series"} unit={unitOf(channel)} view={spans.view}>
      <Gestures view={spans.view} onSelect={spans.show} onZoom={spans.zoomBy} />
    </LinePlot>
  );
}

/** A figure for each channel. `query` names the comparison. */
export function Figures({ query, ...props }: Props & { query: string }) {
  const { comparison, figure, spans } = props;
  const zoom = figure === "series" && spans.view !== spans.whole ? spanText(spans.view) : "";
  const settled = useSettled(zoom ?? "");
  const { data } = useSWRImmutable(settled && ["zoomed", query, settled], async () => ({
    ...comparison,
    runs: await Promise.all(
      comparison.runs.map((run) => finer(run, settled.split(",").map(Number))),
    ),
  }));
  const shown = (zoom === settled && data) || comparison;
  return (
    <div className="plot-grid">
      {Object.keys(comparison.envelopes).map((channel) => (
        <Figure key={channel} {...props} comparison={shown} channel={channel} />
      ))}
    </div>
  );
}
