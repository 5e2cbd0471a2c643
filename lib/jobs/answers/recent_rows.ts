import type { Key } from "../../keys/types.ts";
import { type Entries, type Found, type Hit, NO_ID } from "./entries.ts";

const MAX_PLACES = 2 ** 22;
const MAX_KEPT_FIELDS = 2 ** 22;

// The fields that are kept of a row. Its cells follow them.
const ID = 0;
/** A program may have given one row to several keys. Ranges need no such check. */
const KEY = 1;
const KEY_TEXT = 2;
const FIRST_CELL = 3;

/**
 * Keeps the strings of rows that were shown, since making them is most of a lookup's time. They lie
 * in the order of their first use, which puts the frequent ones close together.
 */
export class RecentRows {
  readonly #places: Int32Array;
  readonly #mask: number;
  readonly #width: number;
  /** It begins with a row that no id has, at which every new place points. */
  readonly #kept: Key[] = [NO_ID, ""];

  /** For an index that stores rows. */
  constructor(readonly entries: Entries) {
    const { size, origin } = entries.store;
    this.#places = new Int32Array(Math.min(2 ** Math.ceil(Math.log2(size + 1)), MAX_PLACES));
    this.#mask = this.#places.length - 1;
    this.#width = origin.width ?? 0;
  }

  /** Each answer is new, so its owner may change it. */
  show(hit: Hit): Found {
    const id = this.entries.idOf(hit);
    const key = typeof hit === "number" ? NO_ID : hit[0];
    const kept = this.#kept;
    const place = this.#places[id & this.#mask];
    if (kept[place + ID] !== id || kept[place + KEY] !== key) return this.#showNew(hit, id, key);
    const row = new Array<string>(this.#width);
    for (let i = 0; i < row.length; i++) row[i] = kept[place + FIRST_CELL + i] as string;
    return { key: kept[place + KEY_TEXT] as string, row };
  }

  #showNew(hit: Hit, id: number, key: Key): Found {
    const found = this.entries.show(hit);
    if (found.row?.length !== this.#width) return found;
    const kept = this.#kept;
    if (kept.length > MAX_KEPT_FIELDS) {
      this.#places.fill(0);
      kept.length = KEY_TEXT;
    }
    this.#places[id & this.#mask] = kept.length;
    kept.push(id, key, found.key, ...found.row);
    return found;
  }
}
