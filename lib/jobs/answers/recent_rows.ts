import type { Key } from "../../keys/types.ts";
import { type Entries, type Found, type Hit, NO_ID } from "./entries.ts";

const MAX_KEPT_CELLS = 2 ** 22;

// A slot's fields. The row's cells follow them.
const ID = 0;
/** A program may have given one row to several keys. Ranges need no such check. */
const KEY = 1;
const KEY_TEXT = 2;
const FIRST_CELL = 3;

/** Keeps the strings of rows that were shown, since making them is most of a lookup's time. */
export class RecentRows {
  readonly #slots: (Key | undefined)[];
  readonly #width: number;
  readonly #mask: number;

  /** For an index that stores rows. */
  constructor(readonly entries: Entries) {
    const { size, origin } = entries.store;
    this.#width = origin.width ?? 0;
    const wanted = Math.ceil(Math.log2(size + 1));
    const most = Math.floor(Math.log2(MAX_KEPT_CELLS / (FIRST_CELL + this.#width)));
    this.#mask = (1 << Math.min(wanted, most)) - 1;
    this.#slots = new Array((this.#mask + 1) * (FIRST_CELL + this.#width)).fill(undefined);
  }

  /** Each answer is new, so its owner may change it. */
  show(hit: Hit): Found {
    const id = this.entries.idOf(hit);
    const key = typeof hit === "number" ? NO_ID : hit[0];
    const slots = this.#slots;
    const width = this.#width;
    const slot = (id & this.#mask) * (FIRST_CELL + width);
    if (slots[slot + ID] === id && slots[slot + KEY] === key) {
      const row = new Array<string>(width);
      for (let i = 0; i < width; i++) row[i] = slots[slot + FIRST_CELL + i] as string;
      return { key: slots[slot + KEY_TEXT] as string, row };
    }
    const found = this.entries.show(hit);
    if (found.row?.length !== width) return found;
    slots[slot + ID] = id;
    slots[slot + KEY] = key;
    slots[slot + KEY_TEXT] = found.key;
    found.row.forEach((cell, i) => slots[slot + FIRST_CELL + i] = cell);
    return found;
  }
}
