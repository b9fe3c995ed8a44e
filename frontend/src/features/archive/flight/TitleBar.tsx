import { TrashIcon } from "@radix-ui/react-icons";
import { Badge, Button, DropdownMenu } from "@radix-ui/themes";
import useSWR from "swr";
import { useLocation } from "wouter";
import { request, url } from "../../../api/http";
import type { Flight, FlightListing, Rehearsal } from "../../../api/types";
import type { Span } from "../../../plots/spans";
import { KindBadge, OutcomeBadge, RealityBadge } from "../../../ui/badges";
import { IconAction, QUIET } from "../../../ui/buttons";
import { counted, dateTime } from "../../../ui/format";
import { begin } from "../../plan/library/files";
import { useAccount } from "../../settings/session";
import { BackToList, CopyLink, ExportMenu } from "../actions";
import { attempt, remove, restore } from "../changes";
import { comparePath } from "../paths";
import { usePlots } from "./Plots";

const RECENT_RUNS = 8;
const MAX_SVG_CHANNELS = 16;

function CompareItems({
  flight: { id, mission_name, mission_hash, mission_text },
}: {
  flight: Flight;
}) {
  const [, navigate] = useLocation();
  const { canOperate } = useAccount();
  const runs = useSWR<FlightListing[]>(url`/flights?mission=${mission_name}&limit=${RECENT_RUNS}`);
  const rehearsals = useSWR<Rehearsal[]>(
    mission_hash && url`/rehearsals?mission_hash=${mission_hash}`,
  );
  const others = runs.data?.map((run) => run.id).filter((other) => other !== id) ?? [];
  const rehearse = () =>
    attempt("rehearse", async () => {
      const rehearsal = await request<Rehearsal>("POST", "/rehearsals", { text: mission_text });
      navigate(comparePath([id], rehearsal.id));
    });
  return (
    <>
      <DropdownMenu.Item
        disabled={!others.length}
        onSelect={() => navigate(comparePath([id, ...others]))}
      >
        {others.length
          ? `With ${counted(others.length, "recent run")} of this mission`
          : "No other run of this mission"}
      </DropdownMenu.Item>
      {rehearsals.data?.slice(0, 3).map(({ id: rehearsal, created_at, wind }) => (
        <DropdownMenu.Item key={rehearsal} onSelect={() => navigate(comparePath([id], rehearsal))}>
          With its rehearsal of {dateTime(created_at)}
          {wind && `, ${wind.speed_m_s} m/s wind`}
        </DropdownMenu.Item>
      ))}
      {mission_text && canOperate && (
        <DropdownMenu.Item onSelect={rehearse}>With a new rehearsal</DropdownMenu.Item>
      )}
      <DropdownMenu.Separator />
      <DropdownMenu.Item onSelect={() => navigate(url`/archive?mission=${mission_name}`)}>
        This mission's RMSE over time
      </DropdownMenu.Item>
    </>
  );
}

function useExports(flight: Flight, [start, end]: Span): Record<string, string> {
  const channels = [...new Set(usePlots(flight).flat())].slice(0, MAX_SVG_CHANNELS).join();
  const path = url`/flights/${flight.id}/export`;
  return {
    "Report (HTML)": `${path}/html`,
    "These plots (SVG)": path + url`/svg?channels=${channels}&start=${start}&end=${end}`,
    CSV: `${path}/csv`,
    Parquet: `${path}/parquet`,
    MCAP: `${path}/mcap`,
    "TUM, estimate": `${path}/tum`,
    ...(flight.rmse_m != null && { "TUM, reference": `${path}/tum-reference` }),
    ...(flight.origin && { "Original log": url`/flights/${flight.id}/original` }),
  };
}

export function TitleBar({ flight, view }: { flight: Flight; view: Span }) {
  const { id, summary, origin, vehicle_id, mission_text, deleted_at } = flight;
  const [, navigate] = useLocation();
  const { canOperate } = useAccount();
  const when = origin?.start_known === false ? "Start time unknown" : dateTime(flight.started_at);
  return (
    <header className="panel archive-bar">
      <BackToList />
      <h1>{flight.mission_name}</h1>
      <KindBadge kind={flight.kind} />
      {origin && flight.simulated && <RealityBadge simulated />}
      {summary.outcome && <OutcomeBadge summary={summary} />}
      {deleted_at && <Badge color="red">Deleted</Badge>}
      <span className="muted">{[when, vehicle_id].filter(Boolean).join(" · ")}</span>
      <div className="archive-actions">
        <CopyLink />
        {canOperate &&
          (deleted_at ? (
            <Button {...QUIET} onClick={() => restore([id])}>
              Restore
            </Button>
          ) : (
            <IconAction label="Delete" onClick={() => remove([id])}>
              <TrashIcon />
            </IconAction>
          ))}
        <DropdownMenu.Root modal={false}>
          <DropdownMenu.Trigger>
            <Button {...QUIET}>
              Compare <DropdownMenu.TriggerIcon />
            </Button>
          </DropdownMenu.Trigger>
          <DropdownMenu.Content align="end" variant="soft">
            <CompareItems flight={flight} />
          </DropdownMenu.Content>
        </DropdownMenu.Root>
        <ExportMenu files={useExports(flight, view)} />
        {mission_text && canOperate && (
          <Button
            title="Opens this flight's mission in the editor. Undo there brings your draft back."
            onClick={() => {
              begin(mission_text);
              navigate("/plan");
            }}
          >
            Fly again
          </Button>
        )}
      </div>
    </header>
  );
}
