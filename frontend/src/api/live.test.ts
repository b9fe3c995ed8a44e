import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { connectLive, fleet, watched } from "./live";

class Socket {
  static newest: Socket;
  onopen = () => {};
  onclose = () => {};
  onmessage = (_: { data: string }) => {};
  constructor() {
    Socket.newest = this;
  }
  sent: string[] = [];
  send(text: string) {
    this.sent.push(text);
  }
  close() {}
}

let recorded: [string, boolean][];
let disconnect: () => void;

beforeEach(() => {
  vi.useFakeTimers();
  vi.stubGlobal("WebSocket", Socket);
  vi.stubGlobal("location", { origin: "http://127.0.0.1" });
  vi.stubGlobal("fetch", () => Promise.reject());
  watched.set("a");
  recorded = [];
  disconnect = connectLive(({ id }, resumed) => recorded.push([id, resumed]));
  Socket.newest.onopen();
});
afterEach(() => {
  disconnect();
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

function hear(age_s: number, ids = ["a"]) {
  const frame = (id: string) => ({ id, connected: true, telemetry: {}, age_s });
  const lines = ids.map((id) => JSON.stringify({ type: "vehicle", vehicle: frame(id) }));
  Socket.newest.onmessage({ data: lines.join("\n") });
}

function staleAfter(ms: number) {
  vi.advanceTimersByTime(ms);
  return fleet.get().vehicles[0]?.stale;
}

test.each([0, 30, 60, 99])("silence is stale within 0.5 s (last frame at %i ms)", (offsetMs) => {
  vi.advanceTimersByTime(offsetMs);
  hear(0);
  expect(staleAfter(200)).toBe(false);
  expect(staleAfter(299)).toBe(true);
});

test("after a reconnect, the server's last frame is as old as the server says", () => {
  hear(0);
  Socket.newest.onclose();
  expect(staleAfter(1000)).toBe(true);
  Socket.newest.onopen();
  expect(staleAfter(100)).toBe(true);
  hear(0.8);
  expect(staleAfter(100)).toBe(true);
  hear(0.01);
  expect(staleAfter(100)).toBe(false);
});

test("a vehicle that is only glanced at has a second longer, until it is watched", () => {
  hear(0, ["b", "a"]);
  expect(staleAfter(900)).toBe(false);
  watched.set("b");
  expect(staleAfter(100)).toBe(true);
  hear(0, ["a", "b"]);
  hear(0, ["b"]);
  expect(Socket.newest.sent.filter(Boolean)).toEqual(["a", "b"]);
  expect(recorded).toEqual([
    ["a", true],
    ["b", true],
    ["b", false],
  ]);
});
