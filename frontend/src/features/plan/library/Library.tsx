import { Button, Dialog, Switch, TextField } from "@radix-ui/themes";
import { useState } from "react";
import useSWR from "swr";
import { url } from "../../../api/http";
import type { MissionListing } from "../../../api/types";
import { QUIET } from "../../../ui/buttons";
import { Pending } from "../../../ui/Pending";
import { Entry } from "./Entry";
import "./library.css";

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
        {(error || !data) && (
          <li>
            <Pending what="the library" error={error} retry={mutate} />
          </li>
        )}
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
        <Button {...QUIET}>Library</Button>
      </Dialog.Trigger>
      <Dialog.Content maxWidth="820px">
        <div className="spread">
          <Dialog.Title>Library</Dialog.Title>
          <Dialog.Close>
            <Button size="1" {...QUIET}>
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
