/** Shows what the server's messages put between backticks as code. */
export function Prose({ text }: { text: string | null | undefined }) {
  const pieces = [...(text ?? "").split(/`([^`\n]+)`/).entries()];
  return pieces.map(([i, piece]) => (i % 2 ? <code key={i}>{piece}</code> : piece));
}
