// Gives a plain line of CSV the quotes that `csvFormat` would, without making a string of any cell.

import { readText } from "../../arrays/byte_strings.ts";
import { isPadded } from "../../input/table/plain_lines.ts";
import type { ByteBuffer } from "./byte_buffer.ts";

const QUOTE = 34;
const COMMA = 44;
/** Besides the comma: what a cell is quoted for. */
const MARKS = ['"', "\t", ";", "|"];
const IS_MARK = Uint8Array.from(
  { length: 256 },
  (_, byte) => Number(byte === COMMA || MARKS.includes(String.fromCharCode(byte))),
);

export function mayNeedRequoting(lines: string, delimiter: string): boolean {
  return MARKS.some((mark) => mark !== delimiter && lines.includes(mark));
}

function hasSpaceAtEdge(line: Uint8Array, from: number, to: number): boolean {
  return from < to && isPadded(line, from, to) && /^\s|\s$/.test(readText(line, from, to));
}

/** Its cells lie between commas, and are quoted as RFC 4180 has it. */
export function addRequoted(line: Uint8Array, from: number, to: number, output: ByteBuffer): void {
  // A cell of one byte, with its comma, may get two more.
  const bytes = output.room(2 * (to - from + 1));
  let end = output.length;
  for (let at = from; at <= to; at++) {
    const isQuoted = at < to && line[at] === QUOTE;
    const start = end;
    let marks = 0;
    if (isQuoted) {
      for (at++; line[at] !== QUOTE || line[++at] === QUOTE; at++) {
        if (line[at] === QUOTE) bytes[end++] = QUOTE;
        marks |= IS_MARK[bytes[end++] = line[at]];
      }
    } else {
      while (at < to && line[at] !== COMMA) marks |= IS_MARK[bytes[end++] = line[at++]];
    }
    if (marks !== 0 || (isQuoted && hasSpaceAtEdge(bytes, start, end))) {
      bytes.copyWithin(start + 1, start, end++);
      bytes[start] = bytes[end++] = QUOTE;
    }
    bytes[end++] = COMMA;
  }
  output.length = end - 1;
}
