import { PlusIcon } from "@radix-ui/react-icons";
import { Button, DropdownMenu } from "@radix-ui/themes";
import { useMemo } from "react";
import useSWRImmutable from "swr/immutable";
import { messageOf, url } from "../../../api/http";
import type { Flight, Marks, Series } from "../../../api/types";
import { useInk } from "../../../plots/canvas";
import { CHANNEL_GROUPS, channelLabel } from "../../../plots/channels";
import { Gestures } from "../../../plots/Gestures";
import { LinePlot } from "../../../plots/LinePlot";
import { setParameters, useParameter } from "../../../ui/address";
import { Dismiss, QUIET } from "../../../ui/buttons";
import { useSettled } from "../../../ui/settled";
import { ChannelPicker, MAX_CHANNELS } from "../ChannelPicker";
import { channelLines, sharedUnit } from "./lines";
import { CursorLine, PlotMarks, SelectionShade } from "./MarkLayers";
import { TimeStrip } from "./TimeStrip";
import { type Spans, seek, select } from "./timeline";

const MAX_PLOTS = 8;

interface Props {
  flight: Flight;
  marks: Marks;
  spans: Spans;
}

/** The groups of which the flight has something. Errors need a setpoint. */
function groupsOf({ channels, rmse_m, summary }: Flight): [string, string[]][] {
  const absent = [
    rmse_m == null && "Position error",
    summary.attitude_rmse_deg == null && "Attitude error",
  ];
  return Object.entries(CHANNEL_GROUPS).flatMap(([title, names]) => {
    const held = names.filter((name) => channels.includes(name));
    return held.length && !absent.includes(title) ? [[title, held]] : [];
  });
}

/** The channels of each plot. */
export function usePlots(flight: Flight): string[][] {
  const named = useParameter("plots")
    .split(" ", MAX_PLOTS)
    .map((plot) => [...new Set(plot.split(",", MAX_CHANNELS))])
    .map((names) => names.filter((name) => flight.channels.includes(name)))
    .filter((names) => names.length > 0);
  const usual = groupsOf(flight).map(([, names]) => names);
  if (named.length) return named;
  return usual.length ? usual.slice(0, 2) : [flight.channels.slice(-1)];
}

function setPlots(plots: string[][]): void {
  setParameters({ plots: plots.join(" ") });
}

function Plot({ flight, marks, spans, plots, at }: Props & { plots: string[][]; at: number }) {
  const channels = plots[at] ?? [];
  const [from, to] = spans.view;
  const path = useSettled(
    url`/flights/${flight.id}/series?channels=${channels.join()}&start=${from}&end=${to}&buckets=500`,
  );
  const { data, error } = useSWRImmutable<Series>(path, { keepPreviousData: true });
  // The last span's data may stand in while zooming, but never under other channels' names.
  const series = !error && Object.keys(data?.channels ?? {}).join() === channels.join() && data;
  const ink = useInk();
  const lines = useMemo(
    () => (series ? channelLines(series, marks.gaps, ink) : []),
    [series, marks, ink],
  );
  const group = groupsOf(flight).find(([, names]) => channels.every((c) => names.includes(c)));
  const tools = (
    <>
      <ChannelPicker
        available={flight.channels}
        picked={channels}
        onChange={(names) => setPlots(plots.with(at, names))}
      />
      {plots.length > 1 && (
        <Dismiss
          size="1"
          variant="ghost"
          label="Remove the plot"
          onClick={() => setPlots(plots.toSpliced(at, 1))}
        />
      )}
    </>
  );
  return (
    <LinePlot
      title={group?.[0] ?? (channels.length > 1 ? "Channels" : channelLabel(channels.join()))}
      unit={sharedUnit(channels)}
      lines={lines}
      view={spans.view}
      absent={error ? messageOf(error) : series ? "Not recorded in this span" : undefined}
      tools={tools}
    >
      <PlotMarks marks={marks} view={spans.view} />
      <SelectionShade spans={spans} />
      <CursorLine spans={spans} />
      <Gestures view={spans.view} onSeek={seek} onSelect={select} onZoom={spans.zoomBy} />
    </LinePlot>
  );
}

export function Plots(props: Props) {
  const { flight, marks, spans } = props;
  const plots = usePlots(flight);
  const item = (title: string, names: string[]) => (
    <DropdownMenu.Item key={title} onSelect={() => setPlots([...plots, names])}>
      {title}
    </DropdownMenu.Item>
  );
  return (
    <>
      <TimeStrip marks={marks} spans={spans}>
        <DropdownMenu.Root modal={false}>
          <DropdownMenu.Trigger disabled={plots.length >= MAX_PLOTS}>
            <Button size="1" {...QUIET}>
              <PlusIcon /> Add a plot
            </Button>
          </DropdownMenu.Trigger>
          <DropdownMenu.Content align="end" variant="soft">
            {groupsOf(flight).map(([title, names]) => item(title, names))}
            <DropdownMenu.Separator />
            <DropdownMenu.Sub>
              <DropdownMenu.SubTrigger>One channel</DropdownMenu.SubTrigger>
              <DropdownMenu.SubContent>
                {flight.channels.map((name) => item(channelLabel(name), [name]))}
              </DropdownMenu.SubContent>
            </DropdownMenu.Sub>
          </DropdownMenu.Content>
        </DropdownMenu.Root>
      </TimeStrip>
      <div className="plot-stack">
        {[...plots.keys()].map((at) => (
          <Plot key={at} {...props} plots={plots} at={at} />
        ))}
      </div>
    </>
  );
}
