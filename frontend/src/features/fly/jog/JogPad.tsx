import { Switch } from "@radix-ui/themes";
import { memo, useEffect, useRef, useState } from "react";
import { Notice } from "../../../ui/Notice";
import { AT_REST, AXES } from "./axes";
import { JogInput } from "./input";
import { jogSender } from "./sender";

interface Props {
  vehicleId: string;
  /** Why the vehicle cannot be jogged now. */
  obstacle: string | undefined;
}

export const JogPad = memo(({ vehicleId, obstacle }: Props) => {
  const [enabledFor, setEnabledFor] = useState<string>();
  const [shares, setShares] = useState(AT_REST);
  const [refusal, setRefusal] = useState("");
  const input = useRef<JogInput>(undefined);
  if (obstacle && enabledFor) setEnabledFor(undefined);
  const enabled = enabledFor === vehicleId;

  useEffect(() => {
    if (!enabled) return;
    const send = jogSender(vehicleId, setRefusal);
    const begun = new JogInput(
      (next) => {
        void send(next);
        setShares((shown) => (shown.join() === next.join() ? shown : next));
      },
      () => setEnabledFor(undefined),
    );
    input.current = begun;
    return () => begun.end();
  }, [enabled, vehicleId]);

  function key([name, code]: readonly [string, string], active: boolean) {
    const release = () => input.current?.touch(code, false);
    return (
      <button
        key={code}
        type="button"
        tabIndex={-1}
        disabled={!enabled}
        data-active={active}
        onPointerDown={({ button }) => input.current?.touch(code, button === 0)}
        onPointerUp={release}
        onPointerLeave={release}
        onPointerCancel={release}
        onContextMenu={(event) => event.preventDefault()}
      >
        {name} <kbd>{code.at(-1)}</kbd>
      </button>
    );
  }
  return (
    <div className="inset stack">
      <div className="spread">
        <b>{enabled ? `Jogging ${vehicleId}` : "Jog is off"}</b>
        <Switch
          aria-label="Enable jog"
          checked={enabled}
          disabled={!!obstacle}
          onCheckedChange={(on) => setEnabledFor(on ? vehicleId : undefined)}
        />
      </div>
      <div className="jog-pad">
        {AXES.flatMap(({ plus, minus }, i) => [
          key(plus, (shares[i] ?? 0) > 0),
          key(minus, (shares[i] ?? 0) < 0),
        ])}
      </div>
      {enabled && refusal && <Notice kind="warning">{refusal}</Notice>}
      <p className="field-help">
        {obstacle ??
          "Hold a key, a button or a gamepad's stick. Esc or leaving the page turns jog off."}
      </p>
    </div>
  );
});
