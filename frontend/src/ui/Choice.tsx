import { SegmentedControl } from "@radix-ui/themes";

/** The option that the address names, or else the first. */
export function chosen<T extends string>(options: Record<T, string>, value: string): T {
  return (Object.hasOwn(options, value) ? value : Object.keys(options)[0]) as T;
}

interface ChoiceProps<T extends string> {
  label: string;
  options: Partial<Record<T, string>>;
  value: T;
  onChange: (value: T) => void;
}

export function Choice<T extends string>({ label, options, value, onChange }: ChoiceProps<T>) {
  return (
    <SegmentedControl.Root size="1" aria-label={label} value={value} onValueChange={onChange}>
      {Object.entries<string | undefined>(options).map(([key, name]) => (
        <SegmentedControl.Item key={key} value={key} aria-label={name}>
          {name}
        </SegmentedControl.Item>
      ))}
    </SegmentedControl.Root>
  );
}
