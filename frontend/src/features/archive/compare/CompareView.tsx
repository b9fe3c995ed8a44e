import { Button, Checkbox, Progress, Text } from "@radix-ui/themes";
import useSWR from "swr";
import useSWRImmutable from "swr/immutable";
import { url } from "../../../api/http";
import { useRehearsalRun } from "../../../api/rehearsals";
import type { Comparison, Flight, Rehearsal } from "../../../api/types";
import { ATTITUDE_CHANNELS, ERROR_CHANNELS, POSITION_CHANNELS } from "../../../plots/channels";
import { setParameters, useParameter } from "../../../ui/address";
import { QUIET } from "../../../ui/buttons";
import { Choice, chosen } from "../../../ui/Choice";
import { Empty } from "../../../ui/Empty";
import { counted } from "../../../ui/format";
import { Notice } from "../../../ui/Notice";
import { Pending } from "../../../ui/Pending";
import { BackToList, CopyLink, ExportMenu } from "../actions";
import { ChannelPicker } from "../ChannelPicker";
import { useSpans } from "../flight/timeline";
import { FIGURES, Figures } from "./Figure";
import { Differences, Runs } from "./Tables";
import "./compare.css";

const ALIGNMENTS = { start: "At the start", takeoff: "At take-off" };
const HINTS = {
  series: "Drag across a plot to zoom in.",
  envelope:
    "Outer band: all samples of all flights. Inner band: the flights' mean ± one standard deviation.",
  distribution: "Over the same samples as the table of runs.",
};

function Compared({ comparison, query }: { comparison: Comparison; query: string }) {
  const figure = chosen(FIGURES, useParameter("figure"));
  const spans = useSpans({
    start: Math.min(...comparison.runs.map(({ stats, offset_s }) => stats.start - offset_s)),
    end: Math.max(...comparison.runs.map(({ stats, offset_s }) => stats.end - offset_s)),
  });
  return (
    <>
      {comparison.warnings.length > 0 && (
        <Notice kind="warning">{comparison.warnings.join(" ")}</Notice>
      )}
      <div className="panel archive-bar">
        <Choice
          label="Figure"
          options={FIGURES}
          value={figure}
          onChange={(to) => setParameters({ figure: to })}
        />
        <span className="muted">{HINTS[figure]}</span>
        {spans.view !== spans.whole && figure !== "distribution" && (
          <Button size="1" {...QUIET} ml="auto" onClick={() => spans.show(spans.whole)}>
            Show all
          </Button>
        )}
      </div>
      <Figures comparison={comparison} query={query} figure={figure} spans={spans} />
      <div className="compare-tables">
        <Runs comparison={comparison} />
        <Differences comparison={comparison} />
      </div>
    </>
  );
}

function Rehearsing({ run: { state, progress, error } }: { run: Rehearsal }) {
  if (state === "failed" || state === "cancelled") {
    return <Empty title="The rehearsal did not finish">{error}</Empty>;
  }
  const bar = (
    <Progress
      className="rehearsing"
      aria-label="Rehearsal progress"
      value={Math.min(100, 100 * progress)}
    />
  );
  return (
    <Empty title="Rehearsing the mission" action={bar}>
      It flies in the simulator. No vehicle moves.
    </Empty>
  );
}

/** The errors, where the first flight has them; otherwise where it flew. */
function usualChannels(first: Flight): readonly string[] {
  if (first.rmse_m == null) return ["x", "y", "z"];
  return [
    ...POSITION_CHANNELS,
    ...(first.summary.attitude_rmse_deg == null ? [] : ATTITUDE_CHANNELS),
  ];
}

export function CompareView() {
  const [flights, rehearsals] = [useParameter("flights"), useParameter("rehearsals")];
  const align = chosen(ALIGNMENTS, useParameter("align"));
  const airborne = useParameter("airborne") !== "";
  const [firstId = ""] = flights.split(",");
  const [rehearsalId = ""] = rehearsals.split(",");
  const first = useSWR<Flight>(firstId && url`/flights/${firstId}`);
  const rehearsal = useRehearsalRun(rehearsalId);
  const named = useParameter("channels").split(",").filter(Boolean);
  const channels = named.length ? named : first.data ? usualChannels(first.data) : ERROR_CHANNELS;
  const query = url`flights=${flights}&rehearsals=${rehearsals}&channels=${channels.join()}&align=${align}&airborne=${String(airborne)}`;
  const ready = first.data && (!rehearsalId || rehearsal.data?.state === "done");
  const loading = useSWRImmutable<Comparison>(ready ? `/comparison?${query}` : null);
  const retry = () => Promise.all([first.mutate(), rehearsal.mutate(), loading.mutate()]);
  const error = first.error ?? rehearsal.error ?? loading.error;

  const runs = `${flights},${rehearsals}`.split(",").filter(Boolean).length;
  const files = {
    "Report (HTML)": `/comparison/export/html?${query}`,
    ...Object.fromEntries(
      Object.entries(FIGURES).map(([figure, name]) => [
        `${name} (SVG)`,
        `/comparison/export/svg?${query}&figure=${figure}`,
      ]),
    ),
  };
  let waiting = <Pending what="the comparison" error={error} retry={retry} />;
  if (rehearsal.data && !ready && !error) waiting = <Rehearsing run={rehearsal.data} />;
  if (!firstId) waiting = <Empty title="Nothing to compare">Select flights in the list.</Empty>;
  return (
    <>
      <header className="panel archive-bar">
        <BackToList />
        <h1>Comparing {counted(runs, "run")}</h1>
        <div className="archive-actions compare-options">
          <span className="muted">Align</span>
          <Choice
            label="Align"
            options={ALIGNMENTS}
            value={align}
            onChange={(to) => setParameters({ align: to, zoom: undefined })}
          />
          <Text as="label" size="2" className="tick">
            <Checkbox
              checked={airborne}
              onCheckedChange={(on) => setParameters({ airborne: on ? "1" : "" })}
            />
            Airborne only
          </Text>
          <ChannelPicker
            labelled
            available={[...new Set([...(first.data?.channels ?? []), ...channels])]}
            picked={channels}
            onChange={(names) => setParameters({ channels: names.join() })}
          />
          <CopyLink />
          <ExportMenu files={files} />
        </div>
      </header>
      {loading.data ? (
        <Compared comparison={loading.data} query={query} />
      ) : (
        <div className="panel grow">{waiting}</div>
      )}
    </>
  );
}
