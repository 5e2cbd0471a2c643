import type { Key } from "../../keys/types.ts";
import { type Entries, type Hit, NO_ID } from "../answers/entries.ts";
import { ByteBuffer } from "./byte_buffer.ts";

const MAX_SLOTS = 2 ** 20;
const MAX_KEPT_BYTES = 32 * 2 ** 20;

// A slot's words. The id is kept plus one, so that a new slot holds none.
const ID = 0;
const START = 1;
const END = 2;
const SLOT_WORDS = 3;

/** Writes entries, and keeps their text up to a limit, since a table often matches one many times. */
export class EntryTexts {
  /** Where `fetch` leaves what it read, so that the compiler keeps the reads. */
  fetched = 0;
  readonly #slots: Int32Array;
  readonly #mask: number;
  readonly #kept = new ByteBuffer();
  readonly #keys?: Key[];

  /**
   * `textOf` may decline an entry. Say `goesByKey` if it does so for the entry's key: a program may
   * have given one row to several keys.
   */
  constructor(
    readonly entries: Entries,
    readonly textOf: (hit: Hit) => string | undefined,
    { goesByKey = false } = {},
  ) {
    const slots = Math.min(2 ** Math.ceil(Math.log2(entries.store.size + 1)), MAX_SLOTS);
    this.#slots = new Int32Array(slots * SLOT_WORDS);
    this.#mask = slots - 1;
    if (goesByKey && entries.store.rows && !entries.ranges) this.#keys = new Array(slots);
  }

  /** Draws a batch's texts into the cache, in loops so short that the misses overlap. */
  fetch(hits: (Hit | undefined)[]): void {
    const slots = this.#slots;
    const { bytes } = this.#kept;
    const places = new Int32Array(hits.length);
    for (let i = 0; i < hits.length; i++) {
      const hit = hits[i];
      if (hit !== undefined) places[i] = (this.entries.idOf(hit) & this.#mask) * SLOT_WORDS;
    }
    let sum = 0;
    for (let i = 0; i < places.length; i++) sum ^= slots[places[i] + ID] ^ slots[places[i] + END];
    for (let i = 0; i < places.length; i++) {
      sum ^= bytes[slots[places[i] + START]] ^ bytes[slots[places[i] + END]];
    }
    this.fetched = sum;
  }

  /** Adds the entry's text to the output, unless it was declined. */
  write(hit: Hit, output: ByteBuffer): boolean {
    const id = this.entries.idOf(hit);
    const slots = this.#slots;
    const slot = (id & this.#mask) * SLOT_WORDS;
    const isKept = id !== NO_ID && slots[slot + ID] === id + 1 &&
      (!this.#keys || this.#keys[id & this.#mask] === this.entries.keyOf(hit));
    if (isKept) {
      output.addPart(this.#kept, slots[slot + START], slots[slot + END]);
      return true;
    }
    const text = this.textOf(hit);
    if (text === undefined) return false;
    const start = output.length;
    output.addText(text);
    if (id === NO_ID) return true;
    this.#keep(id, output, start);
    if (this.#keys) this.#keys[id & this.#mask] = this.entries.keyOf(hit);
    return true;
  }

  #keep(id: number, output: ByteBuffer, start: number): void {
    const slots = this.#slots;
    const kept = this.#kept;
    if (kept.length > MAX_KEPT_BYTES) {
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
