import { Cross2Icon } from "@radix-ui/react-icons";
import { IconButton } from "@radix-ui/themes";
import { Notice } from "../../../ui/Notice";
import { useStore } from "../../../ui/store";
import { failure } from "./requests";

export function Failure() {
  const failed = useStore(failure);
  if (!failed) return null;
  return (
    <div className="refusal">
      <Notice kind="error">
        <b>{failed.vehicleId}</b> · {failed.text}
      </Notice>
      <IconButton
        variant="soft"
        color="red"
        aria-label="Dismiss"
        onClick={() => failure.set(undefined)}
      >
        <Cross2Icon />
      </IconButton>
    </div>
  );
}
