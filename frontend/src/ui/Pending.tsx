import { Button, Spinner } from "@radix-ui/themes";
import { isOutage, messageOf } from "../api/http";
import { Empty } from "./Empty";
import { capitalised } from "./format";
import { Prose } from "./Prose";

interface Props {
  what: string;
  error: unknown;
  retry: () => void;
}

/** Stands in for data that is loading or has failed to load. */
export function Pending({ what, error, retry }: Props) {
  if (!error) {
    return (
      <div className="empty" role="status" aria-label={`Loading ${what}`}>
        <Spinner size="3" />
      </div>
    );
  }
  const again = (
    <Button variant="soft" onClick={() => retry()}>
      Try again
    </Button>
  );
  return (
    <Empty title={`Could not load ${what}`} action={again}>
      <Prose text={capitalised(messageOf(error))} />
      {isOutage(error) && (
        <>
          <br />
          This page keeps trying.
        </>
      )}
    </Empty>
  );
}
