import { expect, test } from "vitest";
import { readMissionFile } from "./missionFile";

const TEXT = "name: Düse 90°\r\n";
const codes = [...TEXT].map((character) => character.charCodeAt(0));
const read = (bytes: ArrayLike<number>) =>
  readMissionFile(new File([Uint8Array.from(bytes)], "m.yaml"));

test.each([
  ["UTF-8", [...new TextEncoder().encode(TEXT)]],
  ["UTF-8 with a mark", [0xef, 0xbb, 0xbf, ...new TextEncoder().encode(TEXT)]],
  ["UTF-16LE with a mark", [0xff, 0xfe, ...codes.flatMap((code) => [code, 0])]],
  ["UTF-16BE with a mark", [0xfe, 0xff, ...codes.flatMap((code) => [0, code])]],
  ["UTF-16LE", codes.flatMap((code) => [code, 0])],
  ["Windows-1252", codes],
])("%s reads like a clean file", async (encoding, bytes) => {
  const { text, warning } = await read(bytes);
  expect(text).toBe(TEXT);
  expect(warning !== undefined).toBe(encoding === "Windows-1252");
});

test("binary and oversize files are refused by name", async () => {
  await expect(read([0x89, 0x50, 0, 0])).rejects.toThrow("m.yaml is not UTF-8");
  await expect(read(new Uint8Array(10 * 2 ** 20 + 1))).rejects.toThrow("10 MB");
});
