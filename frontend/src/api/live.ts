import { createStore } from "../ui/store";
import { refreshFlights } from "./flights";
import { get } from "./http";
import type { LiveMessage, Vehicle } from "./types";

// Together these keep an old value from looking live for more than half a second.
const STALE_AFTER_MS = 350;
// A vehicle that is not watched is sent this often, and whenever its standing changes.
const GLANCE_MS = 1000;
const PUBLISH_MS = 100;
// The server sends at most this many messages beyond those that have been answered.
const WINDOW = 8;
const RECONNECT_MS = 1000;

export interface LiveVehicle extends Vehicle {
  stale: boolean;
  silentS: number;
}

interface Fleet {
  link: "connecting" | "open" | "down";
  vehicles: LiveVehicle[];
}

/** Every vehicle at a pace that people can read. */
export const fleet = createStore<Fleet>({ link: "connecting", vehicles: [] });

/** The newest frame of each vehicle, as it arrives. */
export const frames = createStore<ReadonlyMap<string, Vehicle>>(new Map());

/** The one vehicle whose every frame is wanted. */
export const watched = createStore<string | undefined>(undefined);

/** Of the watched vehicle. `resumed` marks a frame with unseen time before it. */
export type FrameListener = (vehicle: Vehicle, resumed: boolean) => void;

/** Keeps the live socket open until the returned function is called. */
export function connectLive(onFrame: FrameListener): () => void {
  const heardAtMs = new Map<string, number>();
  let following = false;
  let link: Fleet["link"] = "connecting";
  let socket: WebSocket;
  let retry: number | undefined;

  function receive(messages: LiveMessage[]): void {
    const newest = new Map(frames.get());
    for (const message of messages) {
      if (message.type === "archived") refreshFlights();
      if (message.type !== "vehicle") continue;
      const { vehicle } = message;
      if (vehicle.id === watched.get()) {
        onFrame(vehicle, !following);
        following = vehicle.connected && Boolean(vehicle.telemetry);
      }
      // The server repeats its last frame to a new socket, however old that is.
      heardAtMs.set(vehicle.id, performance.now() - 1000 * (vehicle.age_s ?? 0));
      newest.set(vehicle.id, vehicle);
    }
    frames.set(newest);
  }

  function publish(): void {
    const vehicles = [...frames.get().values()].map((vehicle) => {
      const silentMs = performance.now() - (heardAtMs.get(vehicle.id) ?? 0);
      const dueMs = STALE_AFTER_MS + (vehicle.id === watched.get() ? 0 : GLANCE_MS);
      const stale = link !== "open" || !vehicle.connected || silentMs > dueMs;
      return { ...vehicle, stale, silentS: silentMs / 1000 };
    });
    fleet.set({ link, vehicles });
  }

  function watch(): void {
    following = false;
    const id = watched.get();
    if (id && link === "open") socket.send(id);
  }

  function open(): void {
    socket = new WebSocket(
      `${location.origin.replace(/^http/, "ws")}/api/live?batches=${WINDOW}&watch=`,
    );
    let received = 0;
    socket.onopen = () => {
      link = "open";
      watch();
      refreshFlights();
    };
    socket.onmessage = ({ data }) => {
      // Answering stops a busy tab from building up a backlog.
      received += 1;
      if (received % (WINDOW / 2) === 0) socket.send("");
      receive(data.split("\n").map((line: string) => JSON.parse(line)));
    };
    socket.onclose = () => {
      link = "down";
      // A socket cannot say why it was refused; this request finds out if the session has ended.
      get("/session").catch(() => undefined);
      retry = setTimeout(open, RECONNECT_MS);
    };
  }

  open();
  const publisher = setInterval(publish, PUBLISH_MS);
  const stopWatching = watched.subscribe(watch);
  return () => {
    stopWatching();
    clearInterval(publisher);
    clearTimeout(retry);
    socket.onclose = null;
    socket.close();
    frames.set(new Map());
    fleet.set({ link: "connecting", vehicles: [] });
  };
}
