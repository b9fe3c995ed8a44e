import { useEffect, useState } from "react";
import { messageOf } from "../../api/http";
import { createStore } from "../store";
import { readNumber } from "./numbers";

/** How many fields show something typed that was refused. */
export const refusedFields = createStore(0);

interface Props {
  label: string;
  value: unknown;
  placeholder?: string;
  /** Shown inside the box, before and after the value. */
  prefix?: string;
  unit?: string;
  multiline?: boolean;
  /** Throws to refuse what was typed, and may return a remark on how it was read. */
  onCommit: (typed: string) => string | undefined;
}

/** Takes effect on Enter or on leaving, so that half a number never reaches the mission. */
export function TextInput({ label, value, placeholder, prefix, unit, multiline, onCommit }: Props) {
  const shown = typeof value === "object" ? JSON.stringify(value) : String(value ?? "");
  const [typing, setTyping] = useState<{ over: string; text: string; refusal?: string }>();
  const [remark, setRemark] = useState<string>();
  if (typing && typing.over !== shown) setTyping(undefined);
  const refusal = typing?.refusal;

  useEffect(() => {
    if (!refusal) return;
    refusedFields.set(refusedFields.get() + 1);
    return () => refusedFields.set(refusedFields.get() - 1);
  }, [refusal]);

  function commit() {
    if (!typing) return;
    try {
      setRemark(onCommit(typing.text));
      setTyping(undefined);
    } catch (error) {
      setTyping({ ...typing, refusal: `${messageOf(error)} Nothing was changed.` });
    }
  }

  const Input = multiline ? "textarea" : "input";
  return (
    <>
      <span className="box" data-invalid={!!refusal}>
        {prefix && <small>{prefix}</small>}
        <Input
          aria-label={label}
          aria-invalid={!!refusal}
          data-typing={!!typing}
          autoComplete="off"
          spellCheck={false}
          placeholder={placeholder}
          value={typing?.text ?? shown}
          onChange={({ target }) => setTyping({ over: shown, text: target.value })}
          onFocus={() => setRemark(undefined)}
          onBlur={commit}
          onKeyDown={({ key }) => {
            if (key === "Enter" && !multiline) commit();
            if (key === "Escape") setTyping(undefined);
          }}
        />
        {unit && <small>{unit}</small>}
      </span>
      {refusal && (
        <p className="remark" role="alert">
          {refusal}
        </p>
      )}
      {!typing && remark?.endsWith(` ${shown}.`) && <p className="remark">{remark}</p>}
    </>
  );
}

interface NumberProps extends Omit<Props, "onCommit"> {
  limits: { minimum?: number; maximum?: number };
  /** Whether an empty box leaves the field out. */
  optional?: boolean;
  onChange: (value: number | undefined) => void;
}

export function NumberInput({ limits, optional, onChange, ...rest }: NumberProps) {
  function commit(typed: string) {
    const empty = optional && typed.trim() === "";
    const value = empty ? undefined : readNumber(typed, limits.minimum, limits.maximum);
    onChange(value);
    return typed.includes(",") ? `${typed.trim()} was read as ${value}.` : undefined;
  }
  return <TextInput {...rest} onCommit={commit} />;
}

interface ChoiceProps {
  label: string;
  value: unknown;
  options: readonly (string | number)[];
  onChange: (value: string | number | undefined) => void;
}

export function ChoiceInput({ label, value, options, onChange }: ChoiceProps) {
  const known = options.map(String).includes(String(value));
  return (
    <span className="box" data-invalid={!known}>
      <select
        aria-label={label}
        value={known ? String(value) : ""}
        onChange={({ target }) => onChange(options.find((item) => String(item) === target.value))}
      >
        {!known && (
          <option value="" disabled>
            {value === undefined ? "Choose one" : `${value} (not found)`}
          </option>
        )}
        {[...new Set(options)].map((option) => (
          <option key={option}>{option}</option>
        ))}
      </select>
    </span>
  );
}
