import { Button } from "@radix-ui/themes";
import { Dismiss } from "../../ui/buttons";
import { useStore } from "../../ui/store";
import { FlightList } from "./browse/FlightList";
import { message } from "./changes";
import { CompareView } from "./compare/CompareView";
import { FlightView } from "./flight/FlightView";
import { DropZone } from "./imports/DropZone";
import { ImportList } from "./imports/ImportList";
import { ObjectView } from "./object/ObjectView";
import "./archive.css";

function Message() {
  const shown = useStore(message);
  if (!shown) return null;
  return (
    <div className="panel archive-bar" role={shown.failed ? "alert" : "status"}>
      <p className={shown.failed ? "failure-text" : undefined}>{shown.text}</p>
      {shown.undo && (
        <Button size="1" variant="soft" onClick={shown.undo}>
          Undo
        </Button>
      )}
      <Dismiss size="1" ml="auto" variant="ghost" onClick={() => message.set(undefined)} />
    </div>
  );
}

/** `page` is a flight's id, "compare" or "object". */
export function ArchiveView({ page }: { page?: string }) {
  return (
    <main className="view archive">
      {!page && <FlightList />}
      {page === "compare" && <CompareView />}
      {page === "object" && <ObjectView />}
      {page && page !== "compare" && page !== "object" && <FlightView id={page} />}
      <ImportList />
      <Message />
      <DropZone />
    </main>
  );
}
