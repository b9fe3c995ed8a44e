import { Cross2Icon } from "@radix-ui/react-icons";
import { Badge, TextArea, TextField } from "@radix-ui/themes";
import { useRef, useState } from "react";
import type { Flight } from "../../../api/types";
import { useAccount } from "../../settings/session";
import { label } from "../changes";

const SAVE_AFTER_MS = 600;

function Tags({ flight: { id, tags }, editable }: { flight: Flight; editable: boolean }) {
  const [typed, setTyped] = useState("");
  async function add(): Promise<void> {
    if (typed.trim() && (await label(id, { tags: [...new Set([...tags, typed.trim()])] }))) {
      setTyped((now) => (now === typed ? "" : now));
    }
  }
  return (
    <div className="tags">
      {tags.map((tag) => (
        <Badge key={tag} size="2" color="gray" variant="outline">
          {tag}
          {editable && (
            <button
              type="button"
              aria-label={`Remove the tag ${tag}`}
              onClick={() => label(id, { tags: tags.filter((other) => other !== tag) })}
            >
              <Cross2Icon width={12} height={12} />
            </button>
          )}
        </Badge>
      ))}
      {editable && (
        <TextField.Root
          size="1"
          aria-label="Add a tag"
          placeholder="Add a tag"
          maxLength={64}
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
          onKeyDown={({ key }) => key === "Enter" && add()}
          onBlur={add}
        />
      )}
    </div>
  );
}

function Notes({ flight: { id, notes } }: { flight: Flight }) {
  const [typed, setTyped] = useState<string>();
  const timer = useRef<number>(undefined);
  // The timer outlives this component on purpose: leaving the view must not lose the last words.
  function save(text: string, afterMs: number): void {
    clearTimeout(timer.current);
    timer.current = window.setTimeout(() => label(id, { notes: text }), afterMs);
  }
  const unsaved = typed !== undefined && typed !== notes;
  return (
    <>
      <TextArea
        aria-label="Notes"
        placeholder="What happened, and what to try next"
        rows={4}
        maxLength={10_000}
        value={typed ?? notes}
        onChange={({ target }) => {
          setTyped(target.value);
          save(target.value, SAVE_AFTER_MS);
        }}
        onBlur={() => unsaved && save(typed, 0)}
      />
      {typed !== undefined && <p className="muted">{unsaved ? "Not saved yet" : "Saved"}</p>}
    </>
  );
}

export function Labels({ flight }: { flight: Flight }) {
  const { canOperate } = useAccount();
  return (
    <div className="inset stack">
      <Tags flight={flight} editable={canOperate} />
      {canOperate ? (
        <Notes flight={flight} />
      ) : (
        <p className="notes">{flight.notes || "No notes."}</p>
      )}
    </div>
  );
}
