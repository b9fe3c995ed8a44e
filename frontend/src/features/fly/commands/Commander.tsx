import { Button } from "@radix-ui/themes";
import { useState } from "react";
import type { Vehicle } from "../../../api/types";
import { Explain } from "../../../ui/Explain";
import { useAccount } from "../../settings/session";
import { ask, useStanding } from "./requests";

/** Who commands the vehicle. The takeover asks in place, so that nothing covers land and kill. */
export function Commander({ vehicle }: { vehicle: Vehicle }) {
  const { id, commander } = vehicle;
  const standing = useStanding(vehicle);
  const me = useAccount();
  const [askedOf, setAskedOf] = useState<string>();
  const confirming = standing === "taken" && askedOf === commander?.holder;
  const other = commander?.name === me.user ? "Another sign-in of yours" : commander?.name;

  function take(takeover: boolean) {
    setAskedOf(undefined);
    void ask(id, "Taking command", "PUT", "commander", { takeover });
  }
  const action = (label: string, onClick: () => void) => (
    <Button size="1" variant="soft" onClick={onClick}>
      {label}
    </Button>
  );
  return (
    <section className="panel commander" aria-label="Commander">
      <p>
        <b>{standing === "mine" ? "You command" : `${other ?? "No one"} commands`}</b> {id}
        {standing === "viewer" && <span className="muted">. You can only watch.</span>}
      </p>
      <Explain terms={["Commander"]} />
      {standing === "free" && action("Take command", () => take(false))}
      {standing === "mine" && action("Release", () => ask(id, "Release", "DELETE", "commander"))}
      {standing === "taken" &&
        (confirming
          ? action("Cancel", () => setAskedOf(undefined))
          : action("Take over", () => setAskedOf(commander?.holder)))}
      {confirming && (
        <div className="stack">
          <p className="muted">They will be left with land, abort and kill. A flight goes on.</p>
          <Button color="amber" onClick={() => take(true)}>
            Take over {id}
          </Button>
        </div>
      )}
    </section>
  );
}
