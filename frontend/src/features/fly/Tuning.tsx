import { Button } from "@radix-ui/themes";
import { memo, useState } from "react";
import useSWR from "swr";
import { get, url } from "../../api/http";
import type { Setting } from "../../api/types";
import { QUIET } from "../../ui/buttons";
import { ChoiceInput, NumberInput, refusedFields } from "../../ui/fields/inputs";
import { withoutUnit, words } from "../../ui/format";
import { Pending } from "../../ui/Pending";
import { Prose } from "../../ui/Prose";
import { useStore } from "../../ui/store";
import { ask } from "./commands/requests";

const GROUPS = { failsafes: "Failsafe limits", gains: "Gains" };

interface FieldProps {
  setting: Setting;
  edited: Setting["value"] | undefined;
  onChange: (value: Setting["value"]) => void;
}

function Field({ setting, edited, onChange }: FieldProps) {
  const { name, description, low, high, choices } = setting;
  const label = words(withoutUnit(name).split(".").slice(1).join(", "));
  const shared = {
    label,
    value: edited ?? setting.value,
    onChange: (value: Setting["value"] | undefined) => onChange(value ?? setting.default),
  };
  return (
    <div className="field" data-edited={edited !== undefined}>
      <b>{label}</b>
      <div className="field-inputs">
        {choices ? (
          <ChoiceInput {...shared} options={choices} />
        ) : (
          <NumberInput
            {...shared}
            optional
            limits={{ minimum: low ?? undefined, maximum: high ?? undefined }}
          />
        )}
      </div>
      <p className="field-help">
        <Prose text={description} /> {!choices && `From ${low} to ${high}.`} Default{" "}
        {setting.default}. {edited !== undefined && <b>Now {setting.value}.</b>}
      </p>
    </div>
  );
}

interface Props {
  vehicleId: string;
  version: number | undefined;
  permitted: boolean;
}

/** Nothing reaches the vehicle before Apply, and then all of it does or none. */
export const Tuning = memo(({ vehicleId, version, permitted }: Props) => {
  const path = url`/vehicles/${vehicleId}/settings`;
  const { data, error, mutate } = useSWR([path, version], () => get<Setting[]>(path), {
    keepPreviousData: true,
  });
  const [edits, setEdits] = useState<Record<string, Setting["value"]>>({});
  const refused = useStore(refusedFields) > 0;
  if (!data || error) return <Pending what="the settings" error={error} retry={mutate} />;

  const changes = data.filter(({ name, value }) => (edits[name] ?? value) !== value);
  const values = Object.fromEntries(changes.map(({ name }) => [name, edits[name]]));
  async function apply() {
    if (changes.length === 0) return;
    if (await ask(vehicleId, "The change", "PATCH", "settings", { values })) setEdits({});
  }
  return (
    <fieldset className="tuning" disabled={!permitted}>
      {Object.entries(GROUPS).map(([group, title]) => (
        <details key={group} open={group === "failsafes"}>
          <summary>{title}</summary>
          <div className="form inset">
            {data
              .filter(({ name }) => name.startsWith(`${group}.`))
              .map((setting) => (
                <Field
                  key={setting.name}
                  setting={setting}
                  edited={values[setting.name]}
                  onChange={(value) => setEdits((held) => ({ ...held, [setting.name]: value }))}
                />
              ))}
          </div>
        </details>
      ))}
      <footer>
        <span className="muted">
          {changes.length ? `${changes.length} not applied` : "As on the vehicle"}
        </span>
        <Button {...QUIET} disabled={!permitted || !changes.length} onClick={() => setEdits({})}>
          Discard
        </Button>
        <Button disabled={!permitted || refused} onClick={apply}>
          Apply
        </Button>
      </footer>
    </fieldset>
  );
});
