// Writes a batch's rows as an index stores them. Whole numbers go straight to their digits, since a
// string for each would make Parquet slower to read than CSV.

import { MAX_BYTES_PER_CHARACTER, writeText } from "../../arrays/byte_strings.ts";
import { CELL_END } from "../../index/rows/cells.ts";
import type { Rows } from "../../index/rows/rows.ts";

const ZERO = 0x30;
const MINUS = 0x2d;
/** A sign and the 16 digits of 2^53. */
const MOST_INTEGER_BYTES = 17;
/** Two parts of this size are small integers, which divide much faster than a double. */
const PART = { digits: 8, size: 1e8 };

/** Safe integers, or text, which may be UTF-8 already. */
export type Cells = Float64Array | (string | Uint8Array)[];

function digitCount(part: number): number {
  let count = 1;
  for (let limit = 10; part >= limit; limit *= 10) count++;
  return count;
}

function writePart(part: number, digits: number, into: Uint8Array, at: number): number {
  for (let i = at + digits - 1; i >= at; i--) {
    const rest = part / 10 | 0;
    into[i] = ZERO + part - 10 * rest;
    part = rest;
  }
  return at + digits;
}

function writeInteger(integer: number, into: Uint8Array, at: number): number {
  if (integer < 0) into[at++] = MINUS;
  const size = Math.abs(integer);
  const high = Math.floor(size / PART.size) | 0;
  const low = size - high * PART.size | 0;
  if (high === 0) return writePart(low, digitCount(low), into, at);
  return writePart(low, PART.digits, into, writePart(high, digitCount(high), into, at));
}

function writeCell(cell: string | Uint8Array, into: Uint8Array, at: number): number {
  if (typeof cell === "string") return writeText(cell, into, at);
  for (let i = 0; i < cell.length; i++) into[at++] = cell[i];
  return at;
}

function mostBytes(cells: Cells): number {
  if (!Array.isArray(cells)) return cells.length * (MOST_INTEGER_BYTES + 1);
  return cells.reduce((sum, cell) => sum + cell.length * MAX_BYTES_PER_CHARACTER + 1, 0);
}

export class RowWriter {
  #text = new Uint8Array();

  write(columns: Cells[], rows: Rows): void {
    const most = columns.reduce((sum, cells) => sum + mostBytes(cells), 0);
    if (most > this.#text.length) this.#text = new Uint8Array(most);
    const text = this.#text;
    const ends = new Uint32Array(columns[0].length);
    for (let row = 0, at = 0; row < ends.length; row++) {
      for (let column = 0; column < columns.length; column++) {
        const cells = columns[column];
        at = Array.isArray(cells)
          ? writeCell(cells[row], text, at)
          : writeInteger(cells[row], text, at);
        text[at++] = CELL_END;
      }
      ends[row] = at;
    }
    rows.addAll(text, ends);
  }
}
