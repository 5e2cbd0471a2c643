// Bytes as a cell: what is text stays text, and any other byte is written as \xNN.

import type { ColumnType } from "./records.ts";

const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const encoder = new TextEncoder();

/** A backslash is escaped only where it would be misread, so different bytes never look alike. */
const NOT_TEXT = /\p{Cc}|\\(?=x[\da-fA-F]{2})/gu;
const ESCAPES = Array.from(
  { length: 256 },
  (_, byte) => `\\x${byte.toString(16).toUpperCase().padStart(2, "0")}`,
);

/** How many bytes the character of UTF-8 at a place has, or 0 if none begins there. */
function characterBytes(bytes: Uint8Array, at: number): number {
  const first = bytes[at];
  if (first < 0x80) return 1;
  if (first < 0xc2 || first > 0xf4) return 0;
  const length = Math.clz32(~first << 24);
  for (let i = 1; i < length; i++) if (bytes[at + i] >> 6 !== 0b10) return 0;
  const start = first << 8 | bytes[at + 1];
  const isOverlong = (start >= 0xe080 && start < 0xe0a0) || (start >= 0xf080 && start < 0xf090);
  const isSurrogate = start >= 0xeda0 && start < 0xee00;
  return isOverlong || isSurrogate || start >= 0xf490 ? 0 : length;
}

/** Where the UTF-8 from a place on ends. */
function textEnd(bytes: Uint8Array, at: number): number {
  for (let length; at < bytes.length && (length = characterBytes(bytes, at));) at += length;
  return at;
}

function escaped(character: string): string {
  return Array.from(encoder.encode(character), (byte) => ESCAPES[byte]).join("");
}

function binaryText(bytes: Uint8Array): string {
  let text = "";
  for (let start = 0, at = 0; start < bytes.length; start = ++at) {
    at = textEnd(bytes, at);
    if (at > start) text += decoder.decode(bytes.subarray(start, at)).replace(NOT_TEXT, escaped);
    if (at < bytes.length) text += ESCAPES[bytes[at]];
  }
  return text;
}

export const BINARY: ColumnType = { text: binaryText, unsupported: "binary" };

/** Some writers do not check that a string is UTF-8. */
export const UTF8: ColumnType = {
  isOwnText: (bytes: Uint8Array) => textEnd(bytes, 0) === bytes.length,
  text(bytes: Uint8Array) {
    try {
      return decoder.decode(bytes);
    } catch {
      return binaryText(bytes);
    }
  },
};
