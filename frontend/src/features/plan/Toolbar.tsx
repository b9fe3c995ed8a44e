import { DownloadIcon, PlayIcon, ResetIcon } from "@radix-ui/react-icons";
import { Button, DropdownMenu } from "@radix-ui/themes";
import { useRef } from "react";
import type { Template } from "../../api/types";
import { IconAction, QUIET } from "../../ui/buttons";
import { useStore } from "../../ui/store";
import { useAccount } from "../settings/session";
import { type Draft, history, kept, redo, undo } from "./document/draft";
import { begin, download, importFile, save } from "./library/files";
import { Library } from "./library/Library";

interface Props {
  name: string;
  draft: Draft;
  templates: Template[];
  /** Absent while the draft cannot be rehearsed. */
  onRehearse?: () => void;
}

export function Toolbar({ name, draft: { text, origin }, templates, onRehearse }: Props) {
  const { past, future } = useStore(history);
  const picker = useRef<HTMLInputElement>(null);
  const { canOperate } = useAccount();
  const saved = origin?.text === text;
  const unsaved = useStore(kept)
    ? "Unsaved draft, kept in this browser"
    : "Unsaved, and a reload will lose changes";

  function pick(input: HTMLInputElement) {
    if (input.files?.[0]) void importFile(input.files[0]);
    // Cleared so that the same file can be opened again after it was corrected.
    input.value = "";
  }
  return (
    <header className="panel plan-bar">
      <DropdownMenu.Root modal={false}>
        <DropdownMenu.Trigger>
          <Button {...QUIET}>
            New <DropdownMenu.TriggerIcon />
          </Button>
        </DropdownMenu.Trigger>
        <DropdownMenu.Content size="1" variant="soft">
          {templates.map((template) => (
            <DropdownMenu.Item
              key={template.id}
              className="explained"
              onSelect={() => begin(template.text)}
            >
              <b>{template.name}</b> <span className="muted">{template.description}</span>
            </DropdownMenu.Item>
          ))}
        </DropdownMenu.Content>
      </DropdownMenu.Root>
      <Library />
      <Button
        {...QUIET}
        title="Or drop a file on the page"
        disabled={!canOperate}
        onClick={() => picker.current?.click()}
      >
        Open file
      </Button>
      <input ref={picker} type="file" hidden onChange={({ target }) => pick(target)} />
      <h1>{name}</h1>
      <span className="muted plan-saved">
        {!canOperate
          ? "A viewer can edit, but not save or rehearse"
          : saved
            ? `Saved as version ${origin.version}`
            : unsaved}
      </span>
      <IconAction label="Undo" title="Undo (Ctrl+Z)" disabled={!past.length} onClick={undo}>
        <ResetIcon />
      </IconAction>
      <IconAction label="Redo" title="Redo (Ctrl+Shift+Z)" disabled={!future.length} onClick={redo}>
        <ResetIcon className="mirrored" />
      </IconAction>
      <IconAction label="Download the draft" onClick={() => download(name, text)}>
        <DownloadIcon />
      </IconAction>
      <Button
        {...QUIET}
        title="Ctrl+S"
        disabled={saved || !canOperate}
        onClick={() => save(origin)}
      >
        Save
      </Button>
      <Button
        variant="soft"
        title="Fly the draft in the simulator. No vehicle moves."
        disabled={!onRehearse || !canOperate}
        onClick={onRehearse}
      >
        <PlayIcon /> Rehearse
      </Button>
    </header>
  );
}
