import { Theme } from "@radix-ui/themes";
import { useEffect } from "react";
import { SWRConfig, type SWRConfiguration } from "swr";
import { Redirect, Route, Router, Switch } from "wouter";
import { get, isOutage, RETRY_MS, signedOut } from "./api/http";
import { connectLive } from "./api/live";
import { ArchiveView } from "./features/archive/ArchiveView";
import { speakAlerts } from "./features/fly/alerts/speech";
import { ArmedVehicles } from "./features/fly/commands/ArmedVehicles";
import { Failure } from "./features/fly/commands/Failure";
import { FlyView } from "./features/fly/FlyView";
import { recordFrame } from "./features/fly/histories";
import { HelpView } from "./features/help/HelpView";
import { PlanView } from "./features/plan/PlanView";
import { SettingsView } from "./features/settings/SettingsView";
import { SignIn } from "./features/settings/SignIn";
import { checkSession, session } from "./features/settings/session";
import { TopBar } from "./TopBar";
import { usePath } from "./ui/address";
import { useAppearance } from "./ui/appearance";
import { Boundary } from "./ui/Boundary";
import { Pending } from "./ui/Pending";
import { useStore } from "./ui/store";

const REQUESTS: SWRConfiguration = {
  fetcher: get,
  revalidateOnFocus: false,
  // A refusal would only be repeated.
  shouldRetryOnError: isOutage,
  // At a steady pace: by default, a long outage is followed by minutes of waiting.
  onErrorRetry: (_error, _key, _config, retry, options) => setTimeout(retry, RETRY_MS, options),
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
          <Route path="/help" component={HelpView} />
          <Redirect to="/plan" replace />
        </Switch>
      </Boundary>
    </Router>
  );
}

function Entrance() {
  const { state, error } = useStore(session);
  const refused = useStore(signedOut);
  if (state === "checking")
    return (
      error !== undefined && (
        <main className="view">
          <Pending what="the page" error={error} retry={checkSession} />
        </main>
      )
    );
  return state === "open" && !refused ? <Station /> : <SignIn />;
}

export function App() {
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
        <Entrance />
      </SWRConfig>
    </Theme>
  );
}
