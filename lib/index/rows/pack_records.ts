// Makes records of plain text smaller, in place: a cell never grows.

import { formatNetwork, type Printer, printerFor, type PrintStyle } from "../../keys/print.ts";
import type { Key } from "../../keys/types.ts";
import { type ByteStrings, copyBytes, readText } from "../arrays/byte_strings.ts";
import {
  CELL_END,
  END_CELL,
  KEY_CELL,
  MAX_SHARED_CELLS,
  MIN_SHARED_BYTES,
  NETWORK_CELL,
  writeShared,
} from "./cells.ts";
import { chooseShared, SHARE_ALL, SHARE_NONE } from "./choose_shared.ts";
import { DistinctStrings } from "../arrays/distinct_strings.ts";

const ZERO = 48;
const SLASH = 47;
const MAX_SAFE_DIGITS = 15;
const MAX_SHARED_RECORDS = 2 ** 16;
/** After this many rows in a row whose key prints otherwise, only one in so many is tried. */
const PATIENCE = 256;

/** The key of each of some rows, and its range's end. */
export interface RowKeys {
  keys: ArrayLike<Key>;
  ends?: ArrayLike<Key>;
  /** Not 0 for a row that cannot count on being read through that key. */
  isStray?: Uint8Array;
}

export interface KeyColumns {
  keyColumn?: number;
  endColumn?: number;
}

/** The number that these bytes spell in its shortest form, if they are a few digits, or else -1. */
function shortInteger(text: Uint8Array, from: number, to: number): number {
  const length = to - from;
  if (length === 0 || length > MAX_SAFE_DIGITS || (length > 1 && text[from] === ZERO)) return -1;
  let number = 0;
  for (let at = from; at < to; at++) {
    const digit = text[at] - ZERO;
    if (digit >>> 0 > 9) return -1;
    number = number * 10 + digit;
  }
  return number;
}

function spells(text: Uint8Array, from: number, to: number, printed: string): boolean {
  if (printed.length !== to - from) {
    return printed.length < to - from && readText(text, from, to) === printed;
  }
  // As many bytes as characters: they are equal only if all are ASCII.
  for (let i = 0; i < printed.length; i++) {
    if (printed.charCodeAt(i) !== text[from + i] || text[from + i] > 0x7f) return false;
  }
  return true;
}

/** Tells whether the cells of one column print back the same. */
class PrintedColumn {
  readonly #print: Printer;
  readonly #isNumber: boolean;
  #misses = 0;

  constructor(
    readonly mark: number,
    readonly keys: ArrayLike<Key>,
    readonly style: PrintStyle,
    readonly networkEnds?: ArrayLike<Key>,
  ) {
    this.#print = printerFor(style);
    this.#isNumber = style.spelling === "number" && style.type !== "text";
  }

  /** The byte that stands for the cell, or 0. */
  markFor(index: number, text: Uint8Array, from: number, to: number): number {
    const key = this.keys[index];
    const integer = this.#isNumber ? shortInteger(text, from, to) : -1;
    if (integer >= 0) return integer === Number(key) ? this.mark : 0;
    if (this.#misses++ >= PATIENCE && this.#misses % PATIENCE !== 0) return 0;
    const isNetwork = this.networkEnds !== undefined && hasSlash(text, from, to);
    const printed = isNetwork
      ? formatNetwork(key, this.networkEnds[index], this.style)
      : this.#print(key);
    if (printed === undefined || !spells(text, from, to, printed)) return 0;
    this.#misses = 0;
    return isNetwork ? NETWORK_CELL : this.mark;
  }
}

function hasSlash(text: Uint8Array, from: number, to: number): boolean {
  while (to > from && text[to - 1] !== SLASH) to--;
  return to > from;
}

export class RecordPacker {
  /** Whether any cell is now printed from its entry. */
  hasPrinted = false;
  readonly #records: ByteStrings;
  readonly #shared: DistinctStrings;

  constructor(records: ByteStrings, sharedCells: ByteStrings) {
    this.#records = records;
    this.#shared = new DistinctStrings(sharedCells);
  }

  /** Packs the last records, one for each key. */
  pack({ keys, ends, isStray }: RowKeys, columns: KeyColumns, style: PrintStyle): void {
    const records = this.#records;
    const first = records.count - keys.length;
    const { keyColumn = -1, endColumn = -1 } = columns;
    const keyCells = new PrintedColumn(
      KEY_CELL,
      keys,
      style,
      style.type === "text" ? undefined : ends,
    );
    const endCells = ends && new PrintedColumn(END_CELL, ends, style);
    const sharing = chooseShared(records, first, this.#shared, [keyColumn, endColumn]);
    const { text, ends: recordEnds } = records;
    let from = records.startOf(first);
    let at = from;
    for (let i = 0; i < keys.length; i++) {
      const end = recordEnds[first + i];
      for (let column = 0; from < end; column++) {
        let to = from;
        while (to < end && text[to] !== CELL_END) to++;
        let mark = 0;
        if (column === keyColumn) mark = keyCells.markFor(i, text, from, to);
        else if (column === endColumn && endCells) mark = endCells.markFor(i, text, from, to);
        if (mark !== 0 && !isStray?.[i]) {
          text[at++] = mark;
          this.hasPrinted = true;
        } else {
          at = this.#writeCell(sharing[column] ?? SHARE_NONE, from, to, at);
        }
        from = to + 1;
      }
      recordEnds[first + i] = at;
    }
  }

  #writeCell(sharing: number, from: number, to: number, at: number): number {
    const { text } = this.#records;
    if (sharing !== SHARE_NONE && to - from >= MIN_SHARED_BYTES) {
      const shared = this.#shared;
      const mayAdd = sharing === SHARE_ALL && shared.strings.count < MAX_SHARED_CELLS;
      const number = mayAdd ? shared.findOrAdd(text, from, to) : shared.find(text, from, to);
      if (number >= 0) return writeShared(number, text, at);
    }
    return copyBytes(text, from, to + 1, text, at);
  }
}

/** The distinct records, of which the first is empty, and which one each row has. */
export interface SharedRecords {
  records: ByteStrings;
  recordOf: Uint8Array | Uint16Array;
}

/** Without their keys, whole rows are often the same. Undefined unless most are. */
export function shareRecords(records: ByteStrings): SharedRecords | undefined {
  const { text, ends, count } = records;
  const most = Math.min(MAX_SHARED_RECORDS, count / 2);
  const distinct = new DistinctStrings();
  distinct.findOrAdd(text, 0, 0);
  const recordOf = new Uint16Array(count);
  for (let row = 0; row < count && distinct.strings.count <= most; row++) {
    recordOf[row] = distinct.findOrAdd(text, records.startOf(row), ends[row]);
  }
  if (distinct.strings.count > most) return undefined;
  const fitsByte = distinct.strings.count <= 2 ** 8;
  return { records: distinct.strings, recordOf: fitsByte ? new Uint8Array(recordOf) : recordOf };
}
