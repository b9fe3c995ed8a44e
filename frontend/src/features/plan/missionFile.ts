const MAX_BYTES = 10 * 2 ** 20;

function wideEncoding([first, second]: Uint8Array): string | undefined {
  // Without a byte order mark, the zero half of the first character gives the order away.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return undefined;
}

/** The text of a file saved as UTF-8, UTF-16 or, with a warning, a Windows code page. */
export async function readMissionFile(file: File): Promise<{ text: string; warning?: string }> {
  if (file.size > MAX_BYTES) throw new Error(`${file.name} is over the 10 MB limit for a mission.`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const wide = wideEncoding(bytes);
  let text: string;
  let warning: string | undefined;
  try {
    text = new TextDecoder(wide ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder("windows-1252").decode(bytes);
    warning = `${file.name} is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8.`;
  }
  if (text.includes("\0")) {
    throw new Error(`${file.name} is not UTF-8 or UTF-16 text. A mission is a YAML or JSON file.`);
  }
  return { text, warning };
}
