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
  const [notice, setNotice] = useState<{ kind: "error" | "warning"; text?: string }>();

  async function open(picker: HTMLInputElement) {
    const file = picker.files?.[0];
    // Cleared so that the same file can be opened again after it was corrected.
    picker.value = "";
    if (!file) return;
    try {
      const { text, warning } = await readMissionFile(file);
      chooseFile(file.name, text);
      setNotice({ kind: "warning", text: warning });
    } catch (failure) {
      setNotice({ kind: "error", text: messageOf(failure) });
    }
  }

  return (
    <>
      <div className="picker">
        <Select.Root
          value={chosen ?? ""}
          onValueChange={(id) => {
            choice.set(id);
            setNotice(undefined);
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
      {notice?.text && <Notice kind={notice.kind}>{notice.text}</Notice>}
    </>
  );
}
