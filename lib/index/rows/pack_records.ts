// Makes records of plain text smaller, in place: a cell never grows.

import { type ByteStrings, copyWords, readText } from "../../arrays/byte_strings.ts";
import { DistinctStrings } from "../../arrays/distinct_strings.ts";
import { integerIn, LAST_WORDS } from "../../keys/digits.ts";
import { formatNetwork, type Printer, printerFor, type PrintStyle } from "../../keys/print.ts";
import { TRAITS } from "../../keys/traits.ts";
import { isBig, isNumberArray, type Key, typeOfArray, TYPES, wordsOf } from "../../keys/types.ts";
import {
  END_CELL,
  KEY_CELL,
  MAX_SHARED_CELLS,
  MIN_SHARED_BYTES,
  NETWORK_CELL,
  writeShared,
} from "./cells.ts";
import { chooseShared, SHARE_ALL } from "./choose_shared.ts";

/** Records are read a word at a time. */
export const SPARE_BYTES = 3;
const ZERO = 48;
const SLASH = 47;
const MAX_SHARED_RECORDS = 2 ** 16;
/** Among so many records, this many rows have at least 16 repeats on average. */
const DRAWN_ROWS = 2048;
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
  /** Of keys of 64 bits. Reading these makes no bigint. */
  readonly #words?: Uint32Array;
  /** Integers below this are compared as numbers. */
  readonly #limit: number = Number.MAX_SAFE_INTEGER;
  #misses = 0;

  constructor(
    readonly mark: number,
    readonly keys: ArrayLike<Key>,
    readonly style: PrintStyle,
    readonly networkEnds?: ArrayLike<Key>,
  ) {
    this.#print = printerFor(style);
    this.#isNumber = style.spelling === "number";
    if (isNumberArray(keys) && isBig(typeOfArray(keys))) {
      this.#words = wordsOf(keys);
      this.#limit = Number(TYPES[typeOfArray(keys)].max);
    }
  }

  /** The byte that stands for the cell, or 0. */
  markFor(index: number, text: Uint8Array, from: number, to: number): number {
    const isPadded = text[from] === ZERO && to - from > 1;
    const integer = this.#isNumber && !isPadded ? integerIn(text, from, to) : -1;
    if (integer < 0 || integer >= this.#limit) return this.#markByPrinting(index, text, from, to);
    const words = this.#words;
    const isKey = words
      ? words[2 * index] === LAST_WORDS[0] && words[2 * index + 1] === LAST_WORDS[1]
      : integer === Number(this.keys[index]);
    return isKey ? this.mark : 0;
  }

  #markByPrinting(index: number, text: Uint8Array, from: number, to: number): number {
    const key = this.keys[index];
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

/** Where the next CELL_END is. It looks at four bytes at a time, so three must follow the last. */
function textEnd(view: DataView, at: number): number {
  for (;; at += 4) {
    const word = view.getInt32(at, true);
    // Only in a byte of all ones does adding 1 to the low seven bits reach a top bit that is set.
    const ends = word & (word & 0x7f7f7f7f) + 0x01010101 & 0x80808080;
    if (ends !== 0) return at + (31 - Math.clz32(ends & -ends) >> 3);
  }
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
      TRAITS[style.type].isNumeric ? ends : undefined,
    );
    const endCells = ends && new PrintedColumn(END_CELL, ends, style);
    const sharing = chooseShared(records, first, this.#shared, [keyColumn, endColumn]);
    const lastPacked = Math.max(keyColumn, endColumn, sharing.findLastIndex(Boolean));
    records.reserve(SPARE_BYTES);
    const { text, view, ends: recordEnds } = records;
    let from = records.startOf(first);
    let at = from;
    for (let i = 0; i < keys.length; i++) {
      const end = recordEnds[first + i];
      for (let column = 0; column <= lastPacked && from < end; column++) {
        const to = textEnd(view, from);
        let mark = 0;
        if (column === keyColumn) mark = keyCells.markFor(i, text, from, to);
        else if (column === endColumn && endCells) mark = endCells.markFor(i, text, from, to);
        if (mark !== 0 && !isStray?.[i]) {
          text[at++] = mark;
          this.hasPrinted = true;
        } else {
          const number = sharing[column] ? this.#numberOf(sharing[column], view, from, to) : -1;
          at = number < 0 ? copyWords(view, from, to + 1, view, at) : writeShared(number, text, at);
        }
        from = to + 1;
      }
      at = copyWords(view, from, end, view, at);
      from = end;
      recordEnds[first + i] = at;
    }
  }

  /** The number under which a cell is shared, or -1. */
  #numberOf(sharing: number, view: DataView, from: number, to: number): number {
    const shared = this.#shared;
    if (to - from < MIN_SHARED_BYTES) return -1;
    const mayAdd = sharing === SHARE_ALL && shared.strings.count < MAX_SHARED_CELLS;
    return mayAdd ? shared.findOrAdd(view, from, to) : shared.find(view, from, to);
  }
}

/** The distinct records, of which the first is empty, and which one each row has. */
export interface SharedRecords {
  records: ByteStrings;
  recordOf: Uint8Array | Uint16Array;
}

/** Were there few enough records to share, rows that are drawn by chance would soon repeat one. */
function haveRepeats(records: ByteStrings): boolean {
  const { view, ends, count } = records;
  const distinct = new DistinctStrings();
  const drawn = new Set<number>();
  for (let seed = 1; drawn.size < DRAWN_ROWS; seed = Math.imul(seed, 1664525) + 1013904223 >>> 0) {
    const row = Math.floor(seed / 2 ** 32 * count);
    distinct.findOrAdd(view, records.startOf(row), ends[row]);
    if (distinct.strings.count < drawn.add(row).size) return true;
  }
  return false;
}

/** Without their keys, whole rows are often the same. Undefined unless most are. */
export function shareRecords(records: ByteStrings): SharedRecords | undefined {
  const { view, ends, count } = records;
  const most = Math.min(MAX_SHARED_RECORDS, count / 2);
  if (count > 4 * DRAWN_ROWS && !haveRepeats(records)) return undefined;
  const distinct = new DistinctStrings();
  distinct.findOrAdd(view, 0, 0);
  const recordOf = new Uint16Array(count);
  for (let row = 0; row < count && distinct.strings.count <= most; row++) {
    recordOf[row] = distinct.findOrAdd(view, records.startOf(row), ends[row]);
  }
  if (distinct.strings.count > most) return undefined;
  const fitsByte = distinct.strings.count <= 2 ** 8;
  return { records: distinct.strings, recordOf: fitsByte ? new Uint8Array(recordOf) : recordOf };
}
