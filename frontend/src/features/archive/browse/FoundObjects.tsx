import { Button } from "@radix-ui/themes";
import useSWR from "swr";
import { Link } from "wouter";
import type { KnownObject } from "../../../api/types";
import { counted } from "../../../ui/format";
import { objectPath } from "../paths";

const MAX_SHOWN = 8;

/** Leads from a search to the history of each object that it names. */
export function FoundObjects({ filter }: { filter: string }) {
  const { data = [] } = useSWR<KnownObject[]>(`/objects?${filter}`);
  if (data.length === 0) return null;
  return (
    <section className="panel archive-bar found-objects" aria-label="Objects found">
      <span className="muted">History of</span>
      {data.slice(0, MAX_SHOWN).map(({ id, tasks }) => (
        <Button key={id} asChild size="1" variant="soft">
          <Link href={objectPath(id)}>
            {id} ({counted(tasks, "task")})
          </Link>
        </Button>
      ))}
      {data.length > MAX_SHOWN && <span className="muted">Type more to find the others.</span>}
    </section>
  );
}
