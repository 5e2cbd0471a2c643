import type { Hit } from "../../index/table/stored_table.ts";
import type { Entries } from "../answers/entries.ts";
import type { Hits } from "../answers/hits.ts";
import { KeptRows } from "../answers/kept_rows.ts";
import { ByteBuffer } from "../text/byte_buffer.ts";

const MAX_KEPT_BYTES = 32 * 2 ** 20;
const NEWLINE = 10;

/** How the part of a line that an entry makes is written, with the line's ending. */
export interface EntryFormat {
  textOf(cells: string[]): string;
  /** The same for a key and a value that are numbers, times or addresses, if those stay as they are. */
  bare?: { before: string; between: string };
}

/** Writes entries as bytes. */
export class EntryTexts {
  /** Where `fetch` leaves what it read, so that the compiler keeps the reads. */
  fetched = 0;
  readonly #kept: KeptRows<ByteBuffer>;
  readonly #bare: EntryFormat["bare"];

  constructor(readonly entries: Entries, readonly format: EntryFormat) {
    const { ids, rows, store } = entries.table;
    this.#kept = new KeptRows(new ByteBuffer(MAX_KEPT_BYTES), MAX_KEPT_BYTES, ids);
    this.#bare = !rows && store.traits.isNumeric && entries.arePlain ? format.bare : undefined;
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
    const { entries } = this;
    if (!this.#bare) return output.addText(this.format.textOf(entries.cellsOf(hit)));
    output.addText(this.#bare.before);
    output.addText(entries.printKey(entries.table.keyOf(hit)));
    output.addText(this.#bare.between);
    output.addText(String(entries.table.valueAt(hit)));
    output.addByte(NEWLINE);
  }
}
