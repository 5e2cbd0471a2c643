import {
  ByteStrings,
  MAX_BYTES_PER_CHARACTER,
  readText,
  writeText,
} from "../../arrays/byte_strings.ts";
import {
  bytesIn,
  type NamedArrays,
  type SavedArrays,
  Section,
  type SectionFile,
} from "../../arrays/section.ts";
import { DamagedIndexError } from "../../errors.ts";
import type { Compound } from "../../keys/compound.ts";
import { formatNetwork, type Printer, printerFor, type PrintStyle } from "../../keys/print.ts";
import type { Key, KeyType } from "../../keys/types.ts";
import {
  CELL_END,
  cellAfter,
  END_CELL,
  isPrinted,
  isShared,
  KEY_CELL,
  sharedNumberAt,
} from "./cells.ts";
import {
  type KeyColumns,
  RecordPacker,
  type RowKeys,
  shareRecords,
  SPARE_BYTES,
} from "./pack_records.ts";

/** The strings of this many shared cells are kept once they are made, and fewer while they are in a file. */
const CACHED_CELLS = 2 ** 16;
const CACHED_FROM_FILE = 64;

export const RECORD_ENDS = "recordEnds";
/** The arrays that need not be loaded for rows to be appended. */
export const RECORD_ARRAYS = ["recordText", RECORD_ENDS];

/** What a file says of its rows, beside their arrays. */
export interface RowsState {
  count: number;
  /** How keys print, if any cell is printed from its entry. */
  style?: PrintStyle;
  /** The width of a record's number. */
  recordBytes: number;
}

/**
 * The rows of a table, by number. They are added as text, and `pack` then keeps what repeats once
 * and leaves out what their entries print. cells.ts has the form of a record.
 */
export class Rows {
  /** Each row's own key, where its entry may change or is not at hand. */
  pinned?: RowKeys;
  /** Set if the entries' keys are compound. A cell prints their last part. */
  compound?: Compound;
  /** Where the cell that `bytesOf` gave last lies. */
  from = 0;
  to = 0;
  /** The open row, bytes that have its record, and where each cell begins in them. */
  #row = 0;
  #record: Uint8Array = new Uint8Array();
  readonly #cellStarts: number[] = [];
  #records: ByteStrings;
  /** Records that were left in their file when more were added. They can only be saved. */
  #earlier?: ByteStrings;
  #sharedCells = new ByteStrings();
  /** The record of each of the first rows. Each later row has one of its own, in order. */
  #recordOf: Section<Uint8Array | Uint16Array> = new Section(new Uint8Array());
  #count: number;
  /** The rows from this one on are all text. */
  #packed = 0;
  #style?: PrintStyle;
  #print: Printer = String;
  #cachedCells: (string | undefined)[] = [];
  #cachedFromFile = 0;

  /** From records that are all text, one for each row. */
  constructor(records: ByteStrings = new ByteStrings()) {
    this.#records = records;
    this.#count = records.count;
  }

  static of({ text, ends }: Rows["unpacked"]): Rows {
    return new Rows(new ByteStrings(new Section(text), new Section(ends)));
  }

  static open(state: RowsState, saved: SavedArrays): Rows {
    return new Rows().become(state, saved);
  }

  /** Of rows that are not packed: their records, with any spare bytes that packing wants. */
  get unpacked(): { text: Uint8Array; ends: Uint32Array } {
    const { text, ends, count } = this.#records;
    return { text: text.subarray(0, this.textBytes + SPARE_BYTES), ends: ends.subarray(0, count) };
  }

  /** Forgets rows that are not packed. With `reuse`, the next ones overwrite them. */
  clear(reuse: boolean): void {
    if (!reuse) this.#records = new ByteStrings();
    this.#count = this.#records.count = 0;
  }

  /** Takes packed rows in the place of its own. */
  become({ style, recordBytes, count }: RowsState, saved: SavedArrays): this {
    this.#records = ByteStrings.open("record", saved);
    this.#sharedCells = ByteStrings.open("cell", saved);
    this.#recordOf = recordBytes === 1
      ? saved.take("rowRecords", Uint8Array)
      : saved.take("rowRecords", Uint16Array);
    this.#count = this.#packed = count;
    this.#setStyle(style);
    return this;
  }

