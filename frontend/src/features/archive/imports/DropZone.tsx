import { useEffect, useState } from "react";
import { LOG_FORMAT_NAMES } from "../../../api/tables.gen";
import { useAccount } from "../../settings/session";
import { importLogs } from "./queue";

/** Takes files dropped anywhere in the window. */
export function DropZone() {
  const { canOperate } = useAccount();
  const [over, setOver] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const on = (name: "dragover" | "dragleave" | "drop", act: (event: DragEvent) => void) => {
      const listener = (event: DragEvent) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        act(event);
      };
      addEventListener(name, listener, { signal: listening.signal });
    };
    on("dragover", () => setOver(true));
    on("dragleave", ({ relatedTarget }) => setOver(relatedTarget !== null));
    on("drop", ({ dataTransfer }) => {
      setOver(false);
      if (canOperate) importLogs(dataTransfer?.files ?? []);
    });
    return () => listening.abort();
  }, [canOperate]);
  if (!over) return null;
  return (
    <div className="drop-zone">
      <strong>{canOperate ? "Drop logs to import them" : "A viewer cannot import logs"}</strong>
      {canOperate && <p className="muted">{LOG_FORMAT_NAMES}</p>}
    </div>
  );
}
