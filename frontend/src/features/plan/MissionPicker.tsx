import { FileTextIcon } from "@radix-ui/react-icons";
import { Button, Select } from "@radix-ui/themes";
import { useRef, useState } from "react";
import { messageOf } from "../../api/http";
import type { MissionListing } from "../../api/types";
import { Notice } from "../../ui/Notice";
import { readMissionFile } from "./missionFile";
import { choice, chooseFile } from "./source";

interface Props {
  options: MissionListing[];
  chosen: string | undefined;
}

export function MissionPicker({ options, chosen }: Props) {
  const input = useRef<HTMLInputElement>(null);
  const [error, setError] = useState("");

  async function open(picker: HTMLInputElement) {
    const file = picker.files?.[0];
    // Cleared so that the same file can be opened again after it was corrected.
    picker.value = "";
    if (!file) return;
    try {
      chooseFile(file.name, await readMissionFile(file));
      setError("");
    } catch (failure) {
      setError(messageOf(failure));
    }
  }

  return (
    <>
      <div className="picker">
        <Select.Root
          value={chosen ?? ""}
          onValueChange={(id) => {
            choice.set(id);
            setError("");
          }}
        >
          <Select.Trigger aria-label="Mission" placeholder="Choose a mission" />
          <Select.Content position="popper">
            {options.map(({ id, name }) => (
              <Select.Item key={id} value={id}>
                {name}
              </Select.Item>
            ))}
          </Select.Content>
        </Select.Root>
        <Button variant="soft" color="gray" onClick={() => input.current?.click()}>
          <FileTextIcon /> Open file
        </Button>
        <input ref={input} type="file" hidden onChange={({ target }) => open(target)} />
      </div>
      {error && <Notice kind="error">{error}</Notice>}
    </>
  );
}
