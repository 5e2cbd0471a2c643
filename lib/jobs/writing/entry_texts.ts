import type { Entries, Hit } from "../answers/entries.ts";
import type { Hits } from "../answers/hits.ts";
import { ByteBuffer } from "../text/byte_buffer.ts";

const MAX_SLOTS = 2 ** 20;
const MAX_KEPT_BYTES = 32 * 2 ** 20;
const NEWLINE = 10;

// A slot's words. The id is kept plus one, so that a new slot holds none.
const ID = 0;
const START = 1;
const END = 2;
const SLOT_WORDS = 3;

/** How the part of a line that an entry makes is written, with the line's ending. */
export interface EntryFormat {
  textOf(cells: string[]): string;
  /** The same for a key and a value that are numbers, times or addresses, if those stay as they are. */
  bare?: { before: string; between: string };
}

/** Writes entries, and keeps their text up to a limit, since a table often matches one many times. */
export class EntryTexts {
  /** Where `fetch` leaves what it read, so that the compiler keeps the reads. */
  fetched = 0;
  readonly #slots: Int32Array;
  readonly #mask: number;
  readonly #kept = new ByteBuffer(MAX_KEPT_BYTES);
  readonly #bare: EntryFormat["bare"];

  constructor(readonly entries: Entries, readonly format: EntryFormat) {
    const { size, rows, keyType } = entries.store;
    const slots = Math.min(2 ** Math.ceil(Math.log2(size + 1)), MAX_SLOTS);
    this.#slots = new Int32Array(slots * SLOT_WORDS);
    this.#mask = slots - 1;
    this.#bare = rows || keyType === "text" ? undefined : format.bare;
  }

  /** Draws a batch's texts into the cache, in loops so short that the misses overlap. */
  fetch({ ids }: Hits): void {
    const slots = this.#slots;
    const mask = this.#mask;
    const { bytes } = this.#kept;
    let sum = 0;
    for (let i = 0; i < ids.length; i++) sum ^= slots[(ids[i] & mask) * SLOT_WORDS + START];
    for (let i = 0; i < ids.length; i++) {
      const slot = (ids[i] & mask) * SLOT_WORDS;
      sum ^= bytes[slots[slot + START]] ^ bytes[slots[slot + END]];
    }
    this.fetched = sum;
  }

  /** Writes the match at one place of a batch. */
  writeAt(hits: Hits, i: number, output: ByteBuffer): void {
    const id = hits.ids[i];
    const slots = this.#slots;
    const slot = (id & this.#mask) * SLOT_WORDS;
    if (id >= 0 && slots[slot + ID] === id + 1) {
      return output.addPart(this.#kept, slots[slot + START], slots[slot + END]);
    }
    const start = output.length;
    this.write(hits.at(i)!, output);
    if (id >= 0) this.#keep(id, output, start);
  }

  write(hit: Hit, output: ByteBuffer): void {
    const { entries } = this;
    if (!this.#bare) return output.addText(this.format.textOf(entries.cellsOf(hit)));
    output.addText(this.#bare.before);
    output.addText(entries.printKey(entries.keyOf(hit)));
    output.addText(this.#bare.between);
    output.addText(entries.valueTextOf(hit));
    output.addByte(NEWLINE);
  }

  #keep(id: number, output: ByteBuffer, start: number): void {
    const slots = this.#slots;
    const kept = this.#kept;
    if (kept.length + output.length - start > MAX_KEPT_BYTES) {
      slots.fill(0);
      kept.length = 0;
    }
    const slot = (id & this.#mask) * SLOT_WORDS;
    slots[slot + ID] = id + 1;
    slots[slot + START] = kept.length;
    kept.addPart(output, start, output.length);
    slots[slot + END] = kept.length;
  }
}
