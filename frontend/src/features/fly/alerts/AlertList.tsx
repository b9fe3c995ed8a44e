import { CheckIcon, SpeakerLoudIcon, SpeakerOffIcon } from "@radix-ui/react-icons";
import { IconButton } from "@radix-ui/themes";
import { memo } from "react";
import { words } from "../../../ui/format";
import { Panel } from "../../../ui/Panel";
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
    <IconButton
      size="1"
      variant={spoken ? "solid" : "soft"}
      color={spoken ? undefined : "gray"}
      title="Speak alerts"
      aria-label="Speak alerts"
      aria-pressed={spoken}
      onClick={() => speech.set(spoken ? "" : "on")}
    >
      {spoken ? <SpeakerLoudIcon /> : <SpeakerOffIcon />}
    </IconButton>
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
              {alert.message}
            </p>
            {(!viewer || isOwn(alert)) && (
              <IconButton
                variant="soft"
                color="gray"
                title="Acknowledge"
                aria-label={`Acknowledge: ${alert.message}`}
                onClick={() => acknowledge(alert)}
              >
                <CheckIcon />
              </IconButton>
            )}
          </li>
        ))}
      </ul>
    </Panel>
  );
});
