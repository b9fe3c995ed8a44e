interface Props {
  /** An absent share draws no bar. */
  share: number | null | undefined;
  warn?: boolean;
  /** Runs from −1 to 1, from the middle. */
  centred?: boolean;
}

export function Meter({ share, warn = false, centred = false }: Props) {
  const shown = Math.min(1, Math.max(centred ? -1 : 0, share ?? 0));
  const style = centred
    ? { width: `${50 * Math.abs(shown)}%`, marginLeft: `${50 + 50 * Math.min(shown, 0)}%` }
    : { width: `${100 * shown}%` };
  return (
    <div className="meter" data-warn={warn} data-centred={centred} data-absent={share == null}>
      <i style={style} />
    </div>
  );
}
