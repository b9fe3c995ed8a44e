import { Progress, Link as TextLink } from "@radix-ui/themes";
import { Link } from "wouter";
import { url } from "../../../api/http";
import { Dismiss } from "../../../ui/buttons";
import { Prose } from "../../../ui/Prose";
import { useStore } from "../../../ui/store";
import { dismiss, type Import, imports, unsent } from "./queue";

const STAGES = {
  waiting: "Waiting",
  uploading: "Uploading",
  queued: "Waiting",
  running: "Reading",
};

function Outcome({ item }: { item: Import }) {
  const { state, error, flight_id, duplicate, warnings = [], progress = 0 } = item;
  if (state === "failed") {
    return (
      <p role="alert" className="failure-text">
        Not imported: <Prose text={error} />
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
            <Prose text={warning} />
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
          <Dismiss
            size="1"
            variant="ghost"
            label={unsent(item) ? "Cancel" : "Dismiss"}
            onClick={() => dismiss(item)}
          />
        </li>
      ))}
    </ul>
  );
}
