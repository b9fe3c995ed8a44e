import { createStore, storedText, useStore } from "./store";

type Appearance = "light" | "dark";

// Read once and then only from events: in Chromium, reading `matches` can swallow a change.
const query = matchMedia("(prefers-color-scheme: dark)");
const system = createStore<Appearance>(query.matches ? "dark" : "light");
query.addEventListener("change", ({ matches }) => system.set(matches ? "dark" : "light"));

/** Empty while the page follows the system. */
const choice = storedText("morphquad.appearance");

export function useAppearance(): Appearance {
  const chosen = useStore(choice);
  const fallback = useStore(system);
  return chosen === "light" || chosen === "dark" ? chosen : fallback;
}

/** Choosing what the system already shows goes back to following it. */
export function chooseAppearance(appearance: Appearance): void {
  choice.set(appearance === system.get() ? "" : appearance);
}
