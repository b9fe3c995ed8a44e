import { UploadIcon } from "@radix-ui/react-icons";
import { Button } from "@radix-ui/themes";
import { useRef } from "react";
import { useAccount } from "../../settings/session";
import { FORMATS, importLogs } from "./queue";

export function ImportButton() {
  const picker = useRef<HTMLInputElement>(null);
  if (!useAccount().canOperate) return null;
  return (
    <>
      <Button title={FORMATS} onClick={() => picker.current?.click()}>
        <UploadIcon /> Import logs
      </Button>
      <input
        ref={picker}
        type="file"
        hidden
        multiple
        onChange={({ target }) => {
          importLogs(target.files ?? []);
          target.value = "";
        }}
      />
    </>
  );
}
