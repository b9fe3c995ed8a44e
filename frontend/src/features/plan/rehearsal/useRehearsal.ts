import { useMemo, useState } from "react";
import useSWR from "swr";
import useSWRImmutable from "swr/immutable";
import { request, url } from "../../../api/http";
import type { FlightTrack, Rehearsal, Series } from "../../../api/types";
import { ERROR_CHANNELS } from "../../../plots/channels";
import { toTrack } from "../../../scene/fromApi";
import { attempt, cursor, tab } from "../state";

function underWay(run: Rehearsal | undefined): boolean {
  return run?.state === "queued" || run?.state === "running";
}

export function useRehearsal(text: string) {
  const [asked, setAsked] = useState<{ id: string; text: string }>();
  const [wind, setWind] = useState({ speed_m_s: 0, toward_deg: 0 });
  const path = asked ? url`/rehearsals/${asked.id}` : null;
  const {
    data: run,
    error,
    mutate,
  } = useSWR<Rehearsal>(path, { refreshInterval: pollMs, dedupingInterval: 0 });
  const done = run?.state === "done";
  const track = useSWRImmutable<FlightTrack>(done ? `${path}/track?points=2000` : null).data;
  const series = useSWRImmutable<Series>(
    done ? `${path}/series?channels=${ERROR_CHANNELS.join()}&buckets=300` : null,
  ).data;
  const flown = useMemo(() => track && toTrack(track.position), [track]);
  const outdated = asked !== undefined && asked.text !== text;
  return {
    run,
    error,
    wind,
    setWind,
    outdated,
    running: underWay(run) && !error,
    playback: track && flown && !outdated ? { track, flown, series } : undefined,
    start: () =>
      attempt(async () => {
        tab.set("rehearsal");
        const { id } = await request<Rehearsal>("POST", "/rehearsals", {
          text,
          wind: wind.speed_m_s > 0 ? wind : null,
        });
        cursor.set(0);
        setAsked({ id, text });
      }),
    cancel: () => attempt(() => request("DELETE", `${path}`).then(() => mutate())),
  };
}

function pollMs(run: Rehearsal | undefined): number {
  return !run || underWay(run) ? 250 : 0;
}

export type Rehearsing = ReturnType<typeof useRehearsal>;
