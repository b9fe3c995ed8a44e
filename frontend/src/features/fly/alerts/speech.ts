import { storedText } from "../../../ui/store";
import { alerts, type ShownAlert, URGENCY } from "./alerts";

/** Empty while alerts are silent. */
export const speech = storedText("morphquad.speech");

export function canSpeak(): boolean {
  return typeof speechSynthesis !== "undefined";
}

/**
 * Says the most urgent of the new alerts, until the returned function is called. Nothing waits its
 * turn: an alert interrupts, unless a more urgent one is being said, and then it is only shown.
 */
export function speakAlerts(): () => void {
  let known = new Set(alerts.get().map(({ id }) => id));
  let said: ShownAlert | undefined;
  return alerts.subscribe(() => {
    const fresh = alerts.get().find(({ id }) => !known.has(id));
    known = new Set(alerts.get().map(({ id }) => id));
    if (!fresh || !speech.get() || !canSpeak()) return;
    if (speechSynthesis.speaking && said && URGENCY[said.level] > URGENCY[fresh.level]) return;
    said = fresh;
    const utterance = new SpeechSynthesisUtterance(`${fresh.vehicleId}. ${fresh.message}`);
    utterance.lang = "en";
    speechSynthesis.cancel();
    speechSynthesis.speak(utterance);
  });
}
