import { useSyncExternalStore } from "react";
import { storedText } from "../../ui/store";

const systemDark = matchMedia("(prefers-color-scheme: dark)");

/** "light" or "dark"; empty while the page follows the system. */
const choice = storedText("morphquad.appearance");

function followSystem(notify: () => void): () => void {
  systemDark.addEventListener("change", notify);
  return () => systemDark.removeEventListener("change", notify);
}

export function useAppearance(): "light" | "dark" {
  const chosen = useSyncExternalStore(choice.subscribe, choice.get);
  const dark = useSyncExternalStore(followSystem, () => systemDark.matches);
  if (chosen === "light" || chosen === "dark") return chosen;
  return dark ? "dark" : "light";
}

/** Choosing what the system already shows goes back to following it. */
export function chooseAppearance(appearance: "light" | "dark"): void {
  choice.set((appearance === "dark") === systemDark.matches ? "" : appearance);
}
