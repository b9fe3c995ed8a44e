import { MagnifyingGlassIcon } from "@radix-ui/react-icons";
import { Button, Checkbox, Popover, Select, Text, TextField } from "@radix-ui/themes";
import useSWR from "swr";
import type { Facets, KnownObject } from "../../../api/types";
import { setParameters, useParameter, useParameters } from "../../../ui/address";
import { QUIET } from "../../../ui/buttons";
import { words } from "../../../ui/format";
import { ImportButton } from "../imports/ImportButton";
import { FILTERS, rmseBound } from "./filters";

const FACETS = {
  mission: "missions",
  vehicle: "vehicles",
  kind: "kinds",
  outcome: "outcomes",
  tag: "tags",
} as const;

export function setFilter(name: string, value: string | undefined): void {
  setParameters({ [name]: value, page: undefined });
}

export function clearFilters(): void {
  setParameters(Object.fromEntries([...FILTERS, "page"].map((name) => [name, undefined])));
}

function Facet({ name, offered }: { name: string; offered: Facets["tags"] }) {
  const value = useParameter(name);
  const values = new Set([...offered.map((facet) => facet.value), value].filter(Boolean));
  const shown = (text: string) => (name === "kind" || name === "outcome" ? words(text) : text);
  // The prefix keeps "any" apart from whatever people name a mission or a tag.
  return (
    <Select.Root value={`=${value}`} onValueChange={(picked) => setFilter(name, picked.slice(1))}>
      <Select.Trigger
        className="facet"
        variant="soft"
        color={value ? undefined : "gray"}
        aria-label={words(name)}
      >
        {value ? shown(value) : words(name)}
      </Select.Trigger>
      <Select.Content position="popper" variant="soft">
        <Select.Item value="=">Any {name}</Select.Item>
        {[...values].map((text) => (
          <Select.Item key={text} value={`=${text}`}>
            {shown(text)}
          </Select.Item>
        ))}
      </Select.Content>
    </Select.Root>
  );
}

function Bound({ name, label, date }: { name: string; label: string; date?: boolean }) {
  const value = useParameter(name);
  const unreadable = !date && value !== "" && rmseBound(value) === undefined;
  return (
    <Text as="label" size="1" color={unreadable ? "red" : "gray"}>
      {unreadable ? "Not a number, so ignored" : label}
      <TextField.Root
        mt="1"
        type={date ? "date" : "text"}
        inputMode={date ? undefined : "decimal"}
        aria-label={label}
        aria-invalid={unreadable}
        value={value}
        onChange={({ target }) => setFilter(name, target.value)}
      />
    </Text>
  );
}

export function FilterBar() {
  const address = useParameters();
  const deleted = address.has("deleted");
  const { data } = useSWR<Facets>(`/flights/facets?${deleted ? "deleted=true" : ""}`);
  const objects = useSWR<KnownObject[]>(`/objects?${deleted ? "deleted=true" : ""}`).data;
  const more = ["from", "to", "min", "max", "task_failed", "deleted"].filter((name) =>
    address.has(name),
  ).length;
  return (
    <search className="panel archive-bar">
      <TextField.Root
        className="archive-search"
        type="search"
        aria-label="Search"
        placeholder="Search names, objects and notes"
        maxLength={200}
        value={address.get("q") ?? ""}
        onChange={({ target }) => setFilter("q", target.value)}
      >
        <TextField.Slot>
          <MagnifyingGlassIcon />
        </TextField.Slot>
      </TextField.Root>
      {Object.entries(FACETS).map(([name, list]) => (
        <Facet key={name} name={name} offered={data?.[list] ?? []} />
      ))}
      {(!!objects?.length || address.has("object")) && (
        <Facet
          name="object"
          offered={objects?.map(({ id, flights }) => ({ value: id, count: flights })) ?? []}
        />
      )}
      <Popover.Root>
        <Popover.Trigger>
          <Button variant="soft" color={more ? undefined : "gray"}>
            More filters{more > 0 && ` (${more})`}
          </Button>
        </Popover.Trigger>
        <Popover.Content className="bounds" aria-label="More filters">
          <Bound name="from" label="First day" date />
          <Bound name="to" label="Last day" date />
          <Bound name="min" label="RMSE at least, cm" />
          <Bound name="max" label="RMSE at most, cm" />
          <Text as="label" size="2" className="tick">
            <Checkbox
              checked={address.has("task_failed")}
              onCheckedChange={(on) => setFilter("task_failed", on ? "true" : undefined)}
            />
            A task failed
          </Text>
          <Text as="label" size="2" className="tick">
            <Checkbox
              checked={deleted}
              onCheckedChange={(on) => setFilter("deleted", on ? "true" : undefined)}
            />
            Deleted flights
          </Text>
        </Popover.Content>
      </Popover.Root>
      {FILTERS.some((name) => address.has(name)) && (
        <Button {...QUIET} onClick={clearFilters}>
          Clear
        </Button>
      )}
      <div className="archive-actions">
        <ImportButton />
      </div>
    </search>
  );
}
