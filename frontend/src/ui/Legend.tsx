interface Props {
  /** `text` stands in for the label, as a value under the pointer does. */
  entries: readonly { label: string; color?: string; dashed?: boolean; text?: string }[];
  /** Ends the list: a unit, or a scale. */
  note?: string;
  className?: string;
}

export function Legend({ entries, note, className = "" }: Props) {
  return (
    <ul className={`legend ${className}`}>
      {entries.map(({ label, color, dashed, text = label }) => (
        <li key={label}>
          <i style={{ background: color }} data-dashed={dashed} />
          {text}
        </li>
      ))}
      {note && <li>{note}</li>}
    </ul>
  );
}
