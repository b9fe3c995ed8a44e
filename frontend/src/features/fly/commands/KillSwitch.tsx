import { useEffect, useEffectEvent, useState } from "react";

const HOLD_MS = 700;

/** Fires only after an unbroken press, by pointer or key: no click or stray tap can do it. */
export function KillSwitch({ onKill }: { onKill: () => void }) {
  const [pressed, setPressed] = useState(false);
  const fire = useEffectEvent(onKill);
  useEffect(() => {
    if (!pressed) return;
    let timer = setTimeout(() => {
      // A second timer lets a release that queued up behind a busy page be seen first.
      timer = setTimeout(fire, 30);
    }, HOLD_MS);
    return () => clearTimeout(timer);
  }, [pressed]);
  const release = () => setPressed(false);
  return (
    <button
      type="button"
      className="kill"
      title="Stops all motors at once. A flying vehicle falls."
      data-pressed={pressed}
      onPointerDown={({ button }) => setPressed(button === 0)}
      onPointerUp={release}
      onPointerLeave={release}
      onPointerCancel={release}
      onKeyDown={({ key }) => setPressed(key === " " || key === "Enter")}
      onKeyUp={release}
      onBlur={release}
      onContextMenu={(event) => event.preventDefault()}
    >
      <span>
        <i className="kill-fill" style={{ transitionDuration: `${pressed ? HOLD_MS : 0}ms` }} />
        <b>Kill motors</b>
        <small>press and hold</small>
      </span>
    </button>
  );
}
