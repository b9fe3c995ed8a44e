import { useMemo } from "react";
import type { Series } from "../api/types";
import { CM_PER_M, scaled } from "../ui/format";
import { ATTITUDE_CHANNELS, POSITION_CHANNELS } from "./channels";
import { TimePlot } from "./TimePlot";

const POSITION_LABELS = ["x", "y", "z"];
const ATTITUDE_LABELS = ["roll", "pitch", "yaw"];

interface Props {
  series: Series | undefined;
  marker?: number;
  onSeek?: (time: number) => void;
}

function columns(
  series: Series | undefined,
  names: readonly string[],
  factor: number,
): [number[], ...(number | null)[][]] {
  const t = series?.t ?? [];
  return [t, ...names.map((name) => t.map((_, i) => scaled(series?.channels[name]?.[i], factor)))];
}

export function ErrorPlots({ series, ...rest }: Props) {
  const position = useMemo(() => columns(series, POSITION_CHANNELS, CM_PER_M), [series]);
  const attitude = useMemo(() => columns(series, ATTITUDE_CHANNELS, 1), [series]);
  return (
    <div className="plots live">
      <TimePlot
        title="Position error"
        unit="cm"
        labels={POSITION_LABELS}
        data={position}
        {...rest}
      />
      <TimePlot
        title="Attitude error"
        unit="deg"
        labels={ATTITUDE_LABELS}
        data={attitude}
        {...rest}
      />
    </div>
  );
}
