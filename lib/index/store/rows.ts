import { InputError, OutOfMemoryError } from "../../errors.ts";
import { grown, GROWTH } from "../../keys/types.ts";
import type { Need } from "./paged.ts";

/** Parts the cells of a row. UTF-8 never uses this byte. */
export const CELL_END = 0xff;
const MAX_BYTES_PER_CHARACTER = 3;
/** What one typed array holds under Node 20. */
const MAX_ROW_BYTES = 2 ** 32 - 1;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export type { Need };

/** The rows of a table, by number: their cells as UTF-8, and where each row ends. */
export class Rows {
  /** Set while the arrays are read from a file on demand. */
  need?: { text: Need; ends: Need };
  #text: Uint8Array;
  #ends: Uint32Array;
  #count: number;

  constructor(text: Uint8Array = new Uint8Array(), ends: Uint32Array = new Uint32Array()) {
    this.#text = text;
    this.#ends = ends;
    this.#count = ends.length;
  }

  get count(): number {
    return this.#count;
  }

  get byteLength(): number {
    return this.text.byteLength + this.ends.byteLength;
  }

  get text(): Uint8Array {
    return this.#text.subarray(0, this.#startOf(this.#count));
  }

  get ends(): Uint32Array {
    return this.#ends.subarray(0, this.#count);
  }

  /** The cells of a row, or undefined if there is no such row. */
  get(row: number): string[] | undefined {
    if (!(Number.isInteger(row) && row >= 0 && row < this.#count)) return undefined;
    this.need?.ends(Math.max(row - 1, 0), row + 1);
    const end = this.#ends[row];
    const cells: string[] = [];
    let start = this.#startOf(row);
    this.need?.text(start, end);
    for (let at = start; at < end; at++) {
      if (this.#text[at] !== CELL_END) continue;
      cells.push(decoder.decode(this.#text.subarray(start, at)));
      start = at + 1;
    }
    return cells.length > 0 ? cells : undefined;
  }

  add(cells: string[]): void {
    let at = this.#startOf(this.#count);
    for (let i = 0; i < cells.length; i++) {
      const cell = cells[i];
      const most = at + cell.length * MAX_BYTES_PER_CHARACTER + 1;
      if (most > this.#text.length) this.#growText(most);
      at = this.#write(cell, at);
      this.#text[at++] = CELL_END;
    }
    if (this.#count === this.#ends.length) this.#ends = grown(this.#ends, this.#count + 1);
    this.#ends[this.#count++] = at;
  }

  /** Adds rows that are in the stored form already. */
  addAll(text: Uint8Array, ends: Uint32Array): void {
    const start = this.#startOf(this.#count);
    const bytes = ends[ends.length - 1];
    if (start + bytes > this.#text.length) this.#growText(start + bytes);
    if (this.#count + ends.length > this.#ends.length) {
      this.#ends = grown(this.#ends, this.#count + ends.length);
    }
    this.#text.set(text.subarray(0, bytes), start);
    for (let i = 0; i < ends.length; i++) this.#ends[this.#count++] = start + ends[i];
  }

  /** Forgets the text of all other rows. All rows keep their numbers. */
  keepOnly(rows: ArrayLike<number | bigint>): void {
    const isLive = new Uint8Array(this.#count);
    for (let i = 0; i < rows.length; i++) isLive[Number(rows[i])] = 1;
    for (let row = 0, start = 0, kept = 0; row < this.#count; row++) {
      const end = this.#ends[row];
      if (isLive[row]) {
        if (kept < start) this.#text.copyWithin(kept, start, end);
        kept += end - start;
      }
      this.#ends[row] = kept;
      start = end;
    }
  }

  #startOf(row: number): number {
    return row === 0 ? 0 : this.#ends[row - 1];
  }

  /** Most cells are short and ASCII, where a loop is much quicker than the encoder. */
  #write(cell: string, at: number): number {
    const text = this.#text;
    for (let i = 0; i < cell.length; i++) {
      const code = cell.charCodeAt(i);
      if (code > 0x7f) {
        const room = text.subarray(at, at + cell.length * MAX_BYTES_PER_CHARACTER);
        return at + encoder.encodeInto(cell, room).written;
      }
      text[at + i] = code;
    }
    return at + cell.length;
  }

  #growText(bytes: number): void {
    if (bytes > MAX_ROW_BYTES) {
      throw new InputError(
        "cannot store more than 4 GiB of rows.\nUse --value to keep one number of each row instead.",
      );
    }
    let text: Uint8Array;
    try {
      text = new Uint8Array(Math.min(Math.max(GROWTH * bytes, 65536), MAX_ROW_BYTES));
    } catch (cause) {
      throw new OutOfMemoryError(`out of memory: no room for ${bytes} bytes of rows`, { cause });
    }
    text.set(this.#text.subarray(0, bytes));
    this.#text = text;
  }
}
