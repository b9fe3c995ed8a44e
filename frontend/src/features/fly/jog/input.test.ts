import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { AT_REST } from "./axes";
import { JogInput, REFRESH_MS } from "./input";

let page: EventTarget;
let pads: unknown[];

beforeEach(() => {
  vi.useFakeTimers();
  page = new EventTarget();
  pads = [];
  vi.stubGlobal("addEventListener", page.addEventListener.bind(page));
  vi.stubGlobal("document", page);
  vi.stubGlobal("navigator", { getGamepads: () => pads });
});
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

function fire(type: string, fields = {}) {
  page.dispatchEvent(Object.assign(new Event(type), fields));
}

function begin() {
  const sent: (readonly number[])[] = [];
  const interrupted = vi.fn();
  return { sent, interrupted, input: new JogInput((shares) => sent.push(shares), interrupted) };
}

function tilt(axes: number[], pressed: number[] = []) {
  const buttons = Array.from({ length: 16 }, (_, i) => ({ pressed: pressed.includes(i) }));
  pads = [null, { index: 1, mapping: "standard", axes, buttons }];
  vi.advanceTimersByTime(REFRESH_MS);
}

test("a held key is refreshed, and its release sends one stop", () => {
  const { sent } = begin();
  for (const code of ["KeyW", "KeyD", "KeyR", "KeyJ", "KeyI", "KeyE"]) fire("keydown", { code });
  sent.length = 0;
  vi.advanceTimersByTime(4 * REFRESH_MS);
  expect(sent).toEqual(Array(4).fill([1, -1, 1, -1, 1, -1]));
  for (const code of ["KeyW", "KeyD", "KeyR", "KeyJ", "KeyI", "KeyE"]) fire("keyup", { code });
  expect(sent.splice(0).at(-1)).toEqual(AT_REST);
  vi.advanceTimersByTime(1000);
  expect(sent).toEqual([]);
});

test.each(["visibilitychange", "blur", "pagehide"])("%s stops every input for good", (event) => {
  const { sent, interrupted, input } = begin();
  tilt([0, 0, 0, 0]);
  tilt([0, -1, 0, 0]);
  fire("keydown", { code: "KeyA" });
  input.touch("KeyR", true);
  expect(sent.splice(0).at(-1)).toEqual([1, 1, 1, 0, 0, 0]);
  fire(event);
  fire("keydown", { code: "KeyW" });
  input.touch("KeyF", true);
  vi.advanceTimersByTime(1000);
  expect(sent).toEqual([AT_REST]);
  expect(interrupted).toHaveBeenCalledOnce();
});

test("a key or stick still held for one vehicle does not move the next", () => {
  const first = begin();
  fire("keydown", { code: "KeyW" });
  tilt([1, 0, 0, 0]);
  first.input.end();
  const second = begin();
  fire("keydown", { code: "KeyW", repeat: true });
  vi.advanceTimersByTime(1000);
  expect(first.sent.at(-1)).toEqual(AT_REST);
  expect(second.sent).toEqual([]);
});

test("a gamepad gives six axes, ignores drift, and stops when unplugged", () => {
  const { sent } = begin();
  tilt([0.1, -0.1, 0.05, 0]);
  expect(sent).toEqual([]);
  tilt([1, -1, -1, 1], [13, 15]);
  pads = [];
  vi.advanceTimersByTime(REFRESH_MS);
  expect(sent).toEqual([[1, -1, -1, 1, -1, 1], AT_REST]);
});

test("a browser shortcut is no jog", () => {
  const { sent } = begin();
  fire("keydown", { code: "KeyR", ctrlKey: true });
  vi.advanceTimersByTime(1000);
  expect(sent).toEqual([]);
});
