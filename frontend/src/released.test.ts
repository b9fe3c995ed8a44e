/** What a release kept in the browser must be taken up by every later one. */
import { expect, test, vi } from "vitest";

const releases = import.meta.glob<Record<string, string>>(
  "../../tests/released/*/local-storage.json",
  { eager: true, import: "default" },
);

test.each(Object.entries(releases))("%s is taken up", async (_, stored) => {
  const getItem = vi.fn((key: string) => stored[key] ?? null);
  vi.resetModules();
  vi.stubGlobal("localStorage", { getItem, setItem() {}, removeItem() {} });
  vi.stubGlobal("sessionStorage", { getItem: () => null, setItem() {} });
  vi.stubGlobal("matchMedia", () => ({ matches: false, addEventListener() {} }));

  const draft = await import("./features/plan/document/draft");
  expect(draft.currentText()).toContain("hold: {duration: 5}");
  draft.undo();
  expect(draft.currentText()).toContain("hold: {duration: 1}");
  const origin = { id: "standing", version: 2, text: draft.currentText() };
  expect(draft.history.get().present?.origin).toEqual(origin);

  expect((await import("./features/fly/alerts/speech")).speech.get()).toBe("on");
  await import("./features/fly/selection");
  await import("./ui/appearance");
  await import("./features/settings/SignIn");
  for (const key of Object.keys(stored)) expect(getItem).toHaveBeenCalledWith(key);
});
