import { ArrowLeftIcon, CheckIcon, DownloadIcon, Link2Icon } from "@radix-ui/react-icons";
import { Button, DropdownMenu } from "@radix-ui/themes";
import { useState } from "react";
import { Link } from "wouter";
import { currentLink } from "../../ui/address";
import { IconAction, QUIET } from "../../ui/buttons";
import { message } from "./changes";
import { listPath } from "./paths";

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
    <IconAction label={name} onClick={copy}>
      {copied ? <CheckIcon /> : <Link2Icon />}
    </IconAction>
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
