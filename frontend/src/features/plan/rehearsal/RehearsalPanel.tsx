import { Button, Progress } from "@radix-ui/themes";
import { Fragment } from "react";
import { messageOf } from "../../../api/http";
import { OutcomeBadge } from "../../../ui/badges";
import { QUIET } from "../../../ui/buttons";
import { Explain } from "../../../ui/Explain";
import { NumberInput } from "../../../ui/fields/inputs";
import { Notice } from "../../../ui/Notice";
import { RmseReadout } from "../../../ui/RmseReadout";
import { truthFact } from "../../tasks/figures";
import { TaskList } from "../../tasks/TaskList";
import type { Rehearsing } from "./useRehearsal";

export function RehearsalPanel({ rehearsal }: { rehearsal: Rehearsing }) {
  const { run, error, wind, setWind, running, outdated, cancel } = rehearsal;
  const summary = run?.summary;
  return (
    <div className="inset stack">
      <div className="field" data-wide="true">
        <div className="field-inputs">
          <NumberInput
            label="Wind speed"
            prefix="wind"
            unit="m/s"
            optional
            value={wind.speed_m_s}
            limits={{ minimum: 0, maximum: 30 }}
            onChange={(speed = 0) => setWind({ ...wind, speed_m_s: speed })}
          />
          <NumberInput
            label="Wind direction"
            prefix="toward"
            unit="°"
            optional
            value={wind.toward_deg}
            limits={{ minimum: -360, maximum: 360 }}
            onChange={(toward = 0) => setWind({ ...wind, toward_deg: toward })}
          />
        </div>
        <p className="field-help">A gusty jet for the next rehearsal. 0° blows east, 90° north.</p>
      </div>
      {!run && (
        <p className="muted">Rehearse flies the draft in the simulator. No vehicle moves.</p>
      )}
      {running && (
        <>
          <Progress
            aria-label="Rehearsal progress"
            value={Math.min(100, 100 * (run?.progress ?? 0))}
          />
          <Button {...QUIET} onClick={cancel}>
            Cancel
          </Button>
        </>
      )}
      {run?.state === "cancelled" && <p className="muted">The rehearsal was cancelled.</p>}
      {(error || run?.error) && <Notice kind="error">{run?.error ?? messageOf(error)}</Notice>}
      {outdated && <Notice kind="warning">The mission has changed since this rehearsal.</Notice>}
      {summary && (
        <section className="stack rehearsed" aria-label="Predicted flight" data-outdated={outdated}>
          <div className="spread">
            <b>
              Predicted RMSE, {run.wind ? `${run.wind.speed_m_s} m/s wind` : "no added wind"}{" "}
              <Explain terms={["RMSE", "Rehearsal"]} />
            </b>
            <OutcomeBadge summary={summary} />
          </div>
          <RmseReadout
            positionM={summary.position_rmse_m}
            attitudeDeg={summary.attitude_rmse_deg}
          />
          {summary.tasks?.length ? (
            <TaskList tasks={summary.tasks} />
          ) : (
            <dl className="facts">
              {Object.entries(summary.task)
                .map(truthFact)
                .map(([name, value]) => (
                  <Fragment key={name}>
                    <dt>{name}</dt>
                    <dd>{value}</dd>
                  </Fragment>
                ))}
            </dl>
          )}
          {[...new Set(summary.warnings)].map((warning) => (
            <Notice key={warning} kind="warning">
              {warning}
            </Notice>
          ))}
        </section>
      )}
    </div>
  );
}
