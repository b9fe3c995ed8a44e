import { ResetIcon } from "@radix-ui/react-icons";
import { Switch } from "@radix-ui/themes";
import type { Problem } from "../../../api/types";
import { IconAction } from "../../../ui/buttons";
import { ChoiceInput, NumberInput, TextInput } from "../../../ui/fields/inputs";
import { capitalised, withoutUnit, words } from "../../../ui/format";
import { Prose } from "../../../ui/Prose";
import { edit, renameObject } from "../document/actions";
import {
  componentsOf,
  fieldsOf,
  isUnused,
  referredType,
  type Schema,
  schemaAt,
  unitOf,
} from "../document/schema";
import { objectIds } from "../document/starters";
import { type Fields, listAt, type Path, startsWith, valueAt } from "../document/tree";

const LABELS: Record<string, string> = { rpy: "Attitude", t: "Time", id: "Name", center: "Centre" };
const FIRST = ["id", "t", "position", "center", "rpy", "quaternion"];

interface FormProps {
  mission: Fields;
  path: Path;
  problems: readonly Problem[];
  /** The values that fields left out take from the plan. */
  inherited?: Record<string, number[]>;
  only?: string[];
}

interface FieldProps extends FormProps {
  label: string;
  schema: Schema;
  required: boolean;
}

function Vector({ mission, path, label, schema, inherited }: FieldProps) {
  const items = schema.prefixItems ?? [];
  const given = listAt(mission, path);
  const implied = (schema.default ?? inherited?.[String(path.at(-1))]) as number[] | undefined;
  const names = componentsOf(schema);
  const set = (index: number, value: unknown) => {
    const values = items.map((_, i) => (i === index ? value : (given[i] ?? implied?.[i] ?? 0)));
    edit([{ path, value: values }]);
  };
  return items.map((item, i) => (
    <NumberInput
      key={names[i]}
      label={`${label} ${names[i]}`}
      prefix={names[i]}
      value={given[i] ?? undefined}
      placeholder={String(implied?.[i] ?? "–")}
      limits={item}
      onChange={(value) => set(i, value)}
    />
  ));
}

function Control(props: FieldProps) {
  const { mission, path, label, schema, required } = props;
  const value = valueAt(mission, path);
  const set = (to: unknown) => edit([{ path, value: to }]);
  const type = referredType(schema);
  const options = type ? objectIds(mission, type) : schema.enum;
  if (options) {
    const chosen = value ?? schema.default;
    return <ChoiceInput label={label} value={chosen} options={options} onChange={set} />;
  }
  if (schema.prefixItems) return <Vector {...props} />;
  if (schema.properties) return <Form mission={mission} path={path} problems={[]} />;
  if (schema.type === "boolean") {
    const checked = (value ?? schema.default) === true;
    return <Switch size="1" aria-label={label} checked={checked} onCheckedChange={set} />;
  }
  const shared = { label, value, placeholder: String(schema.default ?? "automatic") };
  if (schema.type !== "string") {
    const unit = unitOf(schema);
    return (
      <NumberInput {...shared} unit={unit} limits={schema} optional={!required} onChange={set} />
    );
  }
  function commit(typed: string): undefined {
    const text = typed.trim();
    if (required && !text) throw new Error("It cannot be empty.");
    if (path[0] !== "scene" || path[2] !== "id") return void set(text || undefined);
    if (text !== value && objectIds(mission).includes(text)) {
      throw new Error("Another object has that name.");
    }
    renameObject(Number(path[1]), text);
  }
  return <TextInput {...shared} multiline={(schema.maxLength ?? 0) > 500} onCommit={commit} />;
}

function Field(props: FieldProps) {
  const { mission, path, label, schema, required, problems } = props;
  const unit = schema.prefixItems && unitOf(schema);
  const wide = schema.prefixItems || schema.properties || (schema.maxLength ?? 0) > 100;
  const faults = problems.filter((problem) => startsWith(problem.path, path));
  return (
    <div className="field" data-wide={!!wide}>
      <div className="field-name">
        <b>{label}</b>
        {unit && <span className="muted">{unit}</span>}
        {!required && valueAt(mission, path) !== undefined && (
          <IconAction
            size="1"
            variant="ghost"
            tabIndex={-1}
            title="Leave it out"
            label={`Leave out ${label}`}
            onClick={() => edit([{ path, value: undefined }])}
          >
            <ResetIcon width={11} height={11} />
          </IconAction>
        )}
      </div>
      <div className="field-inputs">
        <Control {...props} />
      </div>
      {faults.map(({ message, suggestion }) => (
        <p key={message} className="remark" role="alert">
          <Prose text={`${capitalised(message)}. ${suggestion ?? ""}`} />
        </p>
      ))}
      <p className="field-help">
        <Prose text={schema.description} />
      </p>
    </div>
  );
}

/** A field for each property that the schema gives at `path`. */
export function Form(props: FormProps) {
  const { mission, path, only } = props;
  const schema = schemaAt(path, mission);
  const unusedAttitude = valueAt(mission, [...path, "quaternion"]) ? "rpy" : "quaternion";
  const unused = (key: string) => key === unusedAttitude || isUnused(path, key, mission);
  const rank = (key: string) => (FIRST.includes(key) ? FIRST.indexOf(key) : FIRST.length);
  const fields = fieldsOf(schema)
    .filter(([key, field]) => field.const === undefined && (only?.includes(key) ?? true))
    .filter(([key]) => !unused(key) || valueAt(mission, [...path, key]))
    .sort(([a], [b]) => rank(a) - rank(b));
  return (
    <div className="form">
      {fields.map(([key, field]) => (
        <Field
          {...props}
          key={[...path, key].join()}
          path={[...path, key]}
          label={LABELS[key] ?? words(path[0] === "failsafes" ? withoutUnit(key) : key)}
          schema={field}
          required={schema?.required?.includes(key) ?? false}
        />
      ))}
    </div>
  );
}
