import { Cross2Icon, UploadIcon } from "@radix-ui/react-icons";
import { Button, IconButton, Progress, Link as TextLink } from "@radix-ui/themes";
import { useEffect, useRef, useState } from "react";
import { Link } from "wouter";
import { url } from "../../../api/http";
import { useStore } from "../../../ui/store";
import { useAccount } from "../../settings/session";
import { dismiss, type Import, importLogs, imports, unsent } from "./queue";

export const FORMATS = "ROS 1 and 2 bags, MCAP, ULog, tlog, DataFlash, TUM, EuRoC and CSV";
const STAGES = {
  waiting: "Waiting",
  uploading: "Uploading",
  queued: "Waiting",
  running: "Reading",
};

export function ImportButton() {
  const picker = useRef<HTMLInputElement>(null);
  if (!useAccount().canOperate) return null;
  return (
    <>
      <Button title={FORMATS} onClick={() => picker.current?.click()}>
        <UploadIcon /> Import logs
      </Button>
      <input
        ref={picker}
        type="file"
        hidden
        multiple
        onChange={({ target }) => {
          importLogs(target.files ?? []);
          target.value = "";
        }}
      />
    </>
  );
}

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
      {canOperate && <p className="muted">{FORMATS}</p>}
    </div>
  );
}

function Outcome({ item }: { item: Import }) {
  const { state, error, flight_id, duplicate, warnings = [], progress = 0 } = item;
  if (state === "failed") {
    return (
      <p role="alert" className="failure-text">
        Not imported: {error}
      </p>
    );
  }
  if (state === "done") {
    return (
      <div role="status">
        {duplicate ? "Already in the archive. " : "Imported. "}
        <TextLink asChild>
          <Link href={url`/archive/${flight_id ?? ""}`} onClick={() => dismiss(item)}>
            Open the flight
          </Link>
        </TextLink>
        {[...new Set(warnings)].map((warning) => (
          <p key={warning} className="warning-text">
            {warning}
          </p>
        ))}
      </div>
    );
  }
  const percent = Math.min(100, Math.round(100 * progress));
  return (
    <div className="import-progress">
      <Progress size="1" aria-label={STAGES[state]} value={percent} />
      <span className="muted">
        {STAGES[state]} {percent > 0 && `${percent}%`}
      </span>
    </div>
  );
}

export function ImportList() {
  const items = useStore(imports);
  if (items.length === 0) return null;
  return (
    <ul className="panel imports" aria-label="Imports">
      {items.map((item) => (
        <li key={item.key} aria-label={item.filename}>
          <b>{item.filename}</b>
          <Outcome item={item} />
          <IconButton
            size="1"
            variant="ghost"
            color="gray"
            aria-label={unsent(item) ? "Cancel" : "Dismiss"}
            onClick={() => dismiss(item)}
          >
            <Cross2Icon />
          </IconButton>
        </li>
      ))}
    </ul>
  );
}
