import { type Entries, type Found, type Hit, NO_ID } from "./entries.ts";

const MAX_KEPT_CELLS = 2 ** 21;
/** Before a row's cells come its id and its key. */
const FIRST_CELL = 2;

/** Keeps the strings of rows that were shown, since making them is most of a lookup's time. */
export class RecentRows {
  #slots: (number | string)[] = [];
  readonly #stride: number;
  readonly #mask: number;

  constructor(readonly entries: Entries) {
    this.#stride = FIRST_CELL + (entries.store.origin.width ?? 0);
    const wanted = Math.ceil(Math.log2(entries.store.size + 1));
    this.#mask = 2 ** Math.min(wanted, Math.floor(Math.log2(MAX_KEPT_CELLS / this.#stride))) - 1;
  }

  /** Each answer is new, so its owner may change it. */
  show(hit: Hit): Found {
    const id = this.entries.store.rows ? this.entries.idOf(hit) : NO_ID;
    if (id === NO_ID) return this.entries.show(hit);
    const stride = this.#stride;
    if (this.#slots.length === 0) this.#slots = new Array((this.#mask + 1) * stride).fill(NO_ID);
    const slots = this.#slots;
    const slot = (id & this.#mask) * stride;
    if (slots[slot] === id) {
      const row = slots.slice(slot + FIRST_CELL, slot + stride) as string[];
      return { key: slots[slot + 1] as string, row };
    }
    const found = this.entries.show(hit);
    if (found.row?.length !== stride - FIRST_CELL) return found;
    slots[slot] = id;
    slots[slot + 1] = found.key;
    found.row.forEach((cell, i) => slots[slot + FIRST_CELL + i] = cell);
    return found;
  }
}
