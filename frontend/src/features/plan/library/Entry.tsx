import { Badge, Button } from "@radix-ui/themes";
import { useState } from "react";
import useSWR from "swr";
import { get, messageOf, request, url } from "../../../api/http";
import type {
  MissionDocument,
  MissionListing,
  MissionVersion,
  VersionListing,
} from "../../../api/types";
import { QUIET } from "../../../ui/buttons";
import { dateTime } from "../../../ui/format";
import { Notice } from "../../../ui/Notice";
import { useAccount } from "../../settings/session";
import { attempt } from "../state";
import { begin, originOf } from "./files";

export function Entry({
  mission,
  close,
  refresh,
}: {
  mission: MissionListing;
  close: () => void;
  refresh: () => void;
}) {
  const { id, name, description, version, saved_at, read_only, archived } = mission;
  const path = url`/missions/${id}`;
  const [expanded, setExpanded] = useState(false);
  const [refusal, setRefusal] = useState<unknown>();
  const { canOperate } = useAccount();
  const { data: versions, error } = useSWR<VersionListing[]>(expanded ? `${path}/versions` : null, {
    dedupingInterval: 0,
  });
  const failure = refusal ?? error;
  const open = (older?: number) =>
    attempt(async () => {
      close();
      const newest = await get<MissionDocument>(path);
      const { text } = older ? await get<MissionVersion>(`${path}/versions/${older}`) : newest;
      begin(text, originOf(newest));
    });
  const change = (method: string, tail: string, body?: unknown) =>
    request(method, path + tail, body).then(() => {
      setRefusal(undefined);
      refresh();
    }, setRefusal);

  return (
    <li aria-label={name}>
      <div className="entry">
        <div>
          <b>{name}</b>{" "}
          <Badge color="gray">
            {saved_at ? `Version ${version} · ${dateTime(saved_at)}` : "Example"}
          </Badge>
          <p className="field-help">{description}</p>
        </div>
        {!read_only && (
          <Button
            size="1"
            {...QUIET}
            aria-expanded={expanded}
            onClick={() => setExpanded(!expanded)}
          >
            History
          </Button>
        )}
        {!read_only && canOperate && (
          <Button
            size="1"
            {...QUIET}
            onClick={() => change("PUT", "/archived", { archived: !archived })}
          >
            {archived ? "Restore" : "Archive"}
          </Button>
        )}
        {canOperate && (
          <Button size="1" {...QUIET} onClick={() => change("POST", "/duplicate")}>
            Duplicate
          </Button>
        )}
        <Button size="1" {...QUIET} asChild>
          <a href={`/api${path}/download`} download>
            Download
          </a>
        </Button>
        <Button size="1" onClick={() => open()}>
          Open
        </Button>
      </div>
      {failure !== undefined && <Notice kind="error">{messageOf(failure)}</Notice>}
      {versions?.map((older) => (
        <div key={older.version} className="entry">
          <span className="muted">
            {older.saved_at && dateTime(older.saved_at)} · {older.name}
          </span>
          <Button size="1" {...QUIET} onClick={() => open(older.version)}>
            Open version {older.version}
          </Button>
        </div>
      ))}
    </li>
  );
}
