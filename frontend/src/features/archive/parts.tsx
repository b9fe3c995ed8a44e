import { ArrowLeftIcon, CheckIcon, DownloadIcon, Link2Icon } from "@radix-ui/react-icons";
import { Button, DropdownMenu, IconButton, SegmentedControl } from "@radix-ui/themes";
import { useState } from "react";
import { Link } from "wouter";
import { url } from "../../api/http";
import { currentLink } from "../../ui/address";
import { createStore } from "../../ui/store";
import { message } from "./changes";

export const MAX_COMPARED = 20;
export const QUIET = { variant: "soft", color: "gray" } as const;

/** The list's filters, which the way back to it keeps. */
export const listQuery = createStore("");

export function listPath(): string {
  return listQuery.get() ? `/archive?${listQuery.get()}` : "/archive";
}

export function comparePath(flights: readonly string[], rehearsal?: string): string {
  const path = url`/archive/compare?flights=${flights.join()}`;
  return rehearsal ? path + url`&rehearsals=${rehearsal}` : path;
}

export function BackToList() {
  return (
    <Button asChild {...QUIET}>
      <Link href={listPath()}>
        <ArrowLeftIcon /> All flights
      </Link>
    </Button>
  );
}

export function CopyLink() {
  const [copied, setCopied] = useState(false);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(currentLink());
      setCopied(true);
      setTimeout(() => setCopied(false), 1500);
    } catch {
      // A page served over plain HTTP has no clipboard.
      message.set({ text: `The link to this view: ${currentLink()}` });
    }
  }
  const name = "Copy a link to this view";
  return (
    <IconButton {...QUIET} title={name} aria-label={name} onClick={copy}>
      {copied ? <CheckIcon /> : <Link2Icon />}
    </IconButton>
  );
}

/** `files` maps each item's name to its API path. */
export function ExportMenu({ files }: { files: Record<string, string> }) {
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger>
        <Button {...QUIET}>
          <DownloadIcon /> Export
        </Button>
      </DropdownMenu.Trigger>
      <DropdownMenu.Content align="end" variant="soft">
        {Object.entries(files).map(([name, path]) => (
          <DropdownMenu.Item key={name} asChild>
            <a href={`/api${path}`} download>
              {name}
            </a>
          </DropdownMenu.Item>
        ))}
      </DropdownMenu.Content>
    </DropdownMenu.Root>
  );
}

/** The option that the address names, or else the first. */
export function chosen<T extends string>(options: Record<T, string>, value: string): T {
  return (Object.hasOwn(options, value) ? value : Object.keys(options)[0]) as T;
}

interface ChoiceProps<T extends string> {
  label: string;
  options: Record<T, string>;
  value: T;
  onChange: (value: T) => void;
}

export function Choice<T extends string>({ label, options, value, onChange }: ChoiceProps<T>) {
  return (
    <SegmentedControl.Root size="1" aria-label={label} value={value} onValueChange={onChange}>
      {Object.entries<string>(options).map(([key, name]) => (
        <SegmentedControl.Item key={key} value={key} aria-label={name}>
          {name}
        </SegmentedControl.Item>
      ))}
    </SegmentedControl.Root>
  );
}
