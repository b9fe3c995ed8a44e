import { PauseIcon, PlayIcon } from "@radix-ui/react-icons";
import { IconButton, Slider } from "@radix-ui/themes";
import { useEffect, useEffectEvent, useState } from "react";
import { fixed, seconds } from "./format";

interface Props {
  start: number;
  end: number;
  time: number;
  onSeek: (time: number) => void;
}

const PLAYBACK_TICK_MS = 33;

/** Moves through a plan or a recorded flight, by hand or at its natural speed. */
export function Scrubber({ start, end, time, onSeek }: Props) {
  const [playing, setPlaying] = useState(false);
  const advance = useEffectEvent((elapsedS: number) => {
    onSeek(Math.min(end, time + elapsedS));
    if (time + elapsedS >= end) setPlaying(false);
  });
  useEffect(() => {
    if (!playing) return;
    let lastMs = performance.now();
    const timer = setInterval(() => {
      const nowMs = performance.now();
      advance((nowMs - lastMs) / 1000);
      lastMs = nowMs;
    }, PLAYBACK_TICK_MS);
    return () => clearInterval(timer);
  }, [playing]);

  const toggle = () => {
    if (!playing && time >= end) onSeek(start);
    setPlaying(!playing);
  };
  return (
    <fieldset className="panel scrubber" aria-label="Timeline">
      <IconButton variant="soft" aria-label={playing ? "Pause" : "Play"} onClick={toggle}>
        {playing ? <PauseIcon /> : <PlayIcon />}
      </IconButton>
      <Slider
        size="1"
        min={start}
        max={Math.max(end, start + 0.1)}
        step={0.1}
        value={[time]}
        onValueChange={([value = start]) => onSeek(Math.min(value, end))}
      />
      <span className="scrubber-time">
        <b>{fixed(time, 1)}</b> / {seconds(end)}
      </span>
    </fieldset>
  );
}
