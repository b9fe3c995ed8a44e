import { Dismiss } from "../../../ui/buttons";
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
      <Dismiss color="red" onClick={() => failure.set(undefined)} />
    </div>
  );
}
