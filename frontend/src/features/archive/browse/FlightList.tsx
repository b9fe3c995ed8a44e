import { ChevronLeftIcon, ChevronRightIcon } from "@radix-ui/react-icons";
import { Button } from "@radix-ui/themes";
import { useEffect, useState } from "react";
import useSWR from "swr";
import { Link, useLocation } from "wouter";
import { url } from "../../../api/http";
import { LOG_FORMAT_NAMES } from "../../../api/tables.gen";
import type { Facets, FlightListing } from "../../../api/types";
import { setParameters, useParameters } from "../../../ui/address";
import { IconAction, QUIET } from "../../../ui/buttons";
import { Empty } from "../../../ui/Empty";
import { counted } from "../../../ui/format";
import { Panel } from "../../../ui/Panel";
import { Pending } from "../../../ui/Pending";
import { useAccount } from "../../settings/session";
import { remove, restore } from "../changes";
import { comparePath, listQuery } from "../paths";
import { clearFilters, FilterBar } from "./FilterBar";
import { FlightTable, useSorting } from "./FlightTable";
import { FoundObjects } from "./FoundObjects";
import { filterQuery } from "./filters";
import { Trend } from "./Trend";

const PAGE_ROWS = 50;
const MAX_COMPARED = 20;
// Without deduplication, a list that is returned to shows what has changed meanwhile.
const FRESH = { keepPreviousData: true, dedupingInterval: 0 };

function Nothing({ filtered }: { filtered: boolean }) {
  const { canOperate } = useAccount();
  if (filtered) {
    const clear = (
      <Button variant="soft" onClick={clearFilters}>
        Clear the filters
      </Button>
    );
    return <Empty title="No flight matches" action={clear} />;
  }
  const action = canOperate && (
    <Button asChild variant="soft">
      <Link href="/plan">Choose a mission</Link>
    </Button>
  );
  return (
    <Empty title="No flights yet" action={action}>
      Every flight is stored here when it ends.{" "}
      {canOperate && `You can also drop logs here: ${LOG_FORMAT_NAMES}.`}
    </Empty>
  );
}

function Pager({ page, total }: { page: number; total: number }) {
  const turn = (to: number) => () => setParameters({ page: to > 1 ? String(to) : undefined });
  const last = Math.min(total, page * PAGE_ROWS);
  if (total <= PAGE_ROWS) return <span className="muted">{counted(total, "flight")}</span>;
  return (
    <>
      <span className="muted">
        {(page - 1) * PAGE_ROWS + 1} – {last} of {counted(total, "flight")}
      </span>
      <IconAction size="1" label="Previous page" disabled={page === 1} onClick={turn(page - 1)}>
        <ChevronLeftIcon />
      </IconAction>
      <IconAction size="1" label="Next page" disabled={last === total} onClick={turn(page + 1)}>
        <ChevronRightIcon />
      </IconAction>
    </>
  );
}

function SelectionTools(props: { ids: string[]; deleted: boolean; clear: () => void }) {
  const { ids, deleted, clear } = props;
  const { canOperate } = useAccount();
  const [, navigate] = useLocation();
  if (ids.length === 0) return null;
  const tooMany = ids.length > MAX_COMPARED;
  return (
    <>
      <span>
        {ids.length} selected{tooMany && `; at most ${MAX_COMPARED} can be compared`}
      </span>
      <Button
        size="1"
        disabled={ids.length < 2 || tooMany}
        onClick={() => navigate(comparePath(ids))}
      >
        Compare
      </Button>
      {canOperate && (
        <Button size="1" {...QUIET} onClick={() => (deleted ? restore : remove)(ids).then(clear)}>
          {deleted ? "Restore" : "Delete"}
        </Button>
      )}
      <Button size="1" {...QUIET} mr="3" onClick={clear}>
        Deselect
      </Button>
    </>
  );
}

export function FlightList() {
  const address = useParameters();
  useEffect(() => listQuery.set(address.toString()), [address]);
  const filter = filterQuery(address);
  const deleted = address.has("deleted");
  const { sort, order } = useSorting();
  const total = useSWR<Facets>(`/flights/facets?${filter}`, FRESH).data?.total;
  const pages = total === undefined ? Infinity : Math.ceil(total / PAGE_ROWS);
  const page = Math.max(1, Math.min(pages, Math.floor(Number(address.get("page"))) || 1));
  const paging = url`sort=${sort}&order=${order}&limit=${PAGE_ROWS}&offset=${(page - 1) * PAGE_ROWS}`;
  const { data, error, mutate } = useSWR<FlightListing[]>(`/flights?${paging}&${filter}`, FRESH);
  // A change of filter ends the selection, so that nothing out of sight is deleted by surprise.
  const [selection, setSelection] = useState({ filter, ids: [] as string[] });
  const selected = selection.filter === filter ? selection.ids : [];
  const select = (ids: string[]) => setSelection({ filter, ids });

  const tools = (
    <div className="panel-tools">
      <SelectionTools ids={selected} deleted={deleted} clear={() => select([])} />
      {!!total && <Pager page={page} total={total} />}
    </div>
  );
  return (
    <>
      <FilterBar />
      {(address.get("q")?.trim() || address.has("object")) && <FoundObjects filter={filter} />}
      {address.has("mission") && <Trend filter={filter} />}
      <Panel
        title={deleted ? "Deleted flights" : "Flights"}
        terms={["RMSE"]}
        className="grow"
        aside={tools}
      >
        {!data || error ? (
          <Pending what="the archive" error={error} retry={mutate} />
        ) : data.length ? (
          <FlightTable flights={data} selected={selected} onSelect={select} />
        ) : (
          <Nothing filtered={filter !== ""} />
        )}
      </Panel>
    </>
  );
}
