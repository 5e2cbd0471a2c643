import type { Key } from "../../keys/types.ts";
import type { Entries, Found, Hit } from "./entries.ts";

const MAX_KEPT_FIELDS = 2 ** 22;
/** The place of a row that is not kept. */
const NOWHERE = 0;

/**
 * Keeps the strings of rows that were shown, since making them is most of a lookup's time. They lie
 * in the order of their first use, which puts the frequent ones close together.
 */
export class RecentRows {
  /** By id. Only the part that is written takes memory. */
  #places: Int32Array;
  /** At each place the key's text, then the cells. Just before it the key, unless it is a range's. */
  #kept: Key[] = [""];
  readonly #width: number;

  /** For an index that stores rows. */
  constructor(readonly entries: Entries) {
    const { size, origin, rows } = entries.store;
    this.#places = new Int32Array(Math.max(size, rows!.count));
    this.#width = origin.width ?? 0;
  }

  /** Each answer is new, so its owner may change it. */
  show(hit: Hit): Found {
    const kept = this.#kept;
    const place = this.#places[this.entries.idOf(hit)] ?? NOWHERE;
    // A program may have given one row to several keys.
    const isKept = place !== NOWHERE && (typeof hit === "number" || kept[place - 1] === hit[0]);
    if (!isKept) return this.#showNew(hit);
    const width = this.#width;
    const row = new Array<string>(width);
    for (let i = 0; i < width; i++) row[i] = kept[place + 1 + i] as string;
    return { key: kept[place] as string, row };
  }

  #showNew(hit: Hit): Found {
    const found = this.entries.show(hit);
    if (found.row?.length !== this.#width) return found;
    if (this.#kept.length > MAX_KEPT_FIELDS) {
      this.#places = new Int32Array(this.#places.length);
      this.#kept = [""];
    }
    const kept = this.#kept;
    if (typeof hit !== "number") kept.push(hit[0]);
    this.#places[this.entries.idOf(hit)] = kept.length;
    kept.push(found.key);
    for (const cell of found.row) kept.push(cell);
    return found;
  }
}
