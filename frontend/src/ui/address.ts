/** A view keeps its state after a `?` in the fragment, so that a link or a reload reopens it. */
import { useSyncExternalStore } from "react";
import { useHashLocation } from "wouter/use-hash-location";
import { createStore } from "./store";

// Browsers refuse a page that rewrites its address much more often.
const WRITE_INTERVAL_MS = 350;

function read(): URLSearchParams {
  return new URLSearchParams(/\?(.*)/.exec(location.hash)?.[1]);
}

const parameters = createStore(read());
let resting: number | undefined;

addEventListener("hashchange", () => {
  clearTimeout(resting);
  resting = undefined;
  parameters.set(read());
});

function currentFragment(): string {
  const query = parameters.get().toString().replace(/%2C/g, ",");
  return (location.hash.split("?")[0] ?? "") + (query && `?${query}`);
}

function write(): void {
  resting = undefined;
  if (currentFragment() === location.hash) return;
  history.replaceState(null, "", currentFragment());
  resting = window.setTimeout(write, WRITE_INTERVAL_MS);
}

export function currentLink(): string {
  return new URL(currentFragment(), location.href).href;
}

/** An empty or undefined value leaves the address. */
export function setParameters(changes: Record<string, string | undefined>): void {
  const next = new URLSearchParams(parameters.get());
  for (const [name, value] of Object.entries(changes)) {
    if (value) next.set(name, value);
    else next.delete(name);
  }
  parameters.set(next);
  if (resting === undefined) write();
}

export function useParameters(): URLSearchParams {
  return useSyncExternalStore(parameters.subscribe, parameters.get);
}

export function useParameter(name: string): string {
  return useSyncExternalStore(parameters.subscribe, () => parameters.get().get(name) ?? "");
}

function navigate(to: string, { replace = false } = {}): void {
  history[replace ? "replaceState" : "pushState"](null, "", `#${to}`);
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** The router's hook: the fragment without its parameters. */
export function usePath(): [string, typeof navigate] {
  const [fragment] = useHashLocation();
  return [fragment.split("?")[0] ?? "/", navigate];
}
usePath.hrefs = (path: string) => `#${path}`;
