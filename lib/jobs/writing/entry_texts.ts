import type { Ram } from "../../host/ram.ts";
import type { Hit } from "../../index/table/readable_table.ts";
import type { Entries } from "../answers/entries.ts";
import type { Hits } from "../answers/hits.ts";
import { KEPT_SHARE, KeptRows, MAX_KEPT_BYTES } from "../answers/kept_rows.ts";
import { ByteBuffer } from "../text/byte_buffer.ts";

const NEWLINE = 10;
const SPACE = 32;
/** Marks the bytes that some format may quote or escape a cell for. */
const UNUSUAL = Uint8Array.from(
  { length: 256 },
  (_, byte) => Number(/[^ -~]|[",;|]/.test(String.fromCharCode(byte))),
);

/** How the part of a line that an entry makes is written, with the line's ending. */
export interface EntryFormat {
  textOf(cells: string[]): string;
  /** Set if cells of ordinary characters stay as they are. `cellOf` writes any other. */
  bare?: { before: string; between: string; cellOf(cell: string): string };
}

/** Writes entries as bytes. */
export class EntryTexts {
  /** Where `fetch` leaves what it read, so that the compiler keeps the reads. */
  fetched = 0;
  readonly #kept: KeptRows<ByteBuffer>;

  constructor(readonly entries: Entries, readonly format: EntryFormat, ram: Ram) {
    const room = ram.given ? ram.atMost(MAX_KEPT_BYTES, KEPT_SHARE) : MAX_KEPT_BYTES;
    this.#kept = new KeptRows(new ByteBuffer(room), room, entries.table.ids);
  }

  /** Draws a batch's texts into the cache, in loops so short that the misses overlap. */
  fetch({ ids }: Hits): void {
    const kept = this.#kept;
    const { bytes } = kept.shelf;
    let sum = 0;
    for (let i = 0; i < ids.length; i++) sum ^= kept.startOf(ids[i]);
    for (let i = 0; i < ids.length; i++) {
      sum ^= bytes[kept.startOf(ids[i])] ^ bytes[kept.endOf(ids[i])];
    }
    const { table, table: { hasRows, covers, ids: count } } = this.entries;
    if (hasRows && !covers) {
      sum ^= table.touchRows(ids.filter((id) => id >= 0 && id < count && !kept.has(id)));
    }
    this.fetched = sum;
  }

  /** Writes the match at one place of a batch. */
  writeAt(hits: Hits, i: number, output: ByteBuffer): void {
    if (!this.#writeKept(hits.ids[i], output)) this.write(hits.at(i)!, output);
  }

  write(hit: Hit, output: ByteBuffer): void {
    const id = this.entries.table.idOf(hit);
    if (this.#writeKept(id, output)) return;
    const start = output.length;
    this.#print(hit, output);
    if (id < 0) return;
    this.#kept.admit(id, output.length - start);
    this.#kept.shelf.addPart(output, start, output.length);
  }

  #writeKept(id: number, output: ByteBuffer): boolean {
    const kept = this.#kept;
    if (!kept.has(id)) return false;
    output.addPart(kept.shelf, kept.startOf(id), kept.endOf(id));
    return true;
  }

  #print(hit: Hit, output: ByteBuffer): void {
    const { entries, entries: { table }, format: { bare } } = this;
    if (bare && entries.rowPlaces && this.#copyRow(hit, entries.rowPlaces, output)) return;
    if (!bare || table.hasRows || !entries.arePlain || !table.traits.isNumeric) {
      return output.addText(this.format.textOf(entries.cellsOf(hit)));
    }
    output.addText(bare.before);
    output.addText(entries.printKey(table.keyOf(hit)));
    output.addText(bare.between);
    output.addText(String(table.valueAt(hit)));
    output.addByte(NEWLINE);
  }

  /** Makes no string of an ordinary cell. Returns false for a row that lacks its usual cells. */
  #copyRow(hit: Hit, places: number[], output: ByteBuffer): boolean {
    const { table, rowWidth } = this.entries;
    const rows = table.rowsOf(hit)!;
    const { before, between, cellOf } = this.format.bare!;
    if (rows.open(Number(table.valueAt(hit))) !== rowWidth) return false;
    for (let i = 0; i < places.length; i++) {
      output.addText(i === 0 ? before : between);
      const bytes = rows.bytesOf(places[i]);
      const { from, to } = rows;
      const isTrimmed = bytes && bytes[from] !== SPACE && bytes[to - 1] !== SPACE;
      if (isTrimmed && output.addUnmarked(bytes, from, to, UNUSUAL)) continue;
      output.addText(cellOf(rows.textOf(places[i], table.keyOf(hit), table.endOf(hit))));
    }
    output.addByte(NEWLINE);
    return true;
  }
}
