import { CheckIcon, SpeakerLoudIcon, SpeakerOffIcon } from "@radix-ui/react-icons";
import { memo } from "react";
import { IconAction } from "../../../ui/buttons";
import { words } from "../../../ui/format";
import { Panel } from "../../../ui/Panel";
import { Prose } from "../../../ui/Prose";
import { useStore } from "../../../ui/store";
import { useAccount } from "../../settings/session";
import { ask } from "../commands/requests";
import { alerts, dismissOwn, isOwn, type ShownAlert } from "./alerts";
import { canSpeak, speech } from "./speech";

function acknowledge(alert: ShownAlert): void {
  if (isOwn(alert)) dismissOwn(alert);
  else
    void ask(alert.vehicleId, "Acknowledging", "POST", "alerts/acknowledge", { ids: [alert.id] });
}

export const AlertList = memo(() => {
  const shown = useStore(alerts);
  const spoken = !!useStore(speech);
  const viewer = !useAccount().canOperate;
  const speaker = canSpeak() && (
    <IconAction
      size="1"
      variant={spoken ? "solid" : "soft"}
      color={spoken ? undefined : "gray"}
      label="Speak alerts"
      aria-pressed={spoken}
      onClick={() => speech.set(spoken ? "" : "on")}
    >
      {spoken ? <SpeakerLoudIcon /> : <SpeakerOffIcon />}
    </IconAction>
  );
  return (
    <Panel
      title={shown.length ? `Alerts (${shown.length})` : "Alerts"}
      aside={speaker}
      className="alerts"
    >
      {shown.length === 0 && <p className="inset muted">Nothing to acknowledge.</p>}
      <ul aria-live="assertive">
        {shown.map((alert) => (
          <li key={alert.id} data-level={alert.level}>
            <p>
              <small>
                <b>{words(alert.level)}</b> · {alert.vehicleId} ·{" "}
                {new Date(alert.at).toLocaleTimeString("sv-SE")}
              </small>
              <Prose text={alert.message} />
            </p>
            {(!viewer || isOwn(alert)) && (
              <IconAction
                title="Acknowledge"
                label={`Acknowledge: ${alert.message}`}
                onClick={() => acknowledge(alert)}
              >
                <CheckIcon />
              </IconAction>
            )}
          </li>
        ))}
      </ul>
    </Panel>
  );
});
