import { Cross2Icon } from "@radix-ui/react-icons";
import { Button, IconButton } from "@radix-ui/themes";
import { useStore } from "../../ui/store";
import { FlightList } from "./browse/FlightList";
import { message } from "./changes";
import { CompareView } from "./compare/CompareView";
import { FlightView } from "./flight/FlightView";
import { DropZone, ImportList } from "./imports/Imports";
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
      <IconButton
        size="1"
        ml="auto"
        variant="ghost"
        color="gray"
        aria-label="Dismiss"
        onClick={() => message.set(undefined)}
      >
        <Cross2Icon />
      </IconButton>
    </div>
  );
}

/** `page` is a flight's id, or "compare". */
export function ArchiveView({ page }: { page?: string }) {
  return (
    <main className="view archive">
      {!page && <FlightList />}
      {page && (page === "compare" ? <CompareView /> : <FlightView id={page} />)}
      <ImportList />
      <Message />
      <DropZone />
    </main>
  );
}
