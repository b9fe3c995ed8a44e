import { useMemo, useState } from "react";
import useSWRImmutable from "swr/immutable";
import { request, url } from "../../../api/http";
import { underWay, useRehearsalRun } from "../../../api/rehearsals";
import type { FlightTrack, Rehearsal, Series } from "../../../api/types";
import { ERROR_CHANNELS } from "../../../plots/channels";
import { toTrack } from "../../../scene/fromApi";
import { attempt, cursor, tab } from "../state";

export function useRehearsal(text: string) {
  const [asked, setAsked] = useState<{ id: string; text: string }>();
  const [wind, setWind] = useState({ speed_m_s: 0, toward_deg: 0 });
  const path = asked ? url`/rehearsals/${asked.id}` : null;
  const { data: run, error, mutate } = useRehearsalRun(asked?.id);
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

export type Rehearsing = ReturnType<typeof useRehearsal>;
