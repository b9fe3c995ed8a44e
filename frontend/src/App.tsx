import { Theme } from "@radix-ui/themes";
import { useEffect } from "react";
import { SWRConfig, type SWRConfiguration } from "swr";
import { Redirect, Route, Router, Switch } from "wouter";
import { ApiError, get, signedOut } from "./api/http";
import { connectLive } from "./api/live";
import { ArchiveView } from "./features/archive/ArchiveView";
import { speakAlerts } from "./features/fly/alerts/speech";
import { ArmedVehicles } from "./features/fly/commands/ArmedVehicles";
import { Failure } from "./features/fly/commands/Failure";
import { FlyView } from "./features/fly/FlyView";
import { recordFrame } from "./features/fly/histories";
import { PlanView } from "./features/plan/PlanView";
import { useAppearance } from "./features/settings/appearance";
import { SettingsView } from "./features/settings/SettingsView";
import { SignIn } from "./features/settings/SignIn";
import { session } from "./features/settings/session";
import { TopBar } from "./TopBar";
import { usePath } from "./ui/address";
import { Boundary } from "./ui/Boundary";
import { useStore } from "./ui/store";

const REQUESTS: SWRConfiguration = {
  fetcher: get,
  revalidateOnFocus: false,
  errorRetryInterval: 1000,
  // A refusal would only be repeated.
  shouldRetryOnError: (error) => error instanceof ApiError && error.status === 0,
};

function Station() {
  useEffect(() => connectLive(recordFrame), []);
  useEffect(speakAlerts, []);
  const [location] = usePath();
  return (
    <Router hook={usePath}>
      <TopBar />
      <ArmedVehicles />
      <Failure />
      <Boundary key={location}>
        <Switch>
          <Route path="/plan" component={PlanView} />
          <Route path="/fly" component={FlyView} />
          <Route path="/archive/:page?">{({ page }) => <ArchiveView page={page} />}</Route>
          <Route path="/settings" component={SettingsView} />
          <Redirect to="/plan" replace />
        </Switch>
      </Boundary>
    </Router>
  );
}

export function App() {
  const { state } = useStore(session);
  const refused = useStore(signedOut);
  return (
    <Theme
      appearance={useAppearance()}
      accentColor="blue"
      grayColor="slate"
      radius="small"
      panelBackground="solid"
      className="app"
    >
      <SWRConfig value={REQUESTS}>
        {state !== "checking" && (state === "open" && !refused ? <Station /> : <SignIn />)}
      </SWRConfig>
    </Theme>
  );
}
