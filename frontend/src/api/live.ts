import { createStore } from "../ui/store";
import { refreshFlights } from "./flights";
import { get } from "./http";
import type { LiveMessage, Vehicle } from "./types";

// Together these keep an old value from looking live for more than half a second.
const STALE_AFTER_MS = 350;
const PUBLISH_MS = 100;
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

/** `resumed` marks a frame with unseen time before it: the first, or the first after an outage. */
export type FrameListener = (vehicle: Vehicle, resumed: boolean) => void;

/** Keeps the live socket open until the returned function is called. */
export function connectLive(onFrame: FrameListener): () => void {
  const heardAtMs = new Map<string, number>();
  const following = new Set<string>();
  let link: Fleet["link"] = "connecting";
  let socket: WebSocket;
  let retry: number | undefined;

  function receive(message: LiveMessage): void {
    if (message.type === "archived") refreshFlights();
    if (message.type !== "vehicle") return;
    const { vehicle } = message;
    onFrame(vehicle, !following.has(vehicle.id));
    if (vehicle.connected && vehicle.telemetry) following.add(vehicle.id);
    else following.delete(vehicle.id);
    // The server repeats its last frame to a new socket, however old that is.
    heardAtMs.set(vehicle.id, performance.now() - 1000 * (vehicle.age_s ?? 0));
    frames.set(new Map(frames.get()).set(vehicle.id, vehicle));
  }

  function publish(): void {
    const vehicles = [...frames.get().values()].map((vehicle) => {
      const silentMs = performance.now() - (heardAtMs.get(vehicle.id) ?? 0);
      const stale = link !== "open" || !vehicle.connected || silentMs > STALE_AFTER_MS;
      return { ...vehicle, stale, silentS: silentMs / 1000 };
    });
    fleet.set({ link, vehicles });
  }

  function open(): void {
    socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}/api/live?window=8`);
    socket.onopen = () => {
      link = "open";
      refreshFlights();
    };
    socket.onmessage = ({ data }) => {
      // Answering each frame stops a busy tab from building up a backlog.
      socket.send("");
      receive(JSON.parse(data));
    };
    socket.onclose = () => {
      link = "down";
      following.clear();
      // A socket cannot say why it was refused; this request finds out if the session has ended.
      get("/session").catch(() => undefined);
      retry = setTimeout(open, RECONNECT_MS);
    };
  }

  open();
  const publisher = setInterval(publish, PUBLISH_MS);
  return () => {
    clearInterval(publisher);
    clearTimeout(retry);
    socket.onclose = null;
    socket.close();
    frames.set(new Map());
    fleet.set({ link: "connecting", vehicles: [] });
  };
}
