import { UploadIcon } from "@radix-ui/react-icons";
import { Button } from "@radix-ui/themes";
import { useRef } from "react";
import { LOG_EXTENSIONS, LOG_FORMAT_NAMES } from "../../../api/tables.gen";
import { useAccount } from "../../settings/session";
import { importLogs } from "./queue";

export function ImportButton() {
  const picker = useRef<HTMLInputElement>(null);
  if (!useAccount().canOperate) return null;
  return (
    <>
      <Button title={LOG_FORMAT_NAMES} onClick={() => picker.current?.click()}>
        <UploadIcon /> Import logs
      </Button>
      <input
        ref={picker}
        type="file"
        accept={LOG_EXTENSIONS.join()}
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