  get state(): RowsState {
    const recordBytes = this.#recordOf.array.BYTES_PER_ELEMENT;
    return { count: this.#count, style: this.#style, recordBytes };
  }

  toArrays(): NamedArrays {
    return {
      ...this.#records.toArrays("record", this.#earlier),
      ...this.#sharedCells.toArrays("cell"),
      rowRecords: this.#recordOf.array,
    };
  }

  /** What comes before some of those arrays, by their names. */
  get heads(): Record<string, SectionFile> {
    return this.#earlier?.toFiles("record") ?? {};
  }

  /** How many rows were ever added. Those that were deleted keep their numbers. */
  get count(): number {
    return this.#count;
  }

  /** Of the records alone. */
  get textBytes(): number {
    return this.#records.startOf(this.#records.count);
  }

  get byteLength(): number {
    return bytesIn(this.toArrays()) + bytesIn(this.heads);
  }

  /** Whether a row cannot be read without its key. */
  get needsKeys(): boolean {
    return this.#style !== undefined;
  }

  has(row: number): boolean {
    const record = this.#recordFor(row);
    return record >= 0 && !this.#records.isEmpty(record);
  }

  /** A row's cells, if there is such a row. `key` and `end` are its entry's, unless it is pinned. */
  get(row: number, key?: Key, end?: Key): string[] | undefined {
    const count = this.open(row);
    if (count === 0) return undefined;
    const cells = new Array<string>(count);
    for (let i = 0; i < count; i++) cells[i] = this.textOf(i, key, end);
    return cells;
  }

  /** As `touch` of a list of strings, for rows that exist. Records that rows share are cached anyway. */
  touch(rows: Int32Array): number {
    return this.#recordOf.length === 0 ? this.#records.touch(rows) : 0;
  }

  /** Finds a row's cells for `textOf` and `bytesOf`, and returns how many it has. */
  open(row: number): number {
    const record = this.#recordFor(row);
    if (record < 0) return 0;
    const text = this.#record = this.#records.fetch(record);
    const { from, to } = this.#records;
    const starts = this.#cellStarts;
    let count = 0;
    this.#row = row;
    for (starts[0] = from; starts[count] < to; count++) {
      starts[count + 1] = cellAfter(text, starts[count], to);
    }
    return count;
  }

  textOf(cell: number, key?: Key, end?: Key): string {
    const text = this.#record;
    const at = this.#cellStarts[cell];
    if (isPrinted(text[at])) return this.#printed(text[at], this.#row, key, end);
    if (isShared(text[at])) return this.#sharedText(sharedNumberAt(text, at));
    return readText(text, at, this.#cellStarts[cell + 1] - 1);
  }

  /** Bytes in which a cell lies at [from, to), unless it is printed from its entry. */
  bytesOf(cell: number): Uint8Array | undefined {
    const text = this.#record;
    const at = this.#cellStarts[cell];
    if (isPrinted(text[at])) return undefined;
    if (isShared(text[at])) return this.#sharedBytes(sharedNumberAt(text, at));
    this.from = at;
    this.to = this.#cellStarts[cell + 1] - 1;
    return text;
  }

  /** Makes room for rows of about this many bytes in all. */
  expect(bytes: number): void {
    this.#records.expect(bytes);
  }

  add(cells: string[]): void {
    const records = this.#records;
    let most = 0;
    for (let i = 0; i < cells.length; i++) most += cells[i].length * MAX_BYTES_PER_CHARACTER + 1;
    let at = records.reserve(most);
    const { text } = records;
    for (let i = 0; i < cells.length; i++) {
      at = writeText(cells[i], text, at);
      text[at++] = CELL_END;
    }
    records.push(at);
    this.#count++;
  }

  /** Adds a row of another table as text, and returns whether there is such a row. `key` is its entry's. */
  addFrom(other: Rows, row: number, key: Key): boolean {
    const records = this.#records;
    const cells = other.open(row);
    const start = this.textBytes;
    let at = start;
    for (let i = 0; i < cells; i++) {
      const bytes = other.bytesOf(i);
      const printed = bytes ? "" : other.textOf(i, key, key);
      const most = bytes ? other.to - other.from : printed.length * MAX_BYTES_PER_CHARACTER;
      records.reserve(at - start + most + 1, at);
      const { text } = records;
      if (!bytes) at = writeText(printed, text, at);
      else for (let { from } = other; from < other.to;) text[at++] = bytes[from++];
      text[at++] = CELL_END;
    }
    records.push(at);
    this.#count++;
    return cells > 0;
  }

  /** Adds rows whose cells are UTF-8 with CELL_END after each. `ends` has where each row ends. */
  addAll(text: Uint8Array, ends: Uint32Array): void {
    this.#records.addAll(text, ends);
    this.#count += ends.length;
  }

  /** Adds the rows of a table that has not been packed. */
  append(other: Rows): void {
    if (!this.#records.isLoaded) {
      [this.#earlier, this.#records] = [this.#records, new ByteStrings()];
    }
    this.addAll(other.#records.text, other.#records.ends.subarray(0, other.#count));
  }

  /** Packs the rows that were added last, given their keys in order and the index's origin. */
  pack(
    added: RowKeys & { keyType: KeyType },
    origin: KeyColumns & { spelling: string; storedColumns?: number[] },
  ): void {
    if (added.keys.length > this.#count - this.#packed) {
      throw new RangeError(`cannot pack ${added.keys.length} rows: fewer were added`);
    }
    this.#packed = this.#count;
    const style = this.#style ?? { type: added.keyType, spelling: origin.spelling };
    const packer = new RecordPacker(this.#records, this.#sharedCells);
    const placeOf = (column = -1) => origin.storedColumns?.indexOf(column) ?? column;
    const columns = { keyColumn: placeOf(origin.keyColumn), endColumn: placeOf(origin.endColumn) };
    packer.pack(added, columns, style);
    if (packer.hasPrinted) this.#setStyle(style);
    if (this.#recordOf.array.length === 0 && !this.#earlier) this.#shareRecords();
  }

  /** Forgets the text of all other rows, and of cells that only they had. Numbers stay. */
  keepOnly(rows: ArrayLike<number | bigint>): void {
    const recordOf = this.#recordOf.array;
    const liveRows = new Uint8Array(recordOf.length);
    const liveRecords = new Uint8Array(this.#records.count);
    for (let i = 0; i < rows.length; i++) {
      liveRows[Number(rows[i])] = 1;
      liveRecords[this.#recordFor(Number(rows[i]))] = 1;
    }
    for (let row = 0; row < recordOf.length; row++) recordOf[row] *= liveRows[row];
    this.#records.keepOnly(liveRecords);
    this.#sharedCells.keepOnly(this.#usedCells());
    this.#cachedCells = [];
  }

  /** A copy to save, in which some pinned rows have all their cells as text. */
  spelledOut(isStray: Uint8Array): Rows {
    const records = new ByteStrings();
    const copy = new Rows(records);
    const { view, ends } = this.#records;
    for (let row = 0; row < this.#count; row++) {
      const record = this.#recordFor(row);
      if (isStray[row]) copy.add(this.get(row) ?? []);
      else records.add(view, this.#records.startOf(record), ends[record]);
    }
    copy.#count = copy.#packed = this.#count;
    copy.#sharedCells = this.#sharedCells;
    copy.#setStyle(this.#style);
    copy.#shareRecords();
    return copy;
  }

  #setStyle(style: PrintStyle | undefined): void {
    this.#style = style;
    if (style) this.#print = printerFor(style);
  }

  #shareRecords(): void {
    const shared = shareRecords(this.#records);
    if (!shared) return;
    this.#records = shared.records;
    this.#recordOf = new Section(shared.recordOf);
  }

  #usedCells(): Uint8Array {
    const isUsed = new Uint8Array(this.#sharedCells.count);
    const { text, count } = this.#records;
    const end = isUsed.length > 0 ? this.#records.startOf(count) : 0;
    for (let at = 0; at < end; at = cellAfter(text, at, end)) {
      if (isShared(text[at])) isUsed[sharedNumberAt(text, at)] = 1;
    }
    return isUsed;
  }

  /** -1 for a number that no row ever had. */
  #recordFor(row: number): number {
    if (!(row >>> 0 === row && row < this.#count)) return -1;
    const recordOf = this.#recordOf;
    return row < recordOf.length ? recordOf.at(row) : row - this.#count + this.#records.count;
  }

  #sharedBytes(number: number): Uint8Array {
    const cells = this.#sharedCells;
    if (number >= cells.count) {
      throw new DamagedIndexError(`a stored row names the cell ${number}, which does not exist`);
    }
    const bytes = cells.fetch(number);
    this.from = cells.from;
    this.to = cells.to;
    return bytes;
  }

  #sharedText(number: number): string {
    const cached = this.#cachedCells[number];
    if (cached !== undefined) return cached;
    const text = readText(this.#sharedBytes(number), this.from, this.to);
    const mayKeep = this.#sharedCells.isLoaded
      ? number < CACHED_CELLS
      : this.#cachedFromFile++ < CACHED_FROM_FILE;
    if (mayKeep) this.#cachedCells[number] = text;
    return text;
  }

  #printed(mark: number, row: number, key: Key | undefined, end: Key | undefined): string {
    if (this.pinned) {
      key = this.pinned.keys[row];
      end = this.pinned.ends?.[row];
    }
    if (key === undefined || (mark !== KEY_CELL && end === undefined)) {
      throw new TypeError(`cannot read row ${row} without its entry's key and end`);
    }
    const { compound } = this;
    if (compound) key = compound.lastOf(key as string);
    if (mark === KEY_CELL) return this.#print(key);
    if (compound) end = compound.lastOf(end as string);
    return mark === END_CELL ? this.#print(end!) : formatNetwork(key, end!, this.#style!) ?? "";
  }
}
