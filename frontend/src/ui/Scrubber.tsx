import { PauseIcon, PlayIcon } from "@radix-ui/react-icons";
import { IconButton, Select, Slider } from "@radix-ui/themes";
import { useEffect, useEffectEvent, useState } from "react";
import { QUIET } from "./buttons";
import { fixed, seconds } from "./format";

interface Props {
  start: number;
  end: number;
  time: number;
  onSeek: (time: number) => void;
  /** Offers a choice of playback speeds. */
  variableSpeed?: boolean;
}

const PLAYBACK_TICK_MS = 33;
const SPEEDS = ["0.1", "0.25", "0.5", "1", "2", "5", "10"];

// Radix passes no label on to the thumb, which is what a screen reader meets.
function nameThumb(slider: HTMLElement | null): void {
  slider?.querySelector("[role=slider]")?.setAttribute("aria-label", "Time");
}

/** Moves through a plan or a recorded flight, by hand or by playing it. */
export function Scrubber({ start, end, time, onSeek, variableSpeed }: Props) {
  const [speed, setSpeed] = useState("1");
  const [playing, setPlaying] = useState(false);
  const advance = useEffectEvent((elapsedS: number) => {
    const next = time + elapsedS * Number(speed);
    onSeek(Math.min(end, next));
    if (next >= end) setPlaying(false);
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
      {variableSpeed && (
        <Select.Root size="1" value={speed} onValueChange={setSpeed}>
          <Select.Trigger {...QUIET} aria-label="Replay speed" />
          <Select.Content position="popper">
            {SPEEDS.map((value) => (
              <Select.Item key={value} value={value}>
                {value}×
              </Select.Item>
            ))}
          </Select.Content>
        </Select.Root>
      )}
      <Slider
        ref={nameThumb}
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
