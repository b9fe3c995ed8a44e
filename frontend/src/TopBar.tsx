import { MoonIcon, SunIcon } from "@radix-ui/react-icons";
import { Link, useLocation } from "wouter";
import { fleet } from "./api/live";
import { useVehicle } from "./features/fly/selection";
import { chooseAppearance, useAppearance } from "./ui/appearance";
import { IconAction } from "./ui/buttons";
import { words } from "./ui/format";
import logo from "./ui/logo.svg";
import { useStore } from "./ui/store";

function LinkStatus() {
  const { link } = useStore(fleet);
  const vehicle = useVehicle();
  let text = "No vehicle";
  if (link !== "open") text = link === "down" ? "Server unreachable" : "Connecting";
  else if (vehicle?.stale) text = `${vehicle.id}: no data`;
  else if (vehicle) text = `${vehicle.id}: ${vehicle.telemetry?.phase ?? "starting"}`;
  const tone = link === "down" || vehicle?.stale ? "bad" : vehicle ? "good" : "idle";
  return (
    <Link href="/fly" className="link-status" data-tone={tone}>
      <i />
      <span>{text}</span>
    </Link>
  );
}

export function TopBar() {
  const [location] = useLocation();
  const other = useAppearance() === "dark" ? "light" : "dark";
  return (
    <header className="top-bar">
      <div className="brand">
        <img src={logo} alt="" />
        <b>MorphQuad</b>
        <span className="muted">ground control</span>
      </div>
      <nav aria-label="Views">
        {["plan", "fly", "archive", "settings", "help"].map((view) => (
          <Link
            key={view}
            href={`/${view}`}
            aria-current={location.startsWith(`/${view}`) ? "page" : undefined}
          >
            {words(view)}
          </Link>
        ))}
      </nav>
      <LinkStatus />
      <IconAction
        variant="ghost"
        label={`Use the ${other} theme`}
        onClick={() => chooseAppearance(other)}
      >
        {other === "dark" ? <MoonIcon /> : <SunIcon />}
      </IconAction>
    </header>
  );
}
