import { useMemo } from "react";
import type { Series } from "../api/types";
import { CM_PER_M } from "../ui/format";
import { toBands } from "./bands";
import { ATTITUDE_CHANNELS, POSITION_CHANNELS } from "./channels";
import { TimePlot } from "./TimePlot";

const POSITION_LABELS = ["x", "y", "z"];
const ATTITUDE_LABELS = ["roll", "pitch", "yaw"];

interface Props {
  series: Series | undefined;
  marker?: number;
  onSeek?: (time: number) => void;
}

export function ErrorPlots({ series, ...rest }: Props) {
  const position = useMemo(() => toBands(series, POSITION_CHANNELS, CM_PER_M), [series]);
  const attitude = useMemo(() => toBands(series, ATTITUDE_CHANNELS, 1), [series]);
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
