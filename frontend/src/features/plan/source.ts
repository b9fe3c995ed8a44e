import useSWR from "swr";
import useSWRImmutable from "swr/immutable";
import { url } from "../../api/http";
import type { MissionDocument, MissionListing } from "../../api/types";
import { storedText, useStore } from "../../ui/store";

/** The choice that stands for the opened file. A library id never has a slash. */
export const OPENED_FILE = "/file";
const FIRST_CHOICE = "pipe-inspection";

export const choice = storedText("morphquad.plan.choice");
/** The file's name on the first line, then its text. */
const openedFile = storedText("morphquad.plan.file.v1");

export function chooseFile(name: string, text: string): void {
  openedFile.set(`${name.replaceAll("\n", " ")}\n${text}`);
  choice.set(OPENED_FILE);
}

/** The mission being looked at: one from the library, or the file opened last. */
export function useMissionSource() {
  const library = useSWR<MissionListing[]>("/missions");
  const file = useStore(openedFile);
  const fileName = file.slice(0, Math.max(0, file.indexOf("\n")));
  const options = [...(library.data ?? []), ...(file ? [{ id: OPENED_FILE, name: fileName }] : [])];
  const id = [useStore(choice), FIRST_CHOICE, options[0]?.id].find((wanted) =>
    options.some((option) => option.id === wanted),
  );
  const chosen = library.isLoading ? undefined : id;
  const document = useSWRImmutable<MissionDocument>(
    chosen && chosen !== OPENED_FILE ? url`/missions/${chosen}` : null,
  );
  return {
    options,
    chosen,
    text: chosen === OPENED_FILE ? file.slice(fileName.length + 1) : document.data?.text,
    error: library.error ?? document.error,
    retry: () => Promise.all([library.mutate(), document.mutate()]),
  };
}
