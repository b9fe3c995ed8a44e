import { afterEach, expect, test, vi } from "vitest";
import { fleet, type LiveVehicle } from "../../../api/live";
import { alerts, dismissOwn } from "./alerts";
import { speakAlerts, speech } from "./speech";

afterEach(() => vi.unstubAllGlobals());

const alert = (id: string, level: string, second = 0) => ({
  id,
  level,
  message: id,
  at: new Date(1000 * second).toISOString(),
});

function hear(byVehicle: Record<string, unknown[]>, silentS = 0) {
  const vehicles = Object.entries(byVehicle).map(([id, alerts]) => ({
    id,
    alerts,
    silentS,
    connected: true,
    telemetry: { phase: "flying" },
  }));
  fleet.set({ link: "open", vehicles: vehicles as unknown as LiveVehicle[] });
}

test("alerts of all vehicles are ordered by urgency, then by age", () => {
  hear({
    a: [alert("old", "warning", 1), alert("note", "info", 9)],
    b: [alert("urgent", "critical"), alert("new", "warning", 2)],
  });
  expect(alerts.get().map(({ id }) => id)).toEqual(["urgent", "new", "old", "note"]);
});

test("an urgent alert interrupts speech, and nothing is queued behind it", () => {
  const calls: string[] = [];
  const voice = {
    speaking: true,
    cancel: () => calls.push("cancel"),
    speak: ({ text }: { text: string }) => calls.push(text),
  };
  vi.stubGlobal("speechSynthesis", voice);
  vi.stubGlobal(
    "SpeechSynthesisUtterance",
    class {
      constructor(readonly text: string) {}
    },
  );
  speech.set("on");
  const stop = speakAlerts();
  const raised = [
    alert("battery", "warning"),
    alert("lost", "critical"),
    alert("cable", "warning"),
  ];
  for (const count of [1, 2, 3]) hear({ a: raised.slice(0, count) });
  voice.speaking = false;
  hear({ a: raised.slice(2) });
  stop();
  expect(calls).toEqual(["cancel", "a. battery", "cancel", "a. lost"]);
});

test("losing the server in flight raises one alert, which outlasts the outage", () => {
  for (const silentS of [0, 3, 4, 0]) hear({ a: [] }, silentS);
  expect(alerts.get().map(({ level }) => level)).toEqual(["critical"]);
  alerts.get().forEach(dismissOwn);
  hear({ a: [] });
  expect(alerts.get()).toEqual([]);
});
