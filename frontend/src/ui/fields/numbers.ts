const DECIMAL = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;
const THOUSANDS_OR_DECIMAL = /^[-+]?[1-9]\d{0,2},\d{3}$/;

/** The number that was typed. Throws, with the cause, rather than guess. */
export function readNumber(typed: string, minimum = -Infinity, maximum = Infinity): number {
  const word = typed.trim().replace(/^[−–]/, "-");
  if (!DECIMAL.test(word)) throw new Error("Type a plain number, such as 1.5, with no unit.");
  const value = Number(word.replace(",", "."));
  if (THOUSANDS_OR_DECIMAL.test(word)) {
    throw new Error(`${word} could mean ${value} or ${word.replace(",", "")}. Type one of those.`);
  }
  if (!Number.isFinite(value)) throw new Error("That number is too large.");
  if (value < minimum) throw new Error(`The least allowed is ${minimum}.`);
  if (value > maximum) throw new Error(`The most allowed is ${maximum}.`);
  return value;
}
