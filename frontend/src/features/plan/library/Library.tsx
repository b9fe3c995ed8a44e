import { Badge, Button, Dialog, Switch, TextField } from "@radix-ui/themes";
import { useState } from "react";
import useSWR from "swr";
import { get, request, url } from "../../../api/http";
import type {
  MissionDocument,
  MissionListing,
  MissionVersion,
  VersionListing,
} from "../../../api/types";
import { dateTime } from "../../../ui/format";
import { Pending } from "../../../ui/Pending";
import { attempt } from "../state";
import { begin, originOf } from "./files";

function Entry({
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
  const versions = useSWR<VersionListing[]>(expanded ? `${path}/versions` : null, {
    dedupingInterval: 0,
  }).data;
  const open = (older?: number) =>
    attempt(async () => {
      close();
      const newest = await get<MissionDocument>(path);
      const { text } = older ? await get<MissionVersion>(`${path}/versions/${older}`) : newest;
      begin(text, originOf(newest));
    });
  const change = (method: string, tail: string, body?: unknown) =>
    attempt(() => request(method, path + tail, body).then(() => refresh()));
  const quiet = { size: "1", variant: "soft", color: "gray" } as const;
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
          <Button {...quiet} aria-expanded={expanded} onClick={() => setExpanded(!expanded)}>
            History
          </Button>
        )}
        {!read_only && (
          <Button {...quiet} onClick={() => change("PUT", "/archived", { archived: !archived })}>
            {archived ? "Restore" : "Archive"}
          </Button>
        )}
        <Button {...quiet} onClick={() => change("POST", "/duplicate")}>
          Duplicate
        </Button>
        <Button {...quiet} asChild>
          <a href={`/api${path}/download`} download>
            Download
          </a>
        </Button>
        <Button size="1" onClick={() => open()}>
          Open
        </Button>
      </div>
      {versions?.map((older) => (
        <div key={older.version} className="entry">
          <span className="muted">
            {older.saved_at && dateTime(older.saved_at)} · {older.name}
          </span>
          <Button {...quiet} onClick={() => open(older.version)}>
            Open version {older.version}
          </Button>
        </div>
      ))}
    </li>
  );
}

function Listing({ close }: { close: () => void }) {
  const [query, setQuery] = useState("");
  const [archived, setArchived] = useState(false);
  const { data, error, mutate } = useSWR<MissionListing[]>(
    url`/missions?q=${query}&archived=${String(archived)}`,
    { keepPreviousData: true, dedupingInterval: 0 },
  );
  return (
    <>
      <div className="entry">
        <TextField.Root
          aria-label="Search"
          placeholder="Search names and descriptions"
          maxLength={200}
          value={query}
          onChange={({ target }) => setQuery(target.value)}
        />
        <Switch size="1" aria-label="Archived" checked={archived} onCheckedChange={setArchived} />{" "}
        Archived
      </div>
      <ul className="library">
        {(error || !data) && <Pending what="the library" error={error} retry={mutate} />}
        {data?.length === 0 && <li className="inset muted">No mission matches.</li>}
        {data?.map((mission) => (
          <Entry key={mission.id} mission={mission} close={close} refresh={mutate} />
        ))}
      </ul>
    </>
  );
}

export function Library() {
  const [shown, setShown] = useState(false);
  return (
    <Dialog.Root open={shown} onOpenChange={setShown}>
      <Dialog.Trigger>
        <Button variant="soft" color="gray">
          Library
        </Button>
      </Dialog.Trigger>
      <Dialog.Content maxWidth="820px">
        <div className="spread">
          <Dialog.Title>Library</Dialog.Title>
          <Dialog.Close>
            <Button size="1" variant="soft" color="gray">
              Close
            </Button>
          </Dialog.Close>
        </div>
        <Dialog.Description size="2" color="gray">
          Opening a mission replaces the draft. Undo brings the draft back.
        </Dialog.Description>
        <Listing close={() => setShown(false)} />
      </Dialog.Content>
    </Dialog.Root>
  );
}
