import { Badge, Button } from "@radix-ui/themes";
import { useSWRConfig } from "swr";
import { words } from "../../ui/format";
import { Panel } from "../../ui/Panel";
import { AuditTrail, NEWEST_ENTRIES } from "./AuditTrail";
import { signOut, useAccount } from "./session";
import { Tokens } from "./Tokens";
import { Users } from "./Users";
import { useChange } from "./useChange";
import "./settings.css";

export function SettingsView() {
  const { user, role, isAdmin } = useAccount();
  const { run, refusal } = useChange();
  const { mutate } = useSWRConfig();
  const showChange = () => void mutate(NEWEST_ENTRIES);
  return (
    <main className="settings-view">
      <Panel title="Account" terms={["Roles"]} className="wide">
        <div className="settings-form">
          <p>
            Signed in as <b>{user}</b> <Badge color="gray">{words(role)}</Badge>
          </p>
          <Button variant="soft" onClick={() => run(signOut)}>
            Sign out
          </Button>
          {refusal}
        </div>
      </Panel>
      {isAdmin && (
        <>
          <Users onChange={showChange} />
          <Tokens onChange={showChange} />
          <AuditTrail />
        </>
      )}
    </main>
  );
}
